package table

import (
	"github.com/sdpcluster/sdpcluster/graphio/internal/list"
	"github.com/sdpcluster/sdpcluster/graphio/internal/numeral"
)

// Shape describes the columns of the later rows, which are surely data.
type Shape struct {
	Narrowest, Widest int
	Numeric           []bool // the column has no more text than numbers
}

// Shape returns the shape of the sample's later rows.
func (s *Sample) Shape() Shape {
	body := list.LaterHalf(s.Rows)
	sh := Shape{Narrowest: len(body[0].Cells)}
	for _, r := range body {
		sh.Narrowest, sh.Widest = min(sh.Narrowest, len(r.Cells)), max(sh.Widest, len(r.Cells))
	}
	sh.Numeric = make([]bool, sh.Widest)
	for c := range sh.Numeric {
		sh.Numeric[c] = numeral.AreNumeric(Column(body, c))
	}
	return sh
}

// TextOverNumbers counts the row's cells that hold text in a numeric column.
func (sh Shape) TextOverNumbers(r Row) (n int) {
	for c, numeric := range sh.Numeric {
		if numeric && numeral.IsText(r.Cell(c)) {
			n++
		}
	}
	return n
}

// Column returns the cells of column c, which are empty where a row is short.
func Column(rows []Row, c int) []string {
	cells := make([]string, len(rows))
	for i, r := range rows {
		cells[i] = r.Cell(c)
	}
	return cells
}
