// Package layout tells from a sample of a table what its rows and columns mean:
// where the title and the header end, and which columns hold the nodes, the
// weights or the measurements.
package layout
