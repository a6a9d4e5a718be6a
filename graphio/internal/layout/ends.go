package layout

import (
	"slices"

	"github.com/sdpcluster/sdpcluster/graphio/internal/naming"
)

// fewestRows is how many it takes before numbers that coincide are worth a word.
const fewestRows = 5

// verdict is the columns that hold the nodes, and another pair that might.
type verdict struct {
	ends  pair
	rival *pair
	split bool // the rival is as likely
}

// findEnds weighs the first two columns that could hold the nodes against the
// others. Those stand unless the names or the values speak for another pair,
// since the two sides of a bipartite list share nothing either.
func (t *evidence) findEnds(first pair) verdict {
	if t.width <= max(first.b, 1)+1 {
		return verdict{ends: first}
	}
	if v, found := t.byNames(first); found {
		return v
	}
	switch next := (pair{first.b, first.b + 1}); {
	case first == pair{0, 1} && t.hasRelation():
		return verdict{ends: pair{0, 2}}
	case t.isRowID(first.a) && t.looksLikeEnds(next) && t.loops(next) == 0:
		if ofFewer, _ := t.overlap(first); ofFewer < 0.8 || t.loops(first) > 0 { // In a tree, each parent has a row too.
			return verdict{ends: next}
		}
		return verdict{ends: first, rival: &next}
	case t.column(first.a).ticks() && t.column(first.a).isDistinct() && t.shares(first):
		return t.pastRowNumbers(first, next)
	case t.shares(first) && !t.isAside(first.a) && !t.isAside(first.b):
		return verdict{ends: first}
	}
	return t.byValues(first)
}

// byNames looks for a pair of names such as "id1" and "id2".
func (t *evidence) byNames(first pair) (v verdict, found bool) {
	pairs := slices.DeleteFunc(pairedNames(t.names), func(p namePair) bool { return !t.couldBeNodes(p.a) || !t.couldBeNodes(p.b) })
	if len(pairs) == 0 {
		return v, false
	}
	p := pairs[0]
	for _, later := range pairs[1:] { // The nodes' classes may come before the nodes.
		if p.pair != first && t.describes(p.pair, later.pair) && !t.describes(later.pair, p.pair) && !t.looksLikeEnds(p.pair) {
			p = later
		}
	}
	firstFits := t.couldBeNodes(first.a) && t.couldBeNodes(first.b)
	switch {
	case p.pair == first, !firstFits, p.a == first.a:
	case p.a == first.b && t.shares(first) && !t.column(first.a).numeric: // such as person, friend1, friend2
		return verdict{first, &p.pair, true}, true
	case p.a == first.b && (t.looksLikeEnds(p.pair) || nodeName().MatchString(p.stem)):
	case t.shares(first) && t.loops(first) == 0, t.describes(p.pair, first):
		return verdict{ends: first}, true
	case !nodeName().MatchString(p.stem):
		return v, false
	}
	return verdict{ends: p.pair}, true
}

// pastRowNumbers judges a first column that counts the rows, as the nodes of a tree also may.
func (t *evidence) pastRowNumbers(first, next pair) verdict {
	const enoughRows = 20
	_, old := t.overlap(first)
	_, better := t.overlap(next)
	switch {
	case len(t.rows) < fewestRows || better < 0.5 || !t.looksLikeEnds(next):
		return verdict{ends: first}
	case t.loops(next) == 0 && (t.loops(first) > 1 || len(t.rows) >= enoughRows && better > 1.5*old):
		return verdict{ends: next}
	}
	return verdict{ends: first, rival: &next}
}

// byValues looks for two columns that share their values, where the first two do not.
func (t *evidence) byValues(first pair) verdict {
	var pairs []pair
	for a := first.a; a < min(t.width, mostColumnsWeighed); a++ {
		for b := a + 1; b < min(t.width, mostColumnsWeighed); b++ {
			// Weights and counts coincide with numbered nodes, so those must stand side by side.
			if p := (pair{a, b}); p != first && (b == a+1 || !t.column(a).numeric || t.isAside(a+1)) && t.looksLikeEnds(p) {
				pairs = append(pairs, p)
			}
		}
	}
	if around := (pair{first.a, first.b + 1}); len(pairs) == 0 && len(t.rows) >= fewestRows && !t.column(first.b).numeric && t.looksLikeEnds(around) && t.loops(around) == 0 {
		return verdict{ends: first, rival: &around}
	}
	if len(pairs) == 0 {
		return verdict{ends: t.pastAsides(first)}
	}
	p := pairs[0]
	firstFits := !t.isAside(first.a) && !t.isAside(first.b)
	switch {
	case t.column(p.a).numeric && firstFits:
		return t.byNumbers(first, p)
	case t.column(p.a).numeric:
		return verdict{ends: p}
	case p.a > first.b && firstFits && t.describes(p, first):
		return verdict{ends: first}
	case p.a > first.b && firstFits && len(t.column(first.a).values) > 1 && len(t.column(first.b).values) > 1 && !t.column(first.a).ticks():
		return verdict{first, &p, true}
	}
	for _, other := range pairs[1:] {
		if !t.column(other.a).numeric && (other.a == p.a || other.a == p.b || other.b == p.b) {
			return verdict{p, &other, true}
		}
	}
	return verdict{ends: p}
}

// byNumbers judges a pair of numeric columns, which may also be an item and its rating.
func (t *evidence) byNumbers(first, p pair) verdict {
	const manyValues = 12
	lead := t.column(first.a)
	_, ofAll := t.overlap(p)
	rich := min(len(t.column(p.a).values), len(t.column(p.b).values)) > manyValues && 100*t.loops(p) <= len(t.rows)/2
	switch {
	case p.a != first.b, ofAll < 0.15, !rich && t.loops(p) > 0, lead.numeric && !lead.fractional && !t.liesOutside(first.a, p):
		return verdict{ends: first}
	case lead.ticks() && (lead.name == "" || naming.IsID(lead.name)), lead.fractional:
		return verdict{ends: p}
	case t.repeats(first) && (rich || ofAll >= 0.5 || len(lead.values) == 1), !lead.numeric && lead.isDistinct() && (rich || ofAll >= 0.5) && t.names == nil:
		return verdict{ends: p}
	case len(t.rows) < fewestRows || ofAll < 0.5 && !rich:
		return verdict{ends: first}
	}
	// By chance, so many rows would have had equal numbers a few times.
	avoidsLoops := t.loops(p) == 0 && ofAll*float64(len(t.rows)) > 4*float64(len(t.column(p.b).values))
	return verdict{first, &p, avoidsLoops && t.names == nil}
}

// pastAsides returns the first two columns that are left when times and the like
// are passed over, if they are of one kind.
func (t *evidence) pastAsides(first pair) pair {
	var left []int
	for c := first.a; c < min(t.width, mostColumnsWeighed) && len(left) < 2; c++ {
		if !t.isAside(c) {
			left = append(left, c)
		}
	}
	if len(left) < 2 || !t.couldBeNodes(left[0]) || !t.couldBeNodes(left[1]) || t.column(left[0]).numeric != t.column(left[1]).numeric {
		return first
	}
	return pair{left[0], left[1]}
}
