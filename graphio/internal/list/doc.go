// Package list asks the questions about slices that package slices lacks.
package list
