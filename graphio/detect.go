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
		{pattern(`^(?:strict\s+)?(?:di)?graph\b[^\n,]*\s*\{`), "Graphviz's DOT"},
		{pattern(`^(?i:dl)[\s,]+(?i:n|format)\s*=`), "UCINET's DL"},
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
			return 0, errors.New("the file looks like " + foreign.name + ", which is not a known format: save it as an edge list, GML or GraphML")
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
	layout, found := s.findMatrix(in.opts.Header)
	switch {
	case found == surelyMatrix:
		return TextMatrix, nil
	case in.looksLikeMETIS(head, whole):
		return METIS, nil
	case found == likelyMatrix:
		if layout.n <= widestEdgeList+2 {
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
	for i, r := range s.rows[:min(len(s.rows)-1, maxTitleRows+1)] {
		if _, _, named := namedEnds(r.cells); named || in.opts.weightIndex(r.cells) >= 2 && len(r.cells) <= widestEdgeList {
			return nil
		}
		if sh.textOverNumbers(r) > 0 || r.cells[0] == "" {
			top, body = r, s.rows[i+1:]
		}
	}
	if sh.narrowest < 2 || in.opts.Weight != "" {
		return nil
	}
	firsts, seconds := column(body, 0), column(body, 1)
	ends := slices.Concat(firsts, seconds)
	slices.Sort(ends)
	numbers := count(sh.numeric, func(numeric bool) bool { return numeric })
	wide := sh.numeric[1] && numbers > widestEdgeList
	switch {
	case sh.widest == 2 && hasFractions(ends):
		in.notef("read numbers such as %s as node names; for a table of measurements use -points", quote(body[0].cell(0)))
		return nil
	case sh.numeric[1] && (hasFractions(seconds) || hasFractions(firsts)) && sh.widest > 2:
	case top.cells[0] == "" && numbers >= sh.widest-1 && !sh.numeric[0] && sh.numeric[1]:
	case numbers >= 3 && !sh.numeric[0] && sh.numeric[1] && areDistinct(firsts):
	case numbers >= 3 && len(body) > 2 && len(slices.Compact(ends)) <= 2 && (numbers > 3 || count(body, isLoop) > 1):
	case wide && (len(body) <= 2*numbers || 4*count(body, isLoop) >= len(body)):
	default:
		return nil
	}
	return lineError(body[0].line, "this table of %s is not square and does not look like a list of edges: "+
		"for measurements use -points, for edges -format edges, and for a matrix that lacks a row or a cell -format matrix finds the fault",
		counted(sh.widest, "column"))
}

func isLoop(r row) bool { return r.cell(0) == r.cell(1) }
