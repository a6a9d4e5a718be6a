package graphio

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/sdpcluster/sdpcluster/graphio/internal/input"
	"github.com/sdpcluster/sdpcluster/graphio/internal/layout"
	"github.com/sdpcluster/sdpcluster/graphio/internal/list"
	"github.com/sdpcluster/sdpcluster/graphio/internal/message"
	"github.com/sdpcluster/sdpcluster/graphio/internal/naming"
	"github.com/sdpcluster/sdpcluster/graphio/internal/numeral"
	"github.com/sdpcluster/sdpcluster/graphio/internal/table"
	"github.com/sdpcluster/sdpcluster/internal/display/wording"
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

	// Notices and Notes are as in Graph.
	Notices []string
	Notes   []Note
}

// ReadPointsFile reads the table in a file, as ReadPoints does. Errors name the file.
func ReadPointsFile(ctx context.Context, path string, opts Options) (*Points, error) {
	return withFile(path, func(r io.Reader) (*Points, error) { return ReadPoints(ctx, r, opts) })
}

// ReadPoints reads measurements from a text table, a workbook, an ARFF file,
// a NumPy array or a SciPy sparse matrix, any of which may be in an archive.
//
// Columns of text are skipped, and the first of them with distinct values
// names the rows. So does a first column that only counts the rows. A
// missing value is an error.
func ReadPoints(ctx context.Context, r io.Reader, opts Options) (*Points, error) {
	in, err := open(ctx, r, opts)
	if err != nil {
		return nil, err
	}
	points, err := in.readPoints()
	if err = in.Finish(err); err != nil {
		return nil, err
	}
	points.Notices, points.Notes = in.Notices.Lines(), in.Notices
	return points, nil
}

func (in *source) readPoints() (*Points, error) {
	if in.binary == DetectFormat {
		return readTextPoints(in)
	}
	array, err := formats[in.binary].readArray(in)
	if err != nil {
		return nil, err
	}
	if array.rows == 0 {
		return nil, input.ErrEmpty
	}
	dropped, err := layout.FindDropped(in.Drop, nil, array.cols)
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
	return newPoints(naming.Numbered(0, array.rows), nil, kept, data)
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
		return nil, layout.ErrNoMeasurements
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

// pointsReader reads a text table of measurements.
type pointsReader struct {
	*table.Rows
	layout.PointColumns
	in      *input.File
	numbers numeral.Reader

	data      []float64
	rows      int
	lastLine  int
	indices   []string // the first column, while it may be an index
	textNames []string // the column that may name the rows
}

func readTextPoints(file *source) (*Points, error) {
	in := file.File
	if err := file.refuseOtherThanTable("measurements"); err != nil {
		return nil, err
	}
	s, err := table.TakeSample(in)
	if err != nil {
		return nil, err
	}
	top, first := layout.FindPointsHeader(s, in)
	if first == len(s.Rows) {
		return nil, message.LineError(s.Rows[top].Line, "expected rows of numbers below the header")
	}
	r := &pointsReader{in: in}
	if r.PointColumns, err = layout.FindPointColumns(s, in, top, first); err != nil {
		return nil, err
	}
	r.numbers = s.Numbers(in, first, func(column int) bool {
		_, found := slices.BinarySearch(r.Numeric, column)
		return found
	})
	for r.Rows = s.Open(in, top, first); r.Next(); r.rows++ {
		if err := r.readRow(); err != nil {
			return nil, r.Errorf("%w", err)
		}
	}
	if err := cmp.Or(r.Err, in.CheckGraphSize(int64(r.rows), 0)); err != nil { // for the names
		return nil, err
	}
	r.Rows.Report(in)
	r.numbers.Report(&in.Notices)
	r.dropTotals()
	if first == top && in.Header == input.DetectHeader {
		r.dropCounts(s.Rows[first])
	}
	names := r.chooseNames()
	return newPoints(names, r.Header, r.Numeric, r.data)
}

func (r *pointsReader) readRow() (err error) {
	if len(r.Cells) > r.Columns {
		return fmt.Errorf("expected %s, found %d: quote a cell that holds the separator", message.Counted(r.Columns, "column"), len(r.Cells))
	}
	if len(r.data)+len(r.Numeric) > cap(r.data) {
		if err := cmp.Or(r.in.CheckDenseSize(int64(r.rows+1), int64(len(r.Numeric))), input.Grow(r.in, &r.data, len(r.Numeric), "the table")); err != nil {
			return err
		}
	}
	for _, c := range r.Numeric {
		value, err := r.numbers.Parse(r.Cell(c))
		if err != nil {
			if numeral.IsMissing(string(r.Cell(c))) {
				err = wording.Errorf("the value is missing (found %s); fill it in, remove the row, or %v", message.Quote(r.Cell(c)), wording.DropColumn)
			}
			return wording.Errorf("row %d, %s: %w", r.rows+1, message.ColumnName(r.Header, c), err)
		}
		r.data = append(r.data, value)
	}
	if r.MayHaveIndex {
		err = r.keepName(&r.indices, naming.Folded(string(r.Cells[0])))
	}
	if r.Naming >= 0 && err == nil {
		err = r.keepName(&r.textNames, string(r.Cell(r.Textual[r.Naming])))
	}
	r.lastLine = r.Line
	return err
}

func (r *pointsReader) keepName(names *[]string, name string) error {
	return input.Append(r.in, names, name, len(name), "the rows' names")
}

// dropCounts removes a first row "n d" that only a table of two columns could take for a point.
func (r *pointsReader) dropCounts(first table.Row) {
	if r.Columns == 2 && len(r.Numeric) > 0 && r.rows > 3 && slices.Equal(first.Cells, []string{strconv.Itoa(r.rows - 1), "2"}) {
		layout.NoteCounts(r.in, first)
		r.rows, r.data, r.indices = r.rows-1, r.data[len(r.Numeric):], r.indices[min(len(r.indices), 1):]
		r.textNames = r.textNames[min(len(r.textNames), 1):]
	}
}

// dropTotals removes a last row that is called a total and holds the sums of the others.
func (r *pointsReader) dropTotals() {
	last, cols := r.rows-1, len(r.Numeric)
	if last < 2 || r.Naming < 0 || !slices.Contains([]string{"total", "totals", "sum", "grandtotal"}, naming.Plain(r.textNames[last])) {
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
	r.in.Notef("skipped line %d, which holds the columns' totals", r.lastLine)
	r.rows, r.data, r.textNames, r.indices = last, r.data[:last*cols], r.textNames[:last], r.indices[:min(len(r.indices), last)]
}

// chooseNames picks the rows' names. It takes a column of row numbers out of the data.
func (r *pointsReader) chooseNames() (names []string) {
	skipped := r.Textual
	switch {
	case r.MayHaveIndex && (numeral.CountUp(r.indices) || r.IndexIsNamed && list.AreDistinct(r.indices)):
		r.in.Notef("took %s as the rows' names, not as a measurement, since it only numbers them", message.ColumnName(r.Header, 0))
		others := make([]int, len(r.Numeric)-1)
		for i := range others {
			others[i] = i + 1
		}
		names, r.data, r.Numeric = r.indices, keepColumns(r.data, len(r.Numeric), others), r.Numeric[1:]
	case r.Naming >= 0 && list.AreDistinct(r.textNames):
		r.in.Remarkf("took the text in %s as the rows' names; %v leaves it out", message.ColumnName(r.Header, r.Textual[r.Naming]), wording.Drop)
		names, skipped = r.textNames, slices.Delete(r.Textual, r.Naming, r.Naming+1)
	default:
		names = naming.Numbered(1, r.rows)
	}
	if len(skipped) > 0 {
		r.in.Report(message.Tally{Count: len(skipped), First: message.ColumnName(r.Header, skipped[0])}, "skipped", "text column", "", "%v leaves one out without this notice", wording.Drop)
	}
	return names
}
