package layout

import (
	"slices"
	"strings"

	"github.com/sdpcluster/sdpcluster/graphio/internal/input"
	"github.com/sdpcluster/sdpcluster/graphio/internal/list"
	"github.com/sdpcluster/sdpcluster/graphio/internal/numeral"
	"github.com/sdpcluster/sdpcluster/graphio/internal/table"
)

// IsSIF reports whether the rows are "node relation node…", with no header and no weights.
func IsSIF(s *table.Sample, in *input.File) bool {
	if s.Separator != ' ' && s.Separator != '\t' || in.Header == input.WithHeader {
		return false
	}
	if last := s.Rows[len(s.Rows)-1]; numeral.IsNumber(last.Cell(0)) && numeral.IsNumber(last.Cell(1)) {
		return false
	}
	rows := slices.DeleteFunc(slices.Clone(s.Rows), func(r table.Row) bool { return len(r.Cells) < 3 || r.Loose })
	if len(rows) == 0 || slices.ContainsFunc(rows, func(r table.Row) bool { return isArrow(r.Cells[1]) || endsWithDictionary(r) }) {
		return false
	}
	t := newEvidence(nil, rows)
	// Rows of other lengths are no edge list's, so they speak for a relation of many kinds.
	varied := slices.ContainsFunc(s.Rows, func(r table.Row) bool { return len(r.Cells) != t.width }) &&
		!t.column(0).numeric && !t.column(1).numeric && t.looksLikeEnds(pair{0, 2}) && !t.shares(pair{0, 1}) && !t.shares(pair{1, 2})
	if !t.hasRelation() && !varied || t.startsWithHeader(s) || namesInComment(s, in, t.width) != nil {
		return false
	}
	// Further cells are more targets if they are like the nodes, and do not fill whole columns of other values.
	var further []string
	for _, r := range rows {
		further = append(further, r.Cells[3:]...)
	}
	known := list.Count(further, func(cell string) bool { return t.column(0).values[cell] || t.column(2).values[cell] })
	ragged := slices.ContainsFunc(rows, func(r table.Row) bool { return len(r.Cells) != t.width })
	if t.column(0).numeric {
		return len(further) == 0 || ragged && list.All(further, numeral.IsCount)
	}
	return len(further) == 0 || !numeral.AreNumeric(further) && (ragged || known > 0)
}

// startsWithHeader reports whether a title or a header may stand above the rows of a relation.
func (t *evidence) startsWithHeader(s *table.Sample) bool {
	top := s.Rows[0]
	if len(top.Cells) < 3 || top.Loose {
		return top.Loose && len(s.Rows[0].Cells) > 1 || len(top.Cells) == 2 || strings.Contains(top.Cells[0], " ") ||
			len(t.rows) > 1 && t.isOutlier(t.rows[0])
	}
	_, _, named := namedEnds(top.Cells)
	return named || len(t.rows) > 1 && (t.isOutlier(top) || namesColumns(top, t.rows[1:]))
}

// isOutlier reports whether none of a row's first three cells comes again.
func (t *evidence) isOutlier(r table.Row) bool {
	return !relationWord().MatchString(r.Cells[1]) && !slices.ContainsFunc(t.rows[1:], func(later table.Row) bool {
		return later.Cells[1] == r.Cells[1] || slices.Contains(later.Cells, r.Cells[0]) || slices.Contains(later.Cells, r.Cells[2])
	})
}

// Adjacency says how much a table looks like a node and its neighbours on each row.
type Adjacency int

// The degrees of likeness.
const (
	NoAdjacency    Adjacency = iota
	MaybeAdjacency           // or like edges of which only some have a weight
	SurelyAdjacency
)

// FindAdjacency looks for rows of different lengths that each start with a new
// node, and have other nodes where an edge would have its weight.
func FindAdjacency(s *table.Sample, in *input.File) Adjacency {
	firsts := table.Column(s.Rows, 0)
	if in.Header == input.WithHeader || len(s.Rows) < 3 || !list.AreDistinct(firsts) {
		return NoAdjacency
	}
	var further []string
	nodes, widths := map[string]bool{}, map[int]bool{}
	for _, r := range s.Rows {
		nodes[r.Cell(0)], nodes[r.Cell(1)], widths[len(r.Cells)] = true, true, true
		if r.Filled() < len(r.Cells) || r.Loose && len(r.Cells) > 1 || !list.AreDistinct(r.Cells) || endsWithDictionary(r) {
			return NoAdjacency
		}
		further = append(further, r.Cells[min(2, len(r.Cells)):]...)
	}
	known := list.Count(further, func(cell string) bool { return nodes[cell] })
	switch {
	case len(widths) < 2 || len(further) == 0 || 2*known < len(further) && (s.Whole || len(widths) < 5):
		return NoAdjacency
	case len(widths) > 3, !numeral.AreNumeric(further) && known > 1:
		return SurelyAdjacency
	}
	return MaybeAdjacency
}
