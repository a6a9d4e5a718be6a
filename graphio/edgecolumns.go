package graphio

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// edgeColumns says where an edge list keeps what.
type edgeColumns struct {
	source, target int
	weight         int      // -1 for none
	names          []string // from the header, if any
	widest         int      // the most cells that a row may have; 0 for any number
}

var (
	// placeholderName matches what R, pandas and Excel call a column that has no name.
	placeholderName = pattern(`^((?i:v|x|column|col|var|unnamed:|\.\.\.) ?\d+|\d*)$`)
	timeName        = pattern(`(?i)time|date|year|^(unix)?ts?$`)
	indexName       = pattern(`^(?i:|id|index|row|no\.?|n|#|x|unnamed: 0|edge_?id)$`)
)

// findEdgeColumns picks the columns, given the header, which may be nil, and the rows below it.
func (s *sample) findEdgeColumns(in *input, header []string, body []row) (edgeColumns, error) {
	c := edgeColumns{source: 0, target: 1, weight: -1, names: header}
	widest := 0
	for _, r := range body {
		widest = max(widest, len(r.cells))
	}
	numbered := len(body) > 0 && countsUp(column(body, 0))
	if header == nil {
		c.names = s.namesInComment(in.opts, widest)
	} else if hasRowNames(in.opts, header, body) {
		c.names = append([]string{""}, header...)
	}
	if len(c.names) > 2 {
		c.widest = len(c.names)
	}
	if source, target, ok := namedEnds(c.names); ok {
		c.source, c.target = source, target
	} else if len(c.names) > 2 && (c.names[0] == "" || numbered && indexName().MatchString(c.names[0]) && in.opts.weightIndex(c.names) != 2) {
		c.source, c.target = 1, 2
	}
	if err := c.findWeight(in, body); err != nil {
		return c, err
	}
	c.noteUnused(in, body, widest)
	return c, nil
}

// hasRowNames reports whether each row starts with a number that the header
// does not name, as R's write.table leaves it.
func hasRowNames(opts Options, header []string, body []row) bool {
	if len(body) == 0 || !all(body, func(r row) bool { return len(r.cells) == len(header)+1 }) {
		return false
	}
	firsts, textInThird := column(body, 0), !isNumeric(column(body, 2))
	if countsUp(firsts) {
		return len(header) > 2 || len(body) > 3 || textInThird
	}
	return opts.weightIndex(header) == 2 && textInThird && all(firsts, isNumber) && areDistinct(firsts)
}

// namesInComment returns the last comment above the data if it names the
// columns in a way that changes the weights.
func (s *sample) namesInComment(opts Options, widest int) []string {
	names := s.comment.cells
	if len(names) != widest || widest < 3 {
		return nil
	}
	_, _, named := namedEnds(names)
	if weight := opts.weightIndex(names); weight >= 2 || named && (weight >= 0 || timeName().MatchString(names[2])) {
		return names
	}
	return nil
}

func (c *edgeColumns) findWeight(in *input, body []row) error {
	if in.opts.unweighted() {
		return nil
	}
	third := max(c.source, c.target) + 1
	c.weight = in.opts.weightIndex(c.names)
	switch number, err := strconv.Atoi(in.opts.Weight); {
	case c.weight >= 0:
		for c.source == c.weight || c.target == c.weight || c.source == c.target { // The ends are the other columns.
			if c.source == c.weight {
				c.source++
			} else {
				c.target++
			}
		}
	case in.opts.Weight == "":
		cells := column(body, third)
		isLabel := slices.ContainsFunc(cells, isText) && !slices.ContainsFunc(cells, isNumber) && !slices.ContainsFunc(cells, isDictionary)
		// Text in only some rows, or in a lone row, is more likely a slip than a column.
		isLabel = isLabel && count(cells, isText) > max(1, len(cells)/2)
		if !isLabel && (third >= len(c.names) && c.widest == 0 || third < len(c.names) && placeholderName().MatchString(c.names[third])) {
			c.weight = third
		}
	case err == nil && number >= 1:
		c.weight = number - 1
		if c.weight == c.source || c.weight == c.target || !slices.ContainsFunc(body, func(r row) bool { return r.cell(c.weight) != "" }) {
			return fmt.Errorf("-weight %d: that column holds no weights", number)
		}
	case slices.ContainsFunc(column(body, third), isDictionary):
		c.weight = third
	default:
		return noSuchWeight(in.opts.Weight, "column", c.names)
	}
	return nil
}

func noSuchWeight(weight, kind string, names []string) error {
	if len(names) == 0 {
		return fmt.Errorf("-weight %s: the file names no %s", quote(weight), kind)
	}
	return fmt.Errorf("-weight %s: no such %s among %s", quote(weight), kind, quoteList(names))
}

func quoteList(names []string) string {
	const most = 10
	var quoted []string
	for _, name := range names[:min(len(names), most)] {
		quoted = append(quoted, quote(name))
	}
	if len(names) > most {
		quoted = append(quoted, "…")
	}
	return strings.Join(quoted, ", ")
}

// noteUnused tells of columns that the user may have meant as weights.
func (c *edgeColumns) noteUnused(in *input, body []row, widest int) {
	if in.opts.Weight != "" || c.weight >= 0 && c.weight < len(c.names) {
		return
	}
	var unused tally
	for i := min(c.source, c.target); i < widest; i++ {
		if i != c.source && i != c.target && i != c.weight && (c.names == nil || slices.ContainsFunc(column(body, i), isNumber)) {
			unused.add(func() string { return columnName(c.names, i) })
		}
	}
	if c.weight < 0 {
		in.report(unused, "gave every edge weight 1 and ignored", "column", "", "-weight picks one by name or number")
	} else {
		in.report(unused, fmt.Sprintf("took column %d as the weights and ignored", c.weight+1), "other column", "", "-weight picks one by number, or none")
	}
}

// columnName names a column for a message.
func columnName(names []string, column int) string {
	if column < len(names) && names[column] != "" {
		return fmt.Sprintf("column %d, %s", column+1, quote(names[column]))
	}
	return fmt.Sprintf("column %d", column+1)
}

func isDictionary(cell string) bool { return strings.HasPrefix(cell, "{") }
