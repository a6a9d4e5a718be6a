package graphio

import (
	"regexp"
	"slices"
	"strings"
)

var (
	sourceName = pattern(`^(node|vertex)?(source|src|from|start|origin|sender|ego)(node|vertex)?(id|name)?$`)
	targetName = pattern(`^(node|vertex)?(target|tgt|trg|dst|dest|destination|to|end|receiver|recipient|alter)(node|vertex)?(id|name)?$`)

	// These name an edge's ends only if the rest of the file does not use them as nodes.
	shortNames = []string{"u v", "i j", "x y", "head tail", "parent child", "left right", "first second", "row col", "row column"}
	stemSuffix = pattern(`(1|2|a|b|x|y|i|j|one|two)$`)
)

// plainName is a column's name in lower case, with only its letters and digits.
func plainName(name string) string {
	return strings.Map(func(r rune) rune {
		if strings.ContainsRune(" _-.:#()", r) {
			return -1
		}
		return r
	}, strings.ToLower(name))
}

// namedEnds returns the columns whose names say source and target.
func namedEnds(names []string) (source, target int, ok bool) {
	find := func(exact string, others *regexp.Regexp) int {
		if i := indexFold(names, exact); i >= 0 {
			return i
		}
		return slices.IndexFunc(names, func(name string) bool { return others.MatchString(plainName(name)) })
	}
	source, target = find("source", sourceName()), find("target", targetName())
	// Start and end are more often times, unless they come first.
	isTime := source > 1 && plainName(names[source]) == "start"
	return source, target, source >= 0 && target >= 0 && !isTime
}

func indexFold(names []string, name string) int {
	if i := slices.Index(names, name); i >= 0 {
		return i
	}
	return slices.IndexFunc(names, func(other string) bool { return strings.EqualFold(other, name) })
}

// weightIndex finds the weight among the names of columns or attributes: the
// one that the option names, else "weight", else "value". It is -1 for none.
func (o Options) weightIndex(names []string) int {
	if o.Weight != "" {
		return indexFold(names, o.Weight)
	}
	if i := indexFold(names, "weight"); i >= 0 {
		return i
	}
	return indexFold(names, "value")
}

// headerFinder tells an edge list's title and header from its first edge.
type headerFinder struct {
	*sample
	in    *input
	shape shape
}

// findEdgeHeader returns the first row that is not a title, and the first
// edge. If they differ, the former is the header.
func (s *sample) findEdgeHeader(in *input) (top, first int) {
	if in.opts.Header == NoHeader {
		return 0, 0
	}
	f := headerFinder{s, in, s.shape()}
	candidates := min(len(s.rows), maxTitleRows+1)
	if f.isPrintedByPandas() {
		return 0, 1
	}
	header := -1
	for i := 0; i < candidates && !f.namesNodes(i); i++ {
		if f.hasKnownNames(s.rows[i]) && (header < 0 || !slices.Equal(s.rows[i].cells, s.rows[header].cells)) {
			header = i
		}
	}
	if header >= 0 {
		return header, header + 1
	}
	for first < candidates && !f.isEdge(first) {
		first++
	}
	switch {
	case first == candidates:
		return 0, 0 // Reading will say what is wrong with the first row.
	case first > 0 && f.fits(s.rows[first-1]):
		f.noteHeader(s.rows[first-1])
		return first - 1, first
	case first+1 < candidates && !f.namesNodes(first) && f.hasPairedNames(first+1):
		f.noteHeader(s.rows[first+1])
		return first + 1, first + 2
	case in.opts.Header == WithHeader || f.isLikelyHeader(first):
		f.noteHeader(s.rows[first])
		return first, first + 1
	}
	return first, first
}

// isPrintedByPandas reports whether numbers for the columns stand above
// numbers for the rows, with only spaces in the corner.
func (f headerFinder) isPrintedByPandas() bool {
	top := f.rows[0].cells
	return f.separator == ' ' && len(f.rows) > 2 && len(top) > 1 && len(top) == f.shape.narrowest-1 &&
		top[0] == "0" && countsUp(top) && countsUp(column(f.rows[1:], 0)) && !f.shape.numeric[1]
}

// namesNodes reports whether row i starts with a name that later rows use as a
// node, and has nothing that only a header would have.
func (f headerFinder) namesNodes(i int) bool {
	r := f.rows[i]
	if r.filled() < 2 || f.hasKnownNames(r) && f.shape.textOverNumbers(r) > 0 {
		return false
	}
	return slices.ContainsFunc(f.rows[i+1:], func(later row) bool {
		isEnd := func(name string) bool { return name != "" && (name == later.cell(0) || name == later.cell(1)) }
		return (isEnd(r.cells[0]) || isEnd(r.cells[1])) && !f.hasKnownNames(later)
	})
}

// fits reports whether the row could be a header of the rows below.
func (f headerFinder) fits(r row) bool {
	return r.filled() >= 2 && (f.separator != ' ' || len(r.cells) <= f.shape.widest)
}

func (f headerFinder) hasKnownNames(r row) bool {
	_, _, named := namedEnds(r.cells)
	weight := f.in.opts.weightIndex(r.cells)
	return f.fits(r) && (named || weight >= 0 && len(r.cells) >= 3 && isText(r.cells[weight]))
}

func (f headerFinder) isEdge(i int) bool {
	r := f.rows[i]
	switch {
	case r.filled() < 2, r.cells[0] == "":
		return false
	case len(r.cells) == 2 && f.shape.narrowest > 2 && f.countsRows(i):
		return false
	case f.namesNodes(i):
		return true
	case r.loose && isText(r.cells[0]):
		return false
	}
	// In a column of numbered nodes, one name is still a node.
	text := f.shape.textOverNumbers(r)
	return len(r.cells) >= f.shape.narrowest && f.fits(r) && (text == 0 || text == 1 && isNumber(r.cells[0]) != isNumber(r.cells[1]))
}

// countsRows reports whether row i may be "nodes edges" for the rows below.
func (f headerFinder) countsRows(i int) bool {
	edges, ok := parseCount([]byte(f.rows[i].cells[1]))
	below := int64(len(f.rows) - i - 1)
	return ok && (edges == below || !f.whole && edges > below)
}

// isLikelyHeader judges a first row whose cells are of the same kinds as the
// rest. Where it cannot tell, it says so and lets the row be an edge.
func (f headerFinder) isLikelyHeader(i int) bool {
	r, body := f.rows[i], f.rows[i+1:]
	if len(body) == 0 || f.namesNodes(i) {
		return false
	}
	if isNumber(r.cells[0]) { // pandas numbers the columns that have no name
		return r.cells[0] == "0" && countsUp(r.cells) && !f.shape.numeric[0]
	}
	if slices.ContainsFunc(r.cells, isNumber) {
		return false
	}
	hasSpace := func(cell string) bool { return strings.Contains(cell, " ") }
	wordsBelow := len(body) > 2 && all(body, func(r row) bool { return !slices.ContainsFunc(r.cells, hasSpace) })
	if f.hasPairedNames(i) || all(r.cells, hasSpace) && wordsBelow {
		return true
	}
	f.in.notef("read line %d (%s) as an edge, though its names do not come again soon; -header yes reads it as a header", r.line, quote(r.String()))
	return false
}

// hasPairedNames reports whether row i is like "gene1, gene2" or "u, v", and the nodes below it are not.
func (f headerFinder) hasPairedNames(i int) bool {
	r, body := f.rows[i], f.rows[i+1:]
	if len(body) == 0 || r.filled() < 2 || slices.ContainsFunc(r.cells, isNumber) || f.namesNodes(i) {
		return false
	}
	first, second := plainName(r.cells[0]), plainName(r.cells[1])
	stem := stemSuffix().ReplaceAllString(first, "")
	paired := stem != "" && first != second && stem == stemSuffix().ReplaceAllString(second, "")
	return (paired || slices.Contains(shortNames, first+" "+second)) && !slices.ContainsFunc(body, func(later row) bool {
		name := plainName(later.cell(0))
		return paired && (strings.HasPrefix(name, stem) || len(stem) == 1 && len(name) == 2) || !paired && len(name) == 1
	})
}

// noteHeader tells of a header that could also be an edge.
func (f headerFinder) noteHeader(r row) {
	if f.in.opts.Header == DetectHeader && r.cells[0] != "" && (!f.shape.numeric[0] || isNumber(r.cells[0])) {
		f.in.notef("read line %d (%s) as a header; -header no reads it as an edge", r.line, quote(r.String()))
	}
}
