package layout

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/sdpcluster/sdpcluster/graphio/internal/input"
	"github.com/sdpcluster/sdpcluster/graphio/internal/list"
	"github.com/sdpcluster/sdpcluster/graphio/internal/message"
	"github.com/sdpcluster/sdpcluster/graphio/internal/naming"
	"github.com/sdpcluster/sdpcluster/graphio/internal/numeral"
	"github.com/sdpcluster/sdpcluster/graphio/internal/table"
	"github.com/sdpcluster/sdpcluster/internal/wording"
)

// EdgeColumns says where an edge list keeps what.
type EdgeColumns struct {
	Source, Target int
	Weight         int      // -1 for none
	Type           int      // the column that may call an edge undirected, as Gephi's does; -1 for none
	WeightKey      string   // where that column holds dictionaries, their key if it is no usual one
	Names          []string // from the header, if any
	Widest         int      // the most cells that a row may have; 0 for any number
}

// Edges is the layout of an edge list.
type Edges struct {
	// Top is the first row that is not a title, and First the first edge. If
	// they differ, the former is the header.
	Top, First int
	EdgeColumns
}

// FindEdges tells the layout of an edge list.
func FindEdges(s *table.Sample, in *input.File) (e Edges, err error) {
	earlier := len(in.Notices)
	e.Top, e.First = findEdgeHeader(s, in)
	if e.First > e.Top && !in.EarlierRules {
		e.First = skipUnits(s, in, e.First)
	}
	f := newColumnFinder(s, in, e.Top, e.First)
	v, err := f.findNodes()
	if err == nil && e.First == e.Top && max(v.ends.a, v.ends.b) > 1 && f.Names == nil {
		// Whether the top row is a header depends on the columns of the nodes.
		in.Notices = in.Notices[:earlier]
		e.Top, e.First = findEdgeHeader(withEndsFirst(s, v.ends), in)
		f = newColumnFinder(s, in, e.Top, e.First)
		v, err = f.findNodes()
	}
	if err != nil {
		return e, err
	}
	f.Source, f.Target = v.ends.a, v.ends.b
	if err := cmp.Or(f.refuseSplitNames(), f.reportNodes(v), f.findWeight()); err != nil {
		return e, err
	}
	f.noteUnused()
	if f.Type = slices.IndexFunc(f.Names, typeName().MatchString); f.holdsNodes(f.Type) || in.EarlierRules {
		f.Type = -1
	}
	e.EdgeColumns = f.EdgeColumns
	return e, nil
}

// withEndsFirst returns a copy of the sample with two columns moved to the front.
func withEndsFirst(s *table.Sample, ends pair) *table.Sample {
	moved := *s
	moved.Rows = slices.Clone(s.Rows)
	for i, r := range s.Rows {
		if last := max(ends.a, ends.b); last < len(r.Cells) {
			others := slices.Delete(slices.Clone(r.Cells), last, last+1)
			others = slices.Delete(others, min(ends.a, ends.b), min(ends.a, ends.b)+1)
			moved.Rows[i].Cells = append([]string{r.Cells[ends.a], r.Cells[ends.b]}, others...)
		}
	}
	return &moved
}

type columnFinder struct {
	EdgeColumns
	*evidence
	sample *table.Sample
	in     *input.File

	// namesAreLoose says that they come from a comment, and leave the third column its meaning.
	namesAreLoose bool
}

func newColumnFinder(s *table.Sample, in *input.File, top, first int) *columnFinder {
	body := s.Rows[first:]
	f := &columnFinder{EdgeColumns: EdgeColumns{Weight: -1}, evidence: newEvidence(nil, body), sample: s, in: in}
	if first == top {
		f.Names = namesInComment(s, in, f.width)
		f.namesAreLoose = f.Names != nil && in.WeightIndex(f.Names) < 0
	} else if f.Names = s.Rows[top].Cells; hasRowNames(in, f.Names, body) {
		f.Names = append([]string{""}, f.Names...)
	}
	if f.names = f.Names; len(f.Names) > 2 && !f.namesAreLoose {
		f.Widest = len(f.Names)
	}
	return f
}

// hasRowNames reports whether each row starts with a number that the header
// does not name, as R's write.table leaves it.
func hasRowNames(in *input.File, header []string, body []table.Row) bool {
	if len(body) == 0 || !list.All(body, func(r table.Row) bool { return len(r.Cells) == len(header)+1 }) {
		return false
	}
	firsts, textInThird := table.Column(body, 0), !numeral.AreNumeric(table.Column(body, 2))
	if numeral.CountUp(firsts) {
		return len(header) > 2 || len(body) > 3 || textInThird
	}
	return in.WeightIndex(header) == 2 && textInThird && list.All(firsts, numeral.IsNumber) && list.AreDistinct(firsts)
}

// namesInComment returns the last comment above the data if it names the columns.
func namesInComment(s *table.Sample, in *input.File, widest int) []string {
	names := s.Comment.Cells
	if hasChosenNames(in, names) && len(names) >= widest {
		return names
	}
	if len(names) < widest || len(names) > widest && s.Separator == ' ' || widest < 3 {
		return nil
	}
	if _, _, named := namedEnds(names); named || in.WeightIndex(names) >= 2 && len(names) == widest || len(pairedNames(names)) > 0 {
		return names
	}
	if len(names) == widest && naming.IsID(names[2]) && list.IndexFold([]string{"by", "with", "and", "of", "the"}, names[1]) < 0 {
		return names
	}
	return nil
}

func (f *columnFinder) findNodes() (verdict, error) {
	if f.in.HasNodes() {
		return f.chosenNodes()
	}
	source, target, named := namedEnds(f.Names)
	if named && (max(source, target) < 2 || !f.column(source).holdsDates()) {
		return verdict{ends: pair{source, target}}, nil
	}
	first, weight := pair{0, 1}, f.in.WeightIndex(f.Names)
	numbered := len(f.rows) > 0 && numeral.CountUp(table.Column(f.rows, 0))
	if len(f.Names) > 2 && (f.Names[0] == "" || numbered && indexName().MatchString(f.Names[0]) && weight != 2) {
		first = pair{1, 2}
	}
	if weight == first.a {
		first = pair{first.b, first.b + 1}
	} else if weight == first.b {
		first.b++
	}
	v := f.findEnds(first)
	if number, err := strconv.Atoi(f.in.Weight); err == nil && weight < 0 {
		weight = number - 1
	}
	if v.ends.a == weight || v.ends.b == weight || v.rival != nil && (v.rival.a == weight || v.rival.b == weight) {
		return verdict{ends: first}, nil
	}
	return v, nil
}

func (f *columnFinder) chosenNodes() (v verdict, err error) {
	var ends [2]int
	for i, name := range f.in.Nodes {
		if ends[i], err = table.FindColumn(wording.Nodes, name, f.Names, max(f.width, len(f.Names))); err != nil {
			return v, err
		}
	}
	if ends[0] == ends[1] {
		return verdict{}, wording.Errorf("%v: expected two different columns, found %s twice", wording.Nodes, message.ColumnName(f.Names, ends[0]))
	}
	return verdict{ends: pair{ends[0], ends[1]}}, nil
}

func (f *columnFinder) describe(p pair) string {
	if max(p.a, p.b) < len(f.Names) {
		return fmt.Sprintf("columns %d and %d (%s)", p.a+1, p.b+1, message.QuoteList([]string{f.Names[p.a], f.Names[p.b]}))
	}
	return fmt.Sprintf("columns %d and %d", p.a+1, p.b+1)
}

func (f *columnFinder) hasPairedNames(p pair) bool {
	return slices.ContainsFunc(pairedNames(f.Names), func(named namePair) bool { return named.pair == p })
}

// reportNodes tells which columns were taken, unless they are plainly the first two.
func (f *columnFinder) reportNodes(v verdict) error {
	_, _, named := namedEnds(f.Names)
	switch ends, rival := v.ends, v.rival; {
	case v.split:
		return wording.Errorf("the nodes may be in %s or in %s: say which with %v or %v",
			f.describe(ends), f.describe(*rival), wording.NodesIn(ends.a+1, ends.b+1), wording.NodesIn(rival.a+1, rival.b+1))
	case f.in.HasNodes():
	case rival != nil:
		f.in.Notef("took the nodes from %s, though %s also share their values; %v takes those", f.describe(ends), f.describe(*rival), wording.NodesIn(rival.a+1, rival.b+1))
	case max(ends.a, ends.b) > 1:
		f.in.Notef("took the nodes from %s; %v picks others", f.describe(ends), wording.Nodes)
	case f.column(0).holdsDates() || f.column(1).holdsDates() || !named && f.isAside(0) && f.column(0).numeric:
		f.in.Notef("took the nodes from %s, though one looks like times; %v picks others", f.describe(ends), wording.Nodes)
	case !named && !f.hasPairedNames(ends) && f.marksRows():
		f.in.Notef("took the nodes from %s, though the first looks like times or the rows' ids; %v picks others", f.describe(ends), wording.Nodes)
	}
	return nil
}

// refuseSplitNames finds rows that were cut at a separator inside a name or a tuple.
func (f *columnFinder) refuseSplitNames() error {
	isCut := func(r table.Row) bool {
		first := r.Cells[0]
		return strings.HasPrefix(first, "(") && !strings.Contains(first, ")") || strings.HasPrefix(first, "[") && !strings.Contains(first, "]")
	}
	if f.Source == 0 && 2*list.Count(f.rows, isCut) > len(f.rows) && f.in.Separator == input.DetectSeparator {
		return message.LineError(f.rows[0].Line, "the row %s looks like Python's tuples, whose brackets would become part of the names: "+
			"write two plain names on each row, with a tab between them, or save the graph as GraphML", message.Quote(f.rows[0].String()))
	}
	if f.sample.Separator != ' ' || f.Names != nil || f.in.HasNodes() {
		return nil
	}
	hasArrow := func(r table.Row) bool { return slices.ContainsFunc(r.Cells[1:], isLongArrow) }
	ragged := slices.ContainsFunc(f.sample.Rows, func(r table.Row) bool { return hasArrow(r) && (len(r.Cells) != f.width || !isLongArrow(r.Cells[1])) })
	allArrows := ragged && list.All(f.rows, hasArrow)
	for _, r := range f.sample.Rows {
		lateDictionary := slices.IndexFunc(r.Cells, isDictionary) > 2 && endsWithDictionary(r) && numeral.IsText(r.Cells[2])
		arrow := slices.IndexFunc(r.Cells, isLongArrow)
		wordsAround := arrow > 1 && numeral.IsText(r.Cells[0]) && numeral.IsText(r.Cells[1]) || arrow == 1 && numeral.IsText(r.Cell(3)) && r.Cell(3)[0] != '['
		if lateDictionary || allArrows && wordsAround {
			return message.LineError(r.Line, "the names in %s seem to hold spaces, which also separate the cells: quote them, or put a tab between them",
				message.Quote(r.String()))
		}
	}
	return nil
}

func isLongArrow(cell string) bool {
	return cell == "->" || cell == "--" || cell == "<->" || cell == "→"
}
