package graphio

import (
	"fmt"

	"github.com/sdpcluster/sdpcluster/graphio/internal/build"
	"github.com/sdpcluster/sdpcluster/graphio/internal/input"
	"github.com/sdpcluster/sdpcluster/graphio/internal/layout"
	"github.com/sdpcluster/sdpcluster/graphio/internal/list"
	"github.com/sdpcluster/sdpcluster/graphio/internal/message"
	"github.com/sdpcluster/sdpcluster/graphio/internal/naming"
	"github.com/sdpcluster/sdpcluster/graphio/internal/table"
	"github.com/sdpcluster/sdpcluster/internal/wording"
)

// readRectangle reads a table of weights whose rows are one side and whose columns are the other.
func readRectangle(in *input.File, s *table.Sample) (*build.Graph, error) {
	r := &matrixReader{in: in, Matrix: layout.FindRectangle(s, in.Header)}
	if r.N < 1 {
		return nil, message.LineError(s.Rows[0].Line, "expected a table of numbers, found %s", message.Quote(s.Rows[0].String()))
	}
	r.numbers = s.Numbers(in, r.First, func(column int) bool { return column > 0 || !r.RowNames })
	r.Rows = s.Open(in, r.Top, r.First)
	arcs, count := build.NewArcs(in), 0
	for ; r.Next(); count++ {
		if err := r.readSideRow(arcs, int32(count)); err != nil {
			return nil, r.Errorf("%w", err)
		}
	}
	if r.Err != nil {
		return nil, r.Err
	}
	sides := [2][]string{r.rows, r.Columns}
	for side, size := range []int{count, r.N} {
		if sides[side] == nil {
			sides[side] = naming.Numbered(1, size)
		} else if name, found := list.Repeated(sides[side]); found {
			return nil, fmt.Errorf("expected a distinct name for each %s, but %s is empty or comes twice", build.RowAndColumn[side], message.Quote(name))
		}
		if name := sides[side][max(size-1, 0):]; r.First > r.Top && len(name) == 1 && layout.IsTotal(name[0]) {
			return nil, fmt.Errorf("the %s %s would be a node, but looks like a sum of the others: remove or rename it", build.RowAndColumn[side], message.Quote(name[0]))
		}
	}
	r.Rows.Report(in)
	r.numbers.Report(&in.Notices)
	return arcs.GraphOfRectangle(sides[0], sides[1])
}

// readSideRow takes an empty cell for no edge.
func (r *matrixReader) readSideRow(arcs *build.Arcs, row int32) error {
	offset := r.Offset()
	if len(r.Cells)-offset > r.N || r.Width-offset < r.N {
		return fmt.Errorf("expected %s in the row, found %d", message.Counted(r.N, "weight"), len(r.Cells)-offset)
	}
	if r.RowNames {
		if err := input.Append(r.in, &r.rows, string(r.Cells[0]), len(r.Cells[0]), "the rows' names"); err != nil {
			return err
		}
	}
	for column := offset; column < len(r.Cells); column++ {
		weight, err := r.readCell(r.Cells[column], false)
		if err != nil {
			return wording.Errorf("column %d: %w", column+1, err)
		}
		if weight > 0 || weight < 0 {
			if err := arcs.Add(row, int32(column-offset), weight); err != nil {
				return err
			}
		}
	}
	return r.in.CheckGraphSize(int64(row)+int64(r.N), 0)
}

// detectTwoModeTable tells a matrix of two sides from a list of edges.
func (in *source) detectTwoModeTable(s *table.Sample) Format {
	switch layout.JudgeRectangle(s, layout.FindRectangle(s, in.Header)) {
	case layout.LikelyMatrix:
		in.Notef("read the table as a matrix, with one side in its rows and the other in its columns; %v reads each row as an edge", wording.EdgeList)
		return TextMatrix
	case layout.OnlySquare:
		in.Notef("read each row as an edge; %v takes the table's rows and columns for the two sides", wording.TextMatrix)
	}
	return EdgeList
}
