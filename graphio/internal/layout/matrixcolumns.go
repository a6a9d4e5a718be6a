package layout

import (
	"slices"

	"github.com/sdpcluster/sdpcluster/graphio/internal/input"
	"github.com/sdpcluster/sdpcluster/graphio/internal/message"
	"github.com/sdpcluster/sdpcluster/graphio/internal/table"
)

// NarrowToMatrix looks for a named matrix in a table that has its rows' names
// in another column than the first, or more columns of text. If there is one,
// the sample and its table show only those names and the weights from then on.
func NarrowToMatrix(s *table.Sample, in *input.File) {
	const mostTextColumns = 10
	var weights, texts []int
	for c, numeric := range s.Shape().Numeric {
		if numeric {
			weights = append(weights, c)
		} else {
			texts = append(texts, c)
		}
	}
	if s.Picked != nil || len(weights) < 2 || len(texts) == 0 || slices.Equal(texts, []int{0}) || len(texts) > mostTextColumns || in.Header == input.NoHeader {
		return
	}
	for top, header := range s.Rows[:min(len(s.Rows), table.MaxTitleRows+1)] {
		body, names := s.Rows[top+1:], table.CellsAt(header.Cells, weights)
		if len(body) > len(weights) || s.Whole && len(body) < len(weights) {
			continue
		}
		at := slices.IndexFunc(texts, func(c int) bool { return sharesNames(table.Column(body, c), names) })
		if at < 0 {
			continue
		}
		s.Picked = append([]int{texts[at]}, weights...)
		if others := slices.Delete(texts, at, at+1); len(others) > 0 {
			in.Report(message.Tally{Count: len(others), First: message.ColumnName(header.Cells, others[0])}, "skipped", "text column", " beside the matrix", "")
		}
		for i := top; i < len(s.Rows); i++ {
			s.Rows[i].Cells, s.Rows[i].Width = table.CellsAt(s.Rows[i].Cells, s.Picked), len(s.Picked)
		}
		return
	}
}
