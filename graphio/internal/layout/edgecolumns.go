package layout

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/sdpcluster/sdpcluster/graphio/internal/input"
	"github.com/sdpcluster/sdpcluster/graphio/internal/list"
	"github.com/sdpcluster/sdpcluster/graphio/internal/message"
	"github.com/sdpcluster/sdpcluster/graphio/internal/numeral"
	"github.com/sdpcluster/sdpcluster/graphio/internal/table"
	"github.com/sdpcluster/sdpcluster/graphio/internal/text"
)

// EdgeColumns says where an edge list keeps what.
type EdgeColumns struct {
	Source, Target int
	Weight         int      // -1 for none
	Names          []string // from the header, if any
	Widest         int      // the most cells that a row may have; 0 for any number
}

var (
	placeholderName = text.Pattern(`^((?i:v|x|column|col|var|unnamed:|\.\.\.) ?\d+|\d*)$`)
	timeName        = text.Pattern(`(?i)time|date|year|^(unix)?ts?$`)
	indexName       = text.Pattern(`^(?i:|id|index|row|no\.?|n|#|x|unnamed: 0|edge_?id)$`)
)

// IsPlaceholder reports whether the name is what R, pandas or Excel call a column that has none.
func IsPlaceholder(name string) bool { return placeholderName().MatchString(name) }

// FindEdgeColumns picks the columns, given the header, which may be nil, and the rows below it.
func FindEdgeColumns(s *table.Sample, in *input.File, header []string, body []table.Row) (EdgeColumns, error) {
	c := EdgeColumns{Source: 0, Target: 1, Weight: -1, Names: header}
	widest := 0
	for _, r := range body {
		widest = max(widest, len(r.Cells))
	}
	numbered := len(body) > 0 && numeral.CountUp(table.Column(body, 0))
	if header == nil {
		c.Names = namesInComment(s, in.Options, widest)
	} else if hasRowNames(in.Options, header, body) {
		c.Names = append([]string{""}, header...)
	}
	if len(c.Names) > 2 {
		c.Widest = len(c.Names)
	}
	if source, target, ok := namedEnds(c.Names); ok {
		c.Source, c.Target = source, target
	} else if len(c.Names) > 2 && (c.Names[0] == "" || numbered && indexName().MatchString(c.Names[0]) && in.Options.WeightIndex(c.Names) != 2) {
		c.Source, c.Target = 1, 2
	}
	if err := c.findWeight(in, body); err != nil {
		return c, err
	}
	c.noteUnused(in, body, widest)
	return c, nil
}

// hasRowNames reports whether each row starts with a number that the header
// does not name, as R's write.table leaves it.
func hasRowNames(opts input.Options, header []string, body []table.Row) bool {
	if len(body) == 0 || !list.All(body, func(r table.Row) bool { return len(r.Cells) == len(header)+1 }) {
		return false
	}
	firsts, textInThird := table.Column(body, 0), !numeral.AreNumeric(table.Column(body, 2))
	if numeral.CountUp(firsts) {
		return len(header) > 2 || len(body) > 3 || textInThird
	}
	return opts.WeightIndex(header) == 2 && textInThird && list.All(firsts, numeral.IsNumber) && list.AreDistinct(firsts)
}

// namesInComment returns the last comment above the data if it names the
// columns in a way that changes the weights.
func namesInComment(s *table.Sample, opts input.Options, widest int) []string {
	names := s.Comment.Cells
	if len(names) != widest || widest < 3 {
		return nil
	}
	_, _, named := namedEnds(names)
	if weight := opts.WeightIndex(names); weight >= 2 || named && (weight >= 0 || timeName().MatchString(names[2])) {
		return names
	}
	return nil
}

func (c *EdgeColumns) findWeight(in *input.File, body []table.Row) error {
	if in.Options.Unweighted() {
		return nil
	}
	third := max(c.Source, c.Target) + 1
	c.Weight = in.Options.WeightIndex(c.Names)
	switch number, err := strconv.Atoi(in.Options.Weight); {
	case c.Weight >= 0:
		for c.Source == c.Weight || c.Target == c.Weight || c.Source == c.Target { // The ends are the other columns.
			if c.Source == c.Weight {
				c.Source++
			} else {
				c.Target++
			}
		}
	case in.Options.Weight == "":
		cells := table.Column(body, third)
		isLabel := slices.ContainsFunc(cells, numeral.IsText) && !slices.ContainsFunc(cells, numeral.IsNumber) && !slices.ContainsFunc(cells, isDictionary)
		// Text in only some rows, or in a lone row, is more likely a slip than a column.
		isLabel = isLabel && list.Count(cells, numeral.IsText) > max(1, len(cells)/2)
		if !isLabel && (third >= len(c.Names) && c.Widest == 0 || third < len(c.Names) && IsPlaceholder(c.Names[third])) {
			c.Weight = third
		}
	case err == nil && number >= 1:
		c.Weight = number - 1
		if c.Weight == c.Source || c.Weight == c.Target || !slices.ContainsFunc(body, func(r table.Row) bool { return r.Cell(c.Weight) != "" }) {
			return fmt.Errorf("-weight %d: that column holds no weights", number)
		}
	case slices.ContainsFunc(table.Column(body, third), isDictionary):
		c.Weight = third
	default:
		return input.NoSuchWeight(in.Options.Weight, "column", c.Names)
	}
	return nil
}

// noteUnused tells of columns that the user may have meant as weights.
func (c *EdgeColumns) noteUnused(in *input.File, body []table.Row, widest int) {
	if in.Options.Weight != "" || c.Weight >= 0 && c.Weight < len(c.Names) {
		return
	}
	var unused message.Tally
	for i := min(c.Source, c.Target); i < widest; i++ {
		if i != c.Source && i != c.Target && i != c.Weight && (c.Names == nil || slices.ContainsFunc(table.Column(body, i), numeral.IsNumber)) {
			unused.Add(func() string { return message.ColumnName(c.Names, i) })
		}
	}
	if c.Weight < 0 {
		in.Report(unused, "gave every edge weight 1 and ignored", "column", "", "-weight picks one by name or number")
	} else {
		in.Report(unused, fmt.Sprintf("took column %d as the weights and ignored", c.Weight+1), "other column", "", "-weight picks one by number, or none")
	}
}

func isDictionary(cell string) bool { return strings.HasPrefix(cell, "{") }
