// Package graphio reads weighted graphs, tables of measurements and cluster
// labels from the files that people have, and writes graphs and results.
//
// [Read] tells the format from the content: an edge list, a matrix as text, or
// any other [Format]. A file may be compressed, lie in a zip or tar archive, or be
// an .xlsx workbook. Text may be UTF-8, UTF-16, UTF-32 or Windows-1252 with any line
// ends, and a table may have any usual separator, quotes, padding, comments,
// empty rows, decimal commas and a title above its header.
//
// A reader never guesses silently. Where it had to decide something it leaves a
// notice in its result, and where a file is truly ambiguous it returns an error
// with the line and the option that settles it. Node names stay text: 1 and 01
// are two nodes.
//
// Time and memory are linear in the size of the file, and no goroutine is
// started. The repository's docs/formats.md has every rule and limit.
package graphio
