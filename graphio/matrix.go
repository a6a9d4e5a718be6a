package graphio

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sdpcluster/sdpcluster/graphio/internal/build"
	"github.com/sdpcluster/sdpcluster/graphio/internal/input"
	"github.com/sdpcluster/sdpcluster/graphio/internal/layout"
	"github.com/sdpcluster/sdpcluster/graphio/internal/list"
	"github.com/sdpcluster/sdpcluster/graphio/internal/message"
	"github.com/sdpcluster/sdpcluster/graphio/internal/naming"
	"github.com/sdpcluster/sdpcluster/graphio/internal/numeral"
	"github.com/sdpcluster/sdpcluster/graphio/internal/table"
	"github.com/sdpcluster/sdpcluster/internal/wording"
)

// matrixReader reads a square table of weights.
type matrixReader struct {
	*table.Rows
	layout.Matrix
	in      *input.File
	picked  []int // as in table.Sample
	numbers numeral.Reader
	rows    []string // their names
	data    []float64
	empty   message.Tally

	// These are for the cells below the diagonal, and those above it.
	hasNA, hasNumber [2]bool
	firstNA          error
}

// readTextMatrix names the nodes as the table does, or else by number from 1.
func readTextMatrix(in *source) (*build.Graph, error) {
	s, err := in.sampleTable()
	if err != nil {
		return nil, err
	}
	if in.TwoMode {
		return readRectangle(in.File, s)
	}
	layout.NarrowToMatrix(s, in.File)
	r := &matrixReader{in: in.File, picked: s.Picked}
	if r.Matrix, _ = layout.FindMatrix(s, in.Header); r.N < 1 {
		return nil, message.LineError(s.Rows[0].Line, "expected a square table of numbers, found %s", message.Quote(s.Rows[0].String()))
	}
	if err := in.CheckDenseSize(int64(r.N), int64(r.N)); err != nil {
		return nil, message.LineError(s.Rows[r.Top].Line, "%w", err)
	}
	r.numbers = s.Numbers(in.File, r.First, func(column int) bool { return column > 0 || !r.RowNames })
	r.Rows = s.Open(in.File, r.Top, r.First)
	for r.Next() {
		if err := r.readRow(); err != nil {
			return nil, r.Errorf("%w", err)
		}
	}
	if r.Err != nil {
		return nil, r.Err
	}
	if len(r.data) < r.N*r.N {
		return nil, r.Errorf("%w", build.NotSquare(len(r.data)/r.N, r.N))
	}
	if below, above := r.hasNA[0], r.hasNA[1]; below && (above || r.hasNumber[0]) || above && r.hasNumber[1] {
		return nil, r.firstNA
	}
	names, err := r.matchNames()
	if err != nil {
		return nil, message.LineError(s.Rows[r.Top].Line, "%w", err)
	}
	in.Report(r.empty, "read", "empty cell", " as no weight in that direction", "")
	r.Rows.Report(in.File)
	r.numbers.Report(&in.Notices)
	return build.Dense(in.File, names, r.data)
}

func (r *matrixReader) readRow() error {
	if r.picked != nil && r.Width >= len(r.picked) {
		r.Cells, r.Width = table.CellsAt(r.Cells, r.picked), len(r.picked)
	}
	row, offset := len(r.data)/r.N, r.Offset()
	if r.RowNames {
		if err := input.Append(r.in, &r.rows, string(r.Cells[0]), len(r.Cells[0]), "the rows' names"); err != nil {
			return err
		}
	}
	if row == r.N {
		return wording.Errorf("expected a square matrix, found more than %s for %s; for a table of measurements use %v",
			message.Counted(r.N, "row"), message.Counted(r.N, "column"), wording.ReadPoints)
	}
	if len(r.Cells)-offset > r.N || r.Width-offset < r.N {
		return fmt.Errorf("expected %s in the row, found %d", message.Counted(r.N, "weight"), len(r.Cells)-offset)
	}
	r.data = build.GrowTowards(r.data, r.N, r.N*r.N)
	for column := offset; column < offset+r.N; column++ {
		weight, err := r.readCell(r.Cell(column), column-offset == row)
		side := min(max(column-offset-row, 0), 1)
		if err != nil {
			inFile := column
			if r.picked != nil {
				inFile = r.picked[column]
			}
			if !numeral.IsMissing(string(r.Cell(column))) {
				return wording.Errorf("column %d: %w", inFile+1, err)
			}
			if weight, r.hasNA[side] = build.Absent, true; r.firstNA == nil { // R leaves NA in the whole of one triangle.
				r.firstNA = r.Errorf("column %d: %w; only the diagonal and one whole triangle may be missing", inFile+1, err)
			}
		} else if column-offset != row && !math.IsNaN(weight) {
			r.hasNumber[side] = true
		}
		r.data = append(r.data, weight)
	}
	return nil
}

func (r *matrixReader) readCell(cell []byte, onDiagonal bool) (float64, error) {
	switch {
	case len(cell) == 0, onDiagonal && numeral.IsMissing(string(cell)):
		r.empty.AddLine(r.Line)
		return build.Absent, nil
	case cell[0]|0x20 == 't' && numeral.IsBoolean(string(cell)):
		return 1, nil
	case cell[0]|0x20 == 'f' && numeral.IsBoolean(string(cell)):
		return 0, nil
	}
	return r.numbers.Parse(cell)
}

// matchNames returns the nodes' names, and puts the columns in the rows' order.
func (r *matrixReader) matchNames() ([]string, error) {
	for _, names := range [][]string{r.Columns, r.rows} {
		if name, found := list.Repeated(names); found {
			return nil, fmt.Errorf("expected a distinct name for each row and column, but %s is empty or comes twice", message.Quote(name))
		}
	}
	switch {
	case r.rows == nil && r.Columns == nil:
		return naming.Numbered(1, r.N), nil
	case r.rows == nil:
		return r.Columns, nil
	case r.Columns == nil, slices.Equal(r.rows, r.Columns):
		return r.rows, nil
	}
	order, unmatched := columnOrder(r.rows, r.Columns, strings.TrimSpace)
	if unmatched >= 0 {
		order, unmatched = columnOrder(r.rows, r.Columns, naming.Loose)
	}
	switch {
	case unmatched < 0:
		r.reorder(order)
		return r.rows, nil
	case list.All(r.Columns, layout.IsPlaceholder) && (numeral.CountUp(r.Columns) || !numeral.IsNumber(r.Columns[0])):
		return r.rows, nil
	case numeral.CountUp(r.rows):
		return r.Columns, nil
	}
	return nil, wording.Errorf("expected the rows and columns to name the same nodes, but no column is called %s; for a table of measurements use %v",
		message.Quote(r.rows[unmatched]), wording.ReadPoints)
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
	r.in.Remarkf("matched the columns to the rows by name, since their orders differ")
	old := make([]float64, r.N)
	for row := range slices.Chunk(r.data, r.N) {
		copy(old, row)
		for i, j := range order {
			row[i] = old[j]
		}
	}
}
