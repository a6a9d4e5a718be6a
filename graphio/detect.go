package graphio

import (
	"bytes"
	"errors"
	"regexp"
	"slices"
)

var (
	gmlStart        = pattern(`^(?:\s|#.*\n|\w+\s+(?:"[^"]*"|[-+.\w]+)\s)*(?i:graph)\s*\[`)
	pajekStart      = pattern(`(?im)^[ \t]*\*vertices(?:[ \t]+\d+)*[ \t]*(?:%.*)?$`)
	xmlStart        = pattern(`^<(?:\?xml|!--|!DOCTYPE|(?:\w+:)?graphml|gexf|html)`)
	konectBipartite = pattern(`^% bip\b`)

	// foreignFormats would otherwise pass for edge lists with odd names.
	foreignFormats = []struct {
		start func() *regexp.Regexp
		name  string
	}{
		{pattern(`^(?:\{\s*"|\[\s*[\[{"])`), "JSON"},
		{pattern(`^(?:/[*/].*\n)*(?:strict\s+)?(?:di)?graph\b[^\n,]*\s*\{`), "Graphviz's DOT"},
		{pattern(`^(?i:dl)[\s,]+(?i:n|format)\s*=`), "UCINET's DL"},
		{pattern(`^LEDA\.GRAPH`), "LEDA"},
		{pattern(`^(?:# \S+\n(?:[^#\s\d][^\s,;|]*(?: [-+.\de]+)?(?:\n|$))+){2}`), "LGL"},
		{pattern(`^#.*\n# GMT .*\n#`), "an adjacency list from networkx"},
		{pattern(`^nodedef>`), "GDF"},
		{pattern(`^(?:c\b.*\n)*p \w+ \d+ \d+\s*\n`), "DIMACS"},
	}
)

// detectFormat tells the format from the start of the content.
func (in *input) detectFormat() (Format, error) {
	if in.text == nil {
		return NPY, nil
	}
	head, whole := in.text.head()
	start := bytes.TrimSpace(head)
	first, _, _ := bytes.Cut(start, []byte{'\n'})
	switch {
	case isMarketBanner(first):
		return MatrixMarket, nil
	case xmlStart().Match(start):
		return GraphML, nil
	case bytes.IndexByte(start, '[') >= 0 && gmlStart().Match(start):
		return GML, nil
	case bytes.IndexByte(start, '*') >= 0 && pajekStart().Match(start):
		return Pajek, nil
	case konectBipartite().Match(start):
		return 0, errors.New("line 1: KONECT marks this graph as bipartite, so one number may name two nodes; -format edges reads them as one")
	}
	for _, foreign := range foreignFormats {
		if foreign.start().Match(start[:min(len(start), 4096)]) {
			return 0, errors.New("the file looks like " + foreign.name + ", which is not a known format: " +
				"save it as an edge list, GML or GraphML; -format edges reads it as it is")
		}
	}
	return in.detectTableFormat(head, whole)
}

// detectTableFormat chooses among the formats that have no mark of their own.
func (in *input) detectTableFormat(head []byte, whole bool) (Format, error) {
	s, err := in.sampleTable()
	if err != nil {
		return 0, err
	}
	s.narrowToMatrix(in)
	layout, found := s.findMatrix(in.opts.Header)
	switch {
	case found == surelyMatrix, s.picked != nil:
		return TextMatrix, nil
	case in.looksLikeMETIS(head, whole):
		return METIS, nil
	case found == likelyMatrix:
		if layout.n <= widestEdgeList+1 {
			in.notef("read the table as a %d×%d matrix; -format edges reads each row as an edge", layout.n, layout.n)
		}
		return TextMatrix, nil
	case found == onlySquare && layout.first == 0 && !layout.rowNames:
		in.notef("read each row as an edge; -format matrix reads the table as a %d×%d matrix", layout.n, layout.n)
	}
	return EdgeList, s.checkEdgeShape(in)
}

// checkEdgeShape refuses a table that is more likely measurements, or a
// matrix that lacks a row, than edges with extra columns.
func (s *sample) checkEdgeShape(in *input) error {
	top, body, sh := s.rows[0], s.rows, s.shape()
	if sh.narrowest < 2 || in.opts.Weight != "" {
		return nil
	}
	for i, r := range s.rows[:min(len(s.rows)-1, maxTitleRows+1)] {
		if _, _, named := namedEnds(r.cells); named || in.opts.weightIndex(r.cells) == 2 && len(r.cells) == 3 {
			return nil
		}
		if sh.textOverNumbers(r) > 0 || r.cells[0] == "" {
			top, body = r, s.rows[i+1:]
		}
	}
	if sh.widest == 2 && hasFractions(slices.Concat(column(body, 0), column(body, 1))) {
		in.notef("read numbers with fractions as node names (first: line %d); for a table of measurements use -points", body[0].line)
	}
	if sh.widest == 2 || !sh.numeric[1] || !isUnlikeEdges(top, body, sh) {
		return nil
	}
	return lineError(body[0].line, "this table of %s is not square and does not look like a list of edges: "+
		"for measurements use -points, for edges -format edges, and for a matrix that lacks a row or a cell -format matrix finds the fault",
		counted(sh.widest, "column"))
}

// isUnlikeEdges judges a table of three or more columns, of which the second is numeric.
func isUnlikeEdges(top row, body []row, sh shape) bool {
	firsts, seconds := column(body, 0), column(body, 1)
	nodes := len(slices.Compact(slices.Sorted(slices.Values(slices.Concat(firsts, seconds)))))
	numbers, loops := count(sh.numeric, func(numeric bool) bool { return numeric }), count(body, isLoop)

	measured := hasFractions(firsts) || hasFractions(seconds)
	namedRows := !sh.numeric[0] && (top.cells[0] == "" && numbers >= sh.widest-1 || numbers >= 3 && areDistinct(firsts))
	zerosAndOnes := numbers >= 3 && len(body) > 2 && nodes <= 2 && (numbers > 3 || loops > 1)
	wide := numbers > widestEdgeList && (len(body) <= 2*numbers || 4*loops >= len(body))
	return measured || namedRows || zerosAndOnes || wide
}

func isLoop(r row) bool { return r.cell(0) == r.cell(1) }
