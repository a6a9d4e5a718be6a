package input

import "strings"

// TableWriter writes the cells of a workbook or an ARFF file as text, so that
// one set of rules reads every table.
type TableWriter struct {
	in    *File
	text  []byte
	cells int // in the current row
}

// NewTableWriter returns an empty table, held to the file's limit on memory.
func NewTableWriter(in *File) *TableWriter { return &TableWriter{in: in} }

// Add appends a cell to the row. Quotes keep it from being taken for a comment.
func (w *TableWriter) Add(cell string) {
	if w.cells++; w.cells > 1 {
		w.text = append(w.text, ',')
	}
	if strings.Trim(cell, "0123456789.-") != "" {
		cell = `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
	}
	w.text = append(w.text, cell...)
}

// EndRow ends the row, which may be empty so that later ones keep their numbers.
func (w *TableWriter) EndRow() error {
	w.text, w.cells = append(w.text, '\n'), 0
	return w.in.CheckMemory(2*float64(len(w.text)), func() string { return "the table" })
}
