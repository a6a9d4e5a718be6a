package graphio

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/sdpcluster/sdpcluster/linalg"
)

// Points is a table of measurements, with one row for each item.
type Points struct {
	// Names holds the rows' distinct names. Where the table has none they are
	// numbers: from 1, or from 0 for a NumPy array.
	Names []string

	// Columns names each column of Values, as the header does or as "column 3".
	Columns []string

	// Values is finite, and has at least one row and one column.
	Values *linalg.Dense

	// Notices is as in Graph.
	Notices []string
}

// ReadPointsFile reads the table in a file, as ReadPoints does. Errors name the file.
func ReadPointsFile(ctx context.Context, path string, opts Options) (*Points, error) {
	return withFile(path, func(r io.Reader) (*Points, error) { return ReadPoints(ctx, r, opts) })
}

// ReadPoints reads a text table or a NumPy array of measurements.
//
// Columns of text are skipped, and the first of them with distinct values
// names the rows. So does a first column that only counts the rows. A
// missing value is an error.
func ReadPoints(ctx context.Context, r io.Reader, opts Options) (*Points, error) {
	in, err := newInput(ctx, r, opts)
	if err != nil {
		return nil, err
	}
	read := readTextPoints
	if in.text == nil {
		read = readNPYPoints
	}
	points, err := read(in)
	if err = in.finish(err); err != nil {
		return nil, err
	}
	points.Notices = in.notices
	return points, nil
}

var errNoMeasurements = errors.New("expected a column of numbers, found none")

func readNPYPoints(in *input) (*Points, error) {
	header, err := in.readNPYHeader()
	if err != nil {
		return nil, err
	}
	if header.rows == 0 {
		return nil, errEmpty
	}
	array, err := in.readNPYData(header)
	if err != nil {
		return nil, err
	}
	dropped, err := findDropped(in.opts.Drop, nil, array.cols)
	if err != nil {
		return nil, err
	}
	var kept []int
	for c := range array.cols {
		if !dropped[c] {
			kept = append(kept, c)
		}
	}
	data := keepColumns(array.data, array.cols, kept)
	return newPoints(numberedNames(0, array.rows), nil, kept, data)
}

// keepColumns narrows a row-major table, in place, to the given ascending columns.
func keepColumns(data []float64, cols int, kept []int) []float64 {
	narrow := data[:0]
	for start := 0; start < len(data); start += cols {
		for _, c := range kept {
			narrow = append(narrow, data[start+c])
		}
	}
	return narrow
}

func newPoints(names, header []string, columns []int, data []float64) (*Points, error) {
	if len(columns) == 0 {
		return nil, errNoMeasurements
	}
	points := &Points{Names: names, Values: linalg.NewDense(len(names), len(columns), data)}
	for _, c := range columns {
		name := "column " + strconv.Itoa(c+1)
		if c < len(header) && header[c] != "" {
			name = header[c]
		}
		points.Columns = append(points.Columns, name)
	}
	return points, nil
}

func findDropped(drop, header []string, width int) ([]bool, error) {
	dropped := make([]bool, width)
	for _, name := range drop {
		c := indexFold(header, name)
		if number, err := strconv.Atoi(name); err == nil && number >= 1 && number <= width && (c < 0 || countsUp(header[1:])) {
			c = number - 1
		}
		switch {
		case c >= 0:
			dropped[c] = true
		case header == nil:
			return nil, fmt.Errorf("-drop %s: the table has no header, so expected a column number from 1 to %d", quote(name), width)
		default:
			return nil, fmt.Errorf("-drop %s: expected a column number from 1 to %d or one of %s", quote(name), width, quoteList(header))
		}
	}
	return dropped, nil
}

// pointsReader reads a text table of measurements.
type pointsReader struct {
	*table
	pointColumns
	in      *input
	numbers numberReader

	data      []float64
	rows      int
	lastLine  int
	indices   []string // the first column, while it may be an index
	textNames []string // the column that may name the rows
}

func readTextPoints(in *input) (*Points, error) {
	s, err := in.sampleTable()
	if err != nil {
		return nil, err
	}
	top, first := s.findPointsHeader(in)
	if first == len(s.rows) {
		return nil, lineError(s.rows[top].line, "expected rows of numbers below the header")
	}
	r := &pointsReader{in: in}
	if r.pointColumns, err = s.findPointColumns(in, top, first); err != nil {
		return nil, err
	}
	r.numbers = s.numbers(in, first, func(column int) bool {
		_, found := slices.BinarySearch(r.numeric, column)
		return found
	})
	for r.table = s.open(in, top, first); r.next(); r.rows++ {
		if err := r.readRow(); err != nil {
			return nil, r.errorf("%w", err)
		}
	}
	if r.err != nil {
		return nil, r.err
	}
	r.table.report(in)
	r.numbers.report(in)
	r.dropTotals()
	names := r.chooseNames()
	return newPoints(names, r.header, r.numeric, r.data)
}

func (r *pointsReader) readRow() error {
	if len(r.cells) > r.columns {
		return fmt.Errorf("expected %s, found %d: quote a cell that holds the separator", counted(r.columns, "column"), len(r.cells))
	}
	if len(r.data)+len(r.numeric) > cap(r.data) {
		if err := r.in.checkDenseSize(int64(r.rows+1), int64(len(r.numeric))); err != nil {
			return err
		}
		r.data = slices.Grow(r.data, len(r.data)+len(r.numeric))
	}
	for _, c := range r.numeric {
		value, err := r.numbers.parse(r.cell(c))
		if err != nil {
			if isMissing(string(r.cell(c))) {
				err = fmt.Errorf("the value is missing (found %s); fill it in, remove the row, or -drop the column", quote(r.cell(c)))
			}
			return fmt.Errorf("row %d, %s: %w", r.rows+1, columnName(r.header, c), err)
		}
		r.data = append(r.data, value)
	}
	if r.mayHaveIndex {
		r.indices = append(r.indices, folded(string(r.cells[0])))
	}
	if r.naming >= 0 {
		r.textNames = append(r.textNames, string(r.cell(r.textual[r.naming])))
	}
	r.lastLine = r.line
	return nil
}

// dropTotals removes a last row that is called a total and holds the sums of the others.
func (r *pointsReader) dropTotals() {
	last, cols := r.rows-1, len(r.numeric)
	if last < 2 || r.naming < 0 || !slices.Contains([]string{"total", "totals", "sum", "grandtotal"}, plainName(r.textNames[last])) {
		return
	}
	for c, total := range r.data[last*cols:] {
		for i := range last {
			total -= r.data[i*cols+c]
		}
		if math.Abs(total) > 1e-3*math.Abs(r.data[last*cols+c])+1e-9 {
			return
		}
	}
	r.in.notef("skipped line %d, which holds the columns' totals", r.lastLine)
	r.rows, r.data, r.textNames, r.indices = last, r.data[:last*cols], r.textNames[:last], r.indices[:min(len(r.indices), last)]
}

// chooseNames picks the rows' names. It takes a column of row numbers out of the data.
func (r *pointsReader) chooseNames() (names []string) {
	skipped := r.textual
	switch {
	case r.mayHaveIndex && (countsUp(r.indices) || r.indexIsNamed && areDistinct(r.indices)):
		r.in.notef("took %s as the rows' names, not as a measurement, since it only numbers them", columnName(r.header, 0))
		others := make([]int, len(r.numeric)-1)
		for i := range others {
			others[i] = i + 1
		}
		names, r.data, r.numeric = r.indices, keepColumns(r.data, len(r.numeric), others), r.numeric[1:]
	case r.naming >= 0 && areDistinct(r.textNames):
		r.in.notef("took the text in %s as the rows' names; -drop leaves it out", columnName(r.header, r.textual[r.naming]))
		names, skipped = r.textNames, slices.Delete(r.textual, r.naming, r.naming+1)
	default:
		names = numberedNames(1, r.rows)
	}
	if len(skipped) > 0 {
		r.in.report(tally{len(skipped), columnName(r.header, skipped[0])}, "skipped", "text column", "", "-drop leaves one out without this notice")
	}
	return names
}
