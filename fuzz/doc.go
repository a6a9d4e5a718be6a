// Package fuzz holds the project's fuzz targets, and no code to import.
//
// go test runs each on its seeds and on the inputs in testdata/fuzz, which once
// failed. make fuzz searches for new ones: see docs/development.md.
package fuzz
