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
	"github.com/sdpcluster/sdpcluster/graphio/internal/text"
	"github.com/sdpcluster/sdpcluster/internal/wording"
)

func (f *columnFinder) findWeight() error {
	in := f.in
	if in.Unweighted() {
		return nil
	}
	third := max(f.Source, f.Target) + 1
	hasDictionaries := slices.ContainsFunc(table.Column(f.rows, third), isDictionary)
	switch number, err := strconv.Atoi(in.Weight); {
	case in.WeightIndex(f.Names) >= 0 && (in.Weight != "" || !f.holdsNodes(in.WeightIndex(f.Names))):
		if f.Weight = in.WeightIndex(f.Names); f.holdsNodes(f.Weight) {
			return wording.Errorf("%v %s: that column holds nodes", wording.Weight, message.Quote(in.Weight))
		}
	case err == nil && number >= 1:
		f.Weight = number - 1
		if f.holdsNodes(f.Weight) || !slices.ContainsFunc(f.rows, func(r table.Row) bool { return r.Cell(f.Weight) != "" }) {
			return wording.Errorf("%v: that column holds no weights", wording.WeightIn(number))
		}
	case hasDictionaries && (in.Weight != "" || f.isUnnamed(third)):
		f.Weight = third
		return f.findKey()
	case in.Weight != "":
		return input.NoSuchWeight(in.Weight, "column", f.Names)
	case f.isUnnamed(third) && !f.isLabel(third) && !(in.Distances && third >= f.width):
		f.Weight = third
		f.noteOddWeights()
	case in.Distances:
		return f.findDistance()
	case f.namesAreLoose && f.identifies(third) && f.column(third).numeric:
		f.in.Notef("took no weights from %s, which the comment above calls an id; %v takes them", message.ColumnName(f.Names, third), wording.WeightIn(third+1))
	}
	return nil
}

func (f *columnFinder) holdsNodes(c int) bool { return c == f.Source || c == f.Target }

// isUnnamed reports whether no header gives the column a meaning other than weights.
func (f *columnFinder) isUnnamed(c int) bool {
	if c >= len(f.Names) {
		return f.Widest == 0
	}
	name := f.Names[c]
	return IsPlaceholder(name) || naming.Folded(name) == "0" || f.namesAreLoose && !f.identifies(c) && !timeName().MatchString(name)
}

// identifies reports whether the header calls the column an id, or something that each end has.
func (f *columnFinder) identifies(c int) bool {
	return c < len(f.Names) && (naming.IsID(f.Names[c]) || f.Names[c] == "" && c == 0 ||
		slices.ContainsFunc(pairedNames(f.Names), func(p namePair) bool { return p.a == c || p.b == c }))
}

// isLabel reports whether a column is text. Text in only some rows, or in a lone row, is more likely a slip.
func (f *columnFinder) isLabel(c int) bool {
	cells := table.Column(f.rows, c)
	return !slices.ContainsFunc(cells, numeral.IsNumber) && list.Count(cells, numeral.IsText) > max(1, len(cells)/2)
}

// numericColumns lists those that could hold weights.
func (f *columnFinder) numericColumns() (columns []int) {
	for c := range f.width {
		if !f.holdsNodes(c) && slices.ContainsFunc(f.rows, func(r table.Row) bool { return numeral.IsNumber(r.Cell(c)) }) && !f.identifies(c) {
			columns = append(columns, c)
		}
	}
	return columns
}

func (f *columnFinder) findDistance() error {
	columns := slices.DeleteFunc(f.numericColumns(), func(c int) bool { return !f.column(c).numeric })
	names := make([]string, len(columns))
	for i, c := range columns {
		if names[i] = strconv.Itoa(c + 1); c < len(f.Names) {
			names[i] = cmp.Or(f.Names[c], names[i])
		}
	}
	if err := input.OnlyDistance(names); err != nil {
		return err
	}
	f.Weight = columns[0]
	f.in.Remarkf("took %s as the distances", message.ColumnName(f.Names, f.Weight))
	return nil
}

func isDictionary(cell string) bool { return strings.HasPrefix(cell, "{") }

func endsWithDictionary(r table.Row) bool { return strings.HasSuffix(r.Cells[len(r.Cells)-1], "}") }

// DictionaryItem matches 'key': value, where NumPy 2 writes np.float64(value).
var DictionaryItem = text.Pattern(`['"]([^'"]*)['"]\s*:\s*(?:np\.\w+\()?['"]?([^,}'")]*)`)

// findKey looks at networkx's dictionaries, in case none has a usual key for its weight.
func (f *columnFinder) findKey() error {
	const mostKeys = 20
	var keys []string
	for _, cell := range table.Column(f.rows, f.Weight) {
		for _, item := range DictionaryItem().FindAllStringSubmatch(cell, -1) {
			if f.in.WeightIndex(item[1:2]) == 0 {
				return nil
			}
			if len(keys) < mostKeys && !slices.Contains(keys, item[1]) && numeral.IsNumber(item[2]) && !naming.IsID(item[1]) {
				keys = append(keys, item[1])
			}
		}
	}
	switch {
	case f.in.Weight != "":
	case f.in.Distances:
		if err := input.OnlyDistance(keys); err != nil {
			return err
		}
		f.WeightKey = keys[0]
		f.in.Remarkf("took the attribute %s as the distances", message.Quote(f.WeightKey))
	case len(keys) > 0:
		f.in.Notef("ignored the attributes %s; %v picks one as the weights", message.QuoteList(keys), wording.Weight)
	}
	return nil
}

// noteOddWeights tells of unnamed weights that may be something else.
func (f *columnFinder) noteOddWeights() {
	switch c := f.column(f.Weight); {
	case c.all(isTimestamp), len(c.cells) > 2 && c.all(isYear):
		f.in.Notef("took column %d as the weights, though it looks like timestamps (first: %s); %v gives every edge weight 1",
			f.Weight+1, message.Quote(c.cells[0]), wording.NoWeight)
	case f.Names == nil && FindAdjacency(f.sample, f.in) != NoAdjacency:
		f.in.Notef("took column %d as the weights, though the rows may be adjacency lists; %v reads each as a node and its neighbours", f.Weight+1, wording.AdjacencyList)
	}
}

// noteUnused tells of columns that the user may have meant as weights.
func (f *columnFinder) noteUnused() {
	if in := f.in; in.Weight != "" || f.Weight >= 0 && (in.WeightIndex(f.Names) == f.Weight || !f.isUnnamed(f.Weight)) {
		return
	}
	var unused message.Tally
	var likely []string
	numeric := f.numericColumns()
	for c := range f.width {
		_, isNumeric := slices.BinarySearch(numeric, c)
		before := c < max(f.Source, f.Target)
		if c == f.Weight || f.holdsNodes(c) || !isNumeric && (f.Names != nil || before) || before && (f.isAside(c) || f.column(c).ticks()) {
			continue
		}
		unused.Add(func() string { return message.ColumnName(f.Names, c) })
		if unused.Count > 1 && c < len(f.Names) && measureName().MatchString(naming.Plain(f.Names[c])) {
			likely = append(likely, f.Names[c])
		}
	}
	example := ""
	if likely != nil {
		example = ", such as " + message.QuoteList(likely)
	}
	if f.Weight < 0 || f.Weight >= f.width {
		f.in.Report(unused, "gave every edge weight 1 and ignored", "column", "", "%v picks one by name or number%s", wording.Weight, example)
	} else {
		f.in.Report(unused, fmt.Sprintf("took column %d as the weights and ignored", f.Weight+1), "other column", "", "%v picks one by number, or none%s", wording.Weight, example)
	}
}
