package graphio

import (
	"cmp"
	"context"
	"errors"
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
	"github.com/sdpcluster/sdpcluster/internal/wording"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// Points is a table of measurements, with one row for each item.
type Points struct {
	// Names holds the rows' distinct names. Where the table has none they are
	// numbers: from 1, or from 0 for a NumPy array.
	Names []string

	// Columns names each column of Values, as the header does or as "column 3".
	Columns []string

	// Categories lists the columns of Options.Categories. Their coordinates are called as "plan=basic",
	// and those of a vector in one cell as "embedding[0]".
	Categories []Category

	// Values is finite, and has at least one row and one column.
	Values *linalg.Dense

	// Sparse may take its place under Options.KeepSparse. It stores no zeros.
	Sparse *linalg.SparseRows

	// Weights holds each row's weight if Options.Weight names a column. None is
	// negative, and not all are 0.
	Weights []float64

	// LeftOut lists the table's other columns.
	LeftOut []LeftOutColumn

	// Incomplete lists, in order, the rows that DropMissing kept out of Names, Values and Weights.
	Incomplete []IncompleteRow

	// Notices and Notes are as in Graph.
	Notices []string
	Notes   []Note

	cells *ownCells // under Options.KeepAttributes
}

// A LeftOutColumn is no coordinate, for a reason such as "text" or "an id".
type LeftOutColumn struct{ Name, Reason string }

// An IncompleteRow lacks a value. Its Index counts all the table's rows, from 0.
type IncompleteRow struct {
	Index int
	Name  string
}

// ReadPointsFile reads the table in a file, as ReadPoints does. Errors name the file.
func ReadPointsFile(ctx context.Context, path string, opts Options) (*Points, error) {
	return withFile(path, func(r io.Reader) (*Points, error) { return ReadPoints(ctx, r, opts) })
}

// ReadPoints reads measurements from a text table, a workbook, an ARFF file, JSON lines,
// a NumPy array, a SciPy sparse matrix, Matrix Market or svmlight, any of which may be in an archive.
//
// Unless opts.Columns chooses the columns, those of text or of ids are left out.
// The first such column with distinct values names the rows. A missing value is
// an error, unless opts.Missing gives a rule.
func ReadPoints(ctx context.Context, r io.Reader, opts Options) (*Points, error) {
	in, err := openTable(ctx, r, opts)
	if err != nil {
		return nil, err
	}
	points, err := in.readPoints(opts.Format)
	if err != nil && in.sample != nil && !errors.Is(err, errDistancesAsPoints) && ctx.Err() == nil {
		if _, isTriangle := layout.FindTriangleTop(in.sample); isTriangle {
			err = wording.Errorf("%w; if the rows are a triangle of distances, use %v", err, wording.Distances)
		}
	}
	if err = in.Finish(err); err != nil {
		return nil, err
	}
	points.Notices, points.Notes = in.Notices.Lines(), in.Notices
	return points, nil
}

// pointTable is the columns that were read, with NaN for each gap.
type pointTable struct {
	*pointColumns
	data   []float64
	sparse *sparseTable // in place of the data, and without gaps
	rows   int
	gaps   []columnGaps

	names       []string
	namedBy     int // a column, or -1
	firstNumber int // from which the format counts
	cells       *ownCells

	// surelyPoints says that the user has chosen the columns or the format.
	surelyPoints bool
}

// readSparsePoints returns nil for a format that does not list its entries. The columns are a model's, unless that is nil.
func (in *source) readSparsePoints(ofModel []string) (*pointTable, error) {
	if in.sparseARFF != nil {
		return in.readSparseARFF(ofModel)
	}
	s, err := in.readSparse()
	if s == nil || err != nil {
		return nil, err
	}
	return s.pointsFor(ofModel)
}

// readTable returns the columns that hold measurements, with their gaps.
func (in *source) readTable() (*pointTable, error) {
	t, err := in.readSparsePoints(nil)
	if t == nil && err == nil && in.binary == DetectFormat {
		t, err = in.readTextPoints()
	} else if t == nil && err == nil {
		t, err = in.readArrayPoints()
	}
	if err != nil {
		return nil, err
	}
	if t.closeColumns(); len(t.coordinates()) == 0 {
		return nil, errNoMeasurements
	}
	return t, nil
}

func (in *source) readPoints(format Format) (*Points, error) {
	t, err := in.readTable()
	if err != nil {
		return nil, err
	}
	t.surelyPoints = format != DetectFormat || in.Columns != nil || in.Categories != nil
	p := &Points{LeftOut: t.leftOut(t.namedBy), cells: t.cells}
	if t.looksLikeDistances() {
		return nil, errDistancesAsPoints
	}
	reshape := t.oneHot
	if in.Transpose {
		reshape = t.transpose
	}
	if err := reshape(); err != nil {
		return nil, err
	}
	p.Names = t.names
	if err := t.settleGaps(p); err != nil {
		return nil, err
	}
	if p.Weights, err = t.takeWeights(); err != nil {
		return nil, err
	}
	t.nameCoordinates(p)
	if t.sparse != nil {
		p.Sparse, err = t.sparse.compress()
		return p, err
	}
	p.Values = linalg.NewDense(t.rows, len(p.Columns), t.data)
	return p, nil
}

var errDistancesAsPoints = wording.Errorf("the table is square and symmetric with 0 on its diagonal, so it seems to hold distances: "+
	"use %v, or %v to take its rows as coordinates all the same", wording.Distances, wording.TextMatrix)

// looksLikeDistances reports whether the table is such a matrix, or a triangle of one.
func (t *pointTable) looksLikeDistances() bool {
	n, apart := t.rows, false
	if t.surelyPoints || t.sparse != nil || n < 3 || len(t.read) != n {
		return false
	}
	for i := range n {
		for j := range i + 1 {
			below, above := t.data[i*n+j], t.data[j*n+i]
			if below < 0 || above < 0 || math.Abs(below-above) > 1e-6*below || i == j && below > 1e-6 {
				return false
			}
			apart = apart || below > 1e-3 || above > 1e-3
		}
	}
	return apart
}

func (in *source) readArrayPoints() (*pointTable, error) {
	array, err := formats[in.binary].readArray(in)
	if err != nil {
		return nil, err
	}
	if array.rows == 0 {
		return nil, input.ErrEmpty
	}
	columns, err := chooseColumns(in.File, nil, make([]columnKind, array.cols), nil, nil)
	if err != nil {
		return nil, err
	}
	t := &pointTable{pointColumns: columns, rows: array.rows, names: naming.Numbered(0, array.rows), namedBy: -1}
	t.data, t.gaps = keepColumns(array.data, array.cols, t.read), make([]columnGaps, len(t.read))
	if !array.hasGaps && t.weight < 0 && in.Categories == nil {
		return t, nil
	}
	return t, t.checkArray()
}

// checkArray finds the gaps and the faulty weights among numbers that came without their text, and encodes the categories.
func (t *pointTable) checkArray() error {
	for at := 0; at < len(t.data) && t.in.Categories != nil; at += len(t.read) {
		row := t.data[at:][:len(t.read)]
		if err := t.encode(row, cellsOf(row)); err != nil {
			return err
		}
	}
	for at, value := range t.data {
		if value >= 0 {
			continue
		}
		i, j := at/len(t.read), at%len(t.read)
		place := func() string { return fmt.Sprintf("row %d, column %d (counted from 0)", i, t.read[j]) }
		if t.read[j] == t.weight {
			if err := t.checkWeight(value); err != nil {
				return wording.Errorf("%s: %w", place(), err)
			}
		}
		if math.IsNaN(value) {
			t.gaps[j].all.Add(func() string {
				t.gaps[j].firstRow = i
				return place() + ": expected a finite number, found NaN"
			})
		}
	}
	return nil
}

// keepColumns narrows a row-major table, in place, to the given distinct columns.
func keepColumns(data []float64, cols int, kept []int) []float64 {
	if len(kept) == cols && slices.IsSorted(kept) {
		return data
	}
	narrow, row := data[:0], make([]float64, cols)
	for start := 0; start < len(data); start += cols {
		copy(row, data[start:])
		for _, c := range kept {
			narrow = append(narrow, row[c])
		}
	}
	return narrow
}

func (in *source) readTextPoints() (*pointTable, error) {
	r, err := in.openPoints(nil)
	if err != nil {
		return nil, err
	}
	if len(r.coordinates()) == 0 {
		return nil, message.LineError(r.firstRow.Line, "%w in %s", errNoMeasurements, message.Quote(r.firstRow.String()))
	}
	t, cols := &pointTable{pointColumns: r.pointColumns, gaps: r.gaps, namedBy: -1, firstNumber: 1}, len(r.read)
	if in.KeepAttributes && !in.Transpose {
		t.cells = &ownCells{columns: r.distinctNames()}
	}
	names := make(rowNames, len(r.naming))
	err = r.each(func() error {
		if len(t.data)+cols > cap(t.data) {
			if err := cmp.Or(in.CheckDenseSize(int64(r.count+1), int64(cols)), input.Grow(in.File, &t.data, cols, "the table")); err != nil {
				return err
			}
		}
		t.data = append(t.data, r.values...)
		if t.cells != nil {
			if err := t.cells.add(r); err != nil {
				return err
			}
		}
		return cmp.Or(r.encode(t.data[len(t.data)-cols:], r.cellOf), names.add(r))
	})
	if err := cmp.Or(err, in.CheckGraphSize(int64(r.count), 0)); err != nil { // for the names
		return nil, err
	}
	t.rows = r.count
	// Only a table of two columns could take a first row "n d" for a point.
	if r.header == nil && in.Header == input.DetectHeader && len(r.kinds) == 2 && t.rows > 3 && slices.Equal(r.firstRow.Cells, []string{strconv.Itoa(t.rows - 1), "2"}) {
		layout.NoteCounts(in.File, r.firstRow)
		t.rows, t.data = t.rows-1, t.data[cols:]
		for at := range names {
			names[at] = names[at][1:]
		}
	}
	if at := slices.IndexFunc(names, list.AreDistinct); at >= 0 {
		t.names, t.namedBy = names[at], r.naming[at]
	} else {
		t.names = naming.Numbered(1, t.rows)
	}
	if t.cells != nil {
		t.cells.names, t.cells.rows = slices.Clone(t.names), t.cells.rows[r.count-t.rows:]
	}
	return t, nil
}

// rowNames holds the cells of each column that may name the rows.
type rowNames [][]string

func (names rowNames) add(r *pointRows) error {
	for at, c := range r.naming {
		name := r.nameIn(c)
		if err := input.Append(r.in, &names[at], name, len(name), "the rows' names"); err != nil {
			return err
		}
	}
	return nil
}
