package input

import (
	"bufio"
	"bytes"
	"cmp"
	"io"
	"strings"

	"github.com/sdpcluster/sdpcluster/graphio/internal/numeral"
	"github.com/sdpcluster/sdpcluster/graphio/internal/text"
)

// TableWriter writes the cells of a workbook or an ARFF file as text, so that
// one set of rules reads every table. It grows by chunks, so nothing is copied.
type TableWriter struct {
	in    *File
	full  []io.Reader
	last  []byte
	cells int // in the current row
	err   error
}

// NewTableWriter returns an empty table, held to the file's limit on memory.
func NewTableWriter(in *File) *TableWriter { return &TableWriter{in: in} }

// reserve makes room in the last chunk, and reports whether the limit allows that.
func (w *TableWriter) reserve(length int) bool {
	if w.err == nil && length > cap(w.last)-len(w.last) {
		size := max(length, min(2*cap(w.last), 1<<20), 256)
		if w.err = cmp.Or(w.in.Ctx.Err(), w.in.Hold(float64(size), "the table")); w.err == nil {
			w.full, w.last = append(w.full, bytes.NewReader(w.last)), make([]byte, 0, size)
		}
	}
	return w.err == nil
}

// Add appends a cell to the row. Quotes keep it from being taken for a comment.
func (w *TableWriter) Add(cell string) {
	for _, c := range []byte(cell) {
		if c-'0' > 9 && c != '.' && c != '-' {
			cell = `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
			break
		}
	}
	if !w.reserve(len(cell) + 1) {
		return
	}
	if w.cells++; w.cells > 1 {
		w.last = append(w.last, ',')
	}
	w.last = append(w.last, cell...)
}

// EndRow ends the row, which may be empty so that later ones keep their numbers.
// It fails if the row did not fit.
func (w *TableWriter) EndRow() error {
	if w.reserve(1) {
		w.last, w.cells = append(w.last, '\n'), 0
	}
	return w.err
}

// Enter makes the table the file's content, as comma-separated text.
func (w *TableWriter) Enter() {
	in, chunks := w.in, io.MultiReader(append(w.full, bytes.NewReader(w.last))...)
	in.Text = text.NewReader(bufio.NewReader(&meter{ctx: in.Ctx, r: chunks}), in.memoryLimit())
	in.Separator, in.Decimal = ',', cmp.Or(in.Decimal, numeral.Point)
}
