package layout

import (
	"slices"

	"github.com/sdpcluster/sdpcluster/graphio/internal/input"
	"github.com/sdpcluster/sdpcluster/graphio/internal/list"
	"github.com/sdpcluster/sdpcluster/graphio/internal/message"
	"github.com/sdpcluster/sdpcluster/graphio/internal/numeral"
	"github.com/sdpcluster/sdpcluster/graphio/internal/table"
	"github.com/sdpcluster/sdpcluster/internal/wording"
)

// CheckEdgeShape refuses a table that is more likely measurements, or a
// matrix that lacks a row, than edges with extra columns.
func CheckEdgeShape(s *table.Sample, in *input.File) error {
	top, body, sh := s.Rows[0], s.Rows, s.Shape()
	if sh.Narrowest < 2 || in.Weight != "" {
		return nil
	}
	if sh.Widest > 2 && (namesEnds(s.Comment.Cells, body) || startsWithTimes(body[min(1, len(body)-1):])) {
		return nil
	}
	for i, r := range s.Rows[:min(len(s.Rows)-1, table.MaxTitleRows+1)] {
		if _, _, named := namedEnds(r.Cells); named || in.WeightIndex(r.Cells) == 2 && len(r.Cells) == 3 {
			return nil
		}
		if namesEnds(r.Cells, s.Rows[i+1:]) {
			return nil
		}
		if sh.TextOverNumbers(r) > 0 || r.Cells[0] == "" {
			top, body = r, s.Rows[i+1:]
		}
	}
	if sh.Widest == 2 && numeral.HaveFractions(slices.Concat(table.Column(body, 0), table.Column(body, 1))) {
		in.Notef("read numbers with fractions as node names (first: line %d); for a table of measurements use %v", body[0].Line, wording.ReadPoints)
	}
	if sh.Widest == 2 || !sh.Numeric[1] || !isUnlikeEdges(top, body, sh) {
		return nil
	}
	return message.LineError(body[0].Line, "this table of %s is not square and does not look like a list of edges: "+
		"for measurements use %v, for edges %v or %v, and for a matrix that lacks a row or a cell %v finds the fault",
		message.Counted(sh.Widest, "column"), wording.ReadPoints, wording.EdgeList, wording.Nodes, wording.TextMatrix)
}

// namesEnds reports whether the names have a pair such as "id1" and "id2" over columns of nodes.
func namesEnds(names []string, body []table.Row) bool {
	t := newEvidence(names, body)
	return len(names) > 2 && slices.ContainsFunc(pairedNames(names), func(p namePair) bool {
		return nodeName().MatchString(p.stem) && t.looksLikeEnds(p.pair)
	})
}

// startsWithTimes reports whether the rows are a log of contacts.
func startsWithTimes(body []table.Row) bool {
	t := newEvidence(nil, body)
	lead, ends := t.column(0), pair{1, 2}
	return (t.isAside(0) || lead.fractional && slices.IsSorted(lead.numbers()) && t.loops(ends) == 0) && t.looksLikeEnds(ends)
}

// isUnlikeEdges judges a table of three or more columns, of which the second is numeric.
func isUnlikeEdges(top table.Row, body []table.Row, sh table.Shape) bool {
	firsts, seconds := table.Column(body, 0), table.Column(body, 1)
	nodes := len(slices.Compact(slices.Sorted(slices.Values(slices.Concat(firsts, seconds)))))
	numbers, loops := list.Count(sh.Numeric, func(numeric bool) bool { return numeric }), list.Count(body, isLoop)

	measured := numeral.HaveFractions(firsts) || numeral.HaveFractions(seconds)
	namedRows := !sh.Numeric[0] && (top.Cells[0] == "" && numbers >= sh.Widest-1 || numbers >= 3 && list.AreDistinct(firsts))
	zerosAndOnes := numbers >= 3 && len(body) > 2 && nodes <= 2 && (numbers > 3 || loops > 1)
	wide := numbers > WidestEdgeList && (len(body) <= 2*numbers || 4*loops >= len(body))
	return measured || namedRows || zerosAndOnes || wide
}

func isLoop(r table.Row) bool { return r.Cell(0) == r.Cell(1) }
