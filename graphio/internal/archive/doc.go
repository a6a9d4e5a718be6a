// Package archive lists the files in a zip or tar archive, and tells the data
// from what describes it.
package archive
