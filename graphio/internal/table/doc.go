// Package table cuts text into rows and cells. A [Sample] of the first rows
// settles the separator and the rest of the dialect, and [Rows] then reads them
// all. What the columns mean is left to package layout.
package table
