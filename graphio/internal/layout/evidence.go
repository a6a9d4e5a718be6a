package layout

import (
	"slices"
	"strings"
	"time"

	"github.com/sdpcluster/sdpcluster/graphio/internal/list"
	"github.com/sdpcluster/sdpcluster/graphio/internal/naming"
	"github.com/sdpcluster/sdpcluster/graphio/internal/numeral"
	"github.com/sdpcluster/sdpcluster/graphio/internal/table"
	"github.com/sdpcluster/sdpcluster/graphio/internal/text"
)

// mostColumnsWeighed is how far to the right the nodes are sought.
const mostColumnsWeighed = 40

// evidence is what the names and the sampled values of a table's columns say about them.
type evidence struct {
	names   []string // nil if there is no header
	rows    []table.Row
	width   int
	columns map[int]*column
}

type pair struct{ a, b int }

// column describes the cells of a column that are not missing.
type column struct {
	name   string // in its plain form, or "" for a placeholder
	cells  []string
	values map[string]bool

	numeric, fractional bool
}

func newEvidence(names []string, rows []table.Row) *evidence {
	t := &evidence{names: names, rows: rows, columns: map[int]*column{}}
	for _, r := range rows {
		t.width = max(t.width, len(r.Cells))
	}
	return t
}

func (t *evidence) column(i int) *column {
	if c, found := t.columns[i]; found {
		return c
	}
	c := &column{cells: slices.DeleteFunc(table.Column(t.rows, i), numeral.IsMissing), values: map[string]bool{}}
	if i < len(t.names) && !IsPlaceholder(t.names[i]) {
		c.name = naming.Plain(t.names[i])
	}
	for _, cell := range c.cells {
		c.values[cell] = true
	}
	c.numeric = len(c.cells) > 0 && numeral.AreNumeric(c.cells)
	c.fractional = c.numeric && numeral.HaveFractions(c.cells)
	t.columns[i] = c
	return c
}

const monthName = `(?i:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*`

var (
	dateOrTime = text.Pattern(`^(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/]\d\d?[-/](\d\d|\d{4})|\d\d?\.\d\d?\.\d{4}|\d\d?:\d\d|` +
		`(19|20)\d\d-(0[1-9]|1[0-2])|\d\d?[- ]` + monthName + `[- ]\d{2,4}|` + monthName + ` \d\d?,? \d{4})($|[ T:])`)
	relationWord = text.Pattern(`^(pp|pd|pr|rc|cr|gl|pm|mp|ppi|(?i:interacts([-_ ]with)?|interaction|binds|activates|inhibits|regulates|` +
		`in-complex-with|controls-[a-z-]+|likes|knows|follows|cites))$`)
)

func isArrow(cell string) bool {
	return len(cell) > 1 && strings.Trim(cell, "-<>=|→←↔—") == "" || cell == "-" || cell == ">"
}

// all reports whether the column has cells, and they all pass the test.
func (c *column) all(test func(string) bool) bool {
	return len(c.cells) > 0 && list.All(c.cells, test)
}

// isTimestamp reports whether a cell could be a time from 1980 to 2040 in Unix's
// seconds or a thousandth part of them, or a date written as 20240131.
func isTimestamp(cell string) bool {
	if len(cell) < 8 {
		return false
	}
	if _, err := time.Parse("20060102", cell); err == nil && (cell[:2] == "19" || cell[:2] == "20") {
		return true
	}
	value, err := numeral.ParseAlone(cell)
	return err == nil && slices.ContainsFunc([]float64{1, 1e3, 1e6, 1e9}, func(unit float64) bool { return value > 3.15e8*unit && value < 2.21e9*unit })
}

func isYear(cell string) bool {
	return len(cell) == 4 && numeral.IsCount(cell) && cell >= "1800" && cell <= "2100"
}

func (c *column) holdsDates() bool {
	return c.all(func(cell string) bool {
		return strings.ContainsAny(cell, "-/.: ") && strings.ContainsAny(cell, "0123456789") && dateOrTime().MatchString(cell)
	})
}

func (c *column) isDistinct() bool { return len(c.values) == len(c.cells) }

// couldBeNodes reports whether nothing speaks against the column.
func (t *evidence) couldBeNodes(i int) bool {
	c := t.column(i)
	return 2*len(c.cells) > len(t.rows) && !c.fractional && !t.isAside(i) && !(c.numeric && measureName().MatchString(c.name)) &&
		!isDictionary(c.cells[0])
}

// isAside reports whether the column surely holds a time, a row's id, a relation or a provenance.
func (t *evidence) isAside(i int) bool {
	c := t.column(i)
	if c.name != "" && asideName().MatchString(c.name) || c.holdsDates() {
		return true
	}
	return i == 0 && t.isClock()
}

// isRowID reports whether the header calls a column the id of its row, as it may well be.
func (t *evidence) isRowID(i int) bool {
	return rowIDName().MatchString(t.column(i).name) && t.column(i).isDistinct()
}

// marksRows reports whether the first column may be times or the rows' ids, with
// the nodes in the next two, though no values that those share show it.
func (t *evidence) marksRows() bool {
	c := t.column(0)
	if t.width < 3 || len(t.rows) < 3 || len(c.values) < 2 || !t.couldBeNodes(1) || !t.couldBeNodes(2) || t.column(1).numeric != t.column(2).numeric {
		return false
	}
	if t.shares(pair{0, 1}) { // The nodes of a path count up too, but are not their own neighbours.
		return c.ticks() && c.isDistinct() && t.loops(pair{0, 1}) > 0
	}
	// Sorted nodes repeat and rise as times do, but are of the kind of their neighbours.
	rising := c.rises() && (c.isDistinct() || c.numeric && !t.column(1).numeric)
	return c.fractional || c.ticks() || rising || t.isRowID(0)
}

// rises reports whether the cells are one prefix before numbers that never fall, as
// "e1", "e2" are. It passes over the first, which may be a header that was not told.
func (c *column) rises() bool {
	prefix, last := strings.TrimRight(c.cells[1], "0123456789"), int64(0)
	return list.All(c.cells[1:], func(cell string) bool {
		digits, found := strings.CutPrefix(cell, prefix)
		number, ok := numeral.ParseCount([]byte(digits))
		ok, last = found && ok && number >= last, number
		return ok
	})
}

// isClock reports whether the first column holds timestamps. Large ids differ
// in that they spread wider, or that the second column has them too.
func (t *evidence) isClock() bool {
	c, isLarge := t.column(0), func(cell string) bool { return len(cell) >= 7 && numeral.IsCount(cell) }
	if len(c.values) < 2 || !c.all(isTimestamp) || slices.ContainsFunc(t.column(1).cells, isLarge) {
		return false
	}
	times := c.numbers()
	spread := slices.Max(times) / slices.Min(times)
	return spread < 1.02 || spread < 1.2 && slices.IsSorted(times)
}

// numbers returns the column's values, with 0 for any text.
func (c *column) numbers() []float64 {
	numbers := make([]float64, len(c.cells))
	for i, cell := range c.cells {
		numbers[i], _ = numeral.ParseAlone(cell)
	}
	return numbers
}

// overlap returns the values that two columns share, as a part of the fewer and of all their values.
func (t *evidence) overlap(p pair) (ofFewer, ofAll float64) {
	a, b, shared := t.column(p.a).values, t.column(p.b).values, 0
	for value := range a {
		if b[value] {
			shared++
		}
	}
	if shared == 0 {
		return 0, 0
	}
	return float64(shared) / float64(min(len(a), len(b))), float64(shared) / float64(len(a)+len(b)-shared)
}

// shares reports whether two columns seem to draw on one set of values. Numbers
// coincide by chance, so more of them must.
func (t *evidence) shares(p pair) bool {
	const leastOfText, leastOfNumbers = 0.05, 0.2
	ofFewer, _ := t.overlap(p)
	return ofFewer >= leastOfNumbers || ofFewer >= leastOfText && !t.column(p.a).numeric
}

func (t *evidence) loops(p pair) int {
	return list.Count(t.rows, func(r table.Row) bool { return r.Cell(p.a) == r.Cell(p.b) })
}

// looksLikeEnds reports whether two columns share their values but seldom within a row, as classes or ratings would.
func (t *evidence) looksLikeEnds(p pair) bool {
	return t.couldBeNodes(p.a) && t.couldBeNodes(p.b) && t.column(p.a).numeric == t.column(p.b).numeric && t.shares(p) && 6*t.loops(p) <= len(t.rows)
}

// combinations counts the different pairs of values in two columns.
func (t *evidence) combinations(p pair) int {
	seen := map[[2]string]bool{}
	for _, r := range t.rows {
		seen[[2]string{r.Cell(p.a), r.Cell(p.b)}] = true
	}
	return len(seen)
}

// repeats reports whether two columns list a pair twice, as a list of who rated what does not.
func (t *evidence) repeats(p pair) bool { return t.combinations(p) < len(t.rows) }

// describes reports whether the values in one pair of columns follow from the nodes in another.
func (t *evidence) describes(p, nodes pair) bool {
	follows := func(c, node int) bool {
		return !t.column(node).isDistinct() && t.combinations(pair{c, node}) == len(t.column(node).values)
	}
	return follows(p.a, nodes.a) && follows(p.b, nodes.b)
}

// hasRelation reports whether the second column says how the first and the third are related.
func (t *evidence) hasRelation() bool {
	from, relation, to := t.column(0), t.column(1), t.column(2)
	ends := pair{0, 2}
	switch {
	case t.width < 3 || t.shares(pair{0, 1}) || !t.couldBeNodes(0) || !t.couldBeNodes(2) || t.shares(pair{1, 2}):
		return false
	case 2*list.Count(t.rows, func(r table.Row) bool { return isArrow(r.Cell(1)) || relationWord().MatchString(r.Cell(1)) }) > len(t.rows):
		return true
	case from.numeric != to.numeric, relation.numeric && (from.numeric || !relation.all(func(cell string) bool { return cell == "1" || cell == "-1" })):
		return false
	case len(relation.values) == 1:
		return t.looksLikeEnds(ends) || t.repeats(pair{0, 1}) && !to.numeric && len(to.values) > 2
	}
	return t.looksLikeEnds(ends) && 2*len(relation.values) <= len(to.values)+2 && (!from.numeric || t.loops(ends) == 0 && t.repeats(pair{0, 1}))
}

// counts returns a column's whole numbers, or nil if it has anything else.
func (c *column) counts() []int64 {
	if !c.all(numeral.IsCount) {
		return nil
	}
	counts, _ := numeral.Wholes(c.cells)
	return counts
}

// ticks reports whether the column rises as a clock or a counter does: by one
// on each row, or by multiples of a longer step.
func (c *column) ticks() bool {
	counts := c.counts()
	if len(c.values) < 3 || counts == nil || !slices.IsSorted(counts) {
		return false
	}
	var step int64
	for i, count := range counts[1:] {
		for rest := count - counts[i]; rest != 0; {
			step, rest = rest, step%rest
		}
	}
	return step >= 5 || c.isDistinct() && counts[len(counts)-1]-counts[0] == int64(len(counts)-1)
}

// liesOutside reports whether most of a column's numbers are far from those of the nodes in a pair.
func (t *evidence) liesOutside(i int, p pair) bool {
	own, nodes := t.column(i).counts(), slices.Concat(t.column(p.a).counts(), t.column(p.b).counts())
	if len(nodes) == 0 {
		return false
	}
	least, most := slices.Min(nodes), slices.Max(nodes)
	margin := (most-least)/10 + 1
	return 2*list.Count(own, func(n int64) bool { return n < least-margin || n > most+margin }) > len(own)
}
