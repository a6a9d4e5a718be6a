package graphio

import (
	"fmt"
	"slices"
	"strings"
)

// matrixReader reads a square table of weights.
type matrixReader struct {
	*table
	matrixLayout
	in      *input
	picked  []int // as in sample
	numbers numberReader
	rows    []string // their names
	data    []float64
	empty   tally
}

// readTextMatrix names the nodes as the table does, or else by number from 1.
func readTextMatrix(in *input) (*Graph, error) {
	s, err := in.sampleTable()
	if err != nil {
		return nil, err
	}
	s.narrowToMatrix(in)
	r := &matrixReader{in: in, picked: s.picked}
	if r.matrixLayout, _ = s.findMatrix(in.opts.Header); r.n < 1 {
		return nil, lineError(s.rows[0].line, "expected a square table of numbers, found %s", quote(s.rows[0].String()))
	}
	if err := in.checkDenseSize(int64(r.n), int64(r.n)); err != nil {
		return nil, lineError(s.rows[r.top].line, "%w", err)
	}
	r.numbers = s.numbers(in, r.first, func(column int) bool { return column > 0 || !r.rowNames })
	r.table = s.open(in, r.top, r.first)
	for r.next() {
		if err := r.readRow(); err != nil {
			return nil, r.errorf("%w", err)
		}
	}
	if r.err != nil {
		return nil, r.err
	}
	if len(r.data) < r.n*r.n {
		return nil, r.errorf("%w", notSquare(len(r.data)/r.n, r.n))
	}
	names, err := r.matchNames()
	if err != nil {
		return nil, lineError(s.rows[r.top].line, "%w", err)
	}
	in.report(r.empty, "read", "empty cell", " as no weight in that direction", "")
	r.table.report(in)
	r.numbers.report(in)
	return in.denseGraph(names, r.data)
}

func (r *matrixReader) readRow() error {
	if r.picked != nil && r.width >= len(r.picked) {
		r.cells, r.width = cellsAt(r.cells, r.picked), len(r.picked)
	}
	row, offset := len(r.data)/r.n, r.offset()
	if r.rowNames {
		r.rows = append(r.rows, string(r.cells[0]))
	}
	if row == r.n {
		return fmt.Errorf("expected a square matrix, found more than %s for %s; for a table of measurements use -points",
			counted(r.n, "row"), counted(r.n, "column"))
	}
	if len(r.cells)-offset > r.n || r.width-offset < r.n {
		return fmt.Errorf("expected %s in the row, found %d", counted(r.n, "weight"), len(r.cells)-offset)
	}
	r.data = growTowards(r.data, r.n, r.n*r.n)
	for column := offset; column < offset+r.n; column++ {
		weight, err := r.readCell(r.cell(column), column-offset == row)
		if err != nil {
			if r.picked != nil {
				column = r.picked[column]
			}
			return fmt.Errorf("column %d: %w", column+1, err)
		}
		r.data = append(r.data, weight)
	}
	return nil
}

func (r *matrixReader) readCell(cell []byte, onDiagonal bool) (float64, error) {
	switch {
	case len(cell) == 0, onDiagonal && (string(cell) == "NA" || string(cell) == "-"):
		r.empty.addLine(r.line)
		return absent, nil
	case cell[0]|0x20 == 't' && isBoolean(string(cell)):
		return 1, nil
	case cell[0]|0x20 == 'f' && isBoolean(string(cell)):
		return 0, nil
	}
	return r.numbers.parse(cell)
}

// matchNames returns the nodes' names, and puts the columns in the rows' order.
func (r *matrixReader) matchNames() ([]string, error) {
	for _, names := range [][]string{r.columns, r.rows} {
		if name, found := repeated(names); found {
			return nil, fmt.Errorf("expected a distinct name for each row and column, but %s is empty or comes twice", quote(name))
		}
	}
	switch {
	case r.rows == nil && r.columns == nil:
		return numberedNames(1, r.n), nil
	case r.rows == nil:
		return r.columns, nil
	case r.columns == nil, slices.Equal(r.rows, r.columns):
		return r.rows, nil
	}
	order, unmatched := columnOrder(r.rows, r.columns, strings.TrimSpace)
	if unmatched >= 0 {
		order, unmatched = columnOrder(r.rows, r.columns, looseName)
	}
	switch {
	case unmatched < 0:
		r.reorder(order)
		return r.rows, nil
	case all(r.columns, placeholderName().MatchString) && (countsUp(r.columns) || !isNumber(r.columns[0])):
		return r.rows, nil
	case countsUp(r.rows):
		return r.columns, nil
	}
	return nil, fmt.Errorf("expected the rows and columns to name the same nodes, but no column is called %s; for a table of measurements use -points",
		quote(r.rows[unmatched]))
}

// columnOrder finds each row's column, or else the first row that has none.
// Names with the same key pair off in order.
func columnOrder(rows, columns []string, key func(string) string) (order []int, unmatched int) {
	free := make(map[string][]int, len(columns))
	for j, name := range columns {
		free[key(name)] = append(free[key(name)], j)
	}
	for i, name := range rows {
		candidates := free[key(name)]
		if len(candidates) == 0 {
			return nil, i
		}
		order, free[key(name)] = append(order, candidates[0]), candidates[1:]
	}
	return order, -1
}

func (r *matrixReader) reorder(order []int) {
	if slices.IsSorted(order) {
		return
	}
	r.in.notef("matched the columns to the rows by name, since their orders differ")
	old := make([]float64, r.n)
	for row := range slices.Chunk(r.data, r.n) {
		copy(old, row)
		for i, j := range order {
			row[i] = old[j]
		}
	}
}
