package graphio

import (
	"cmp"
	"maps"
	"math"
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

// A Category is a column of the table that became a coordinate of 0 or 1 for each of its values.
type Category struct {
	Column string
	// Index is the place of its first coordinate in Points.Columns.
	Index int
	// Values is nil for a column of true and false, which is one coordinate.
	Values []string
}

const mostCategoryValues = 1000

// isNoCategory is narrower than a gap among numbers, since "None" may be a plan and "NA" a region.
func isNoCategory[T string | []byte](cell T) bool { return len(cell) == 0 || string(cell) == "?" }

// hasFewValues reports whether the cells would do as a category.
func hasFewValues(cells []string) bool {
	const few = 20
	distinct := len(slices.Compact(slices.Sorted(slices.Values(cells))))
	return distinct > 1 && distinct <= min(few, len(cells)/2)
}

// markCategories gives the columns of Options.Categories their kind, and adds them to any that were chosen.
func (p *pointColumns) markCategories(chosen []int, body []table.Row, ofModel []string) ([]int, error) {
	for _, name := range p.in.Categories {
		c, err := table.FindColumn(wording.Categories, name, p.header, len(p.kinds))
		if at := slices.Index(ofModel, name); at >= 0 {
			c, err = chosen[at], nil
		}
		switch {
		case err != nil:
			return nil, err
		case p.reasons[c] != "" || p.kinds[c] == vectorColumn:
			return nil, wording.Errorf("%v has %s, which is left out (%s)", wording.Categories, message.ColumnName(p.header, c), cmp.Or(p.reasons[c], "it holds vectors"))
		case p.kinds[c] == flagColumn || ofModel == nil && p.kinds[c] == truthColumn && list.All(table.Column(body, c), func(cell string) bool { return numeral.IsBoolean(cell) || isNoCategory(cell) }):
			p.kinds[c] = flagColumn
		default:
			p.kinds[c] = categoryColumn
		}
		if chosen != nil && !slices.Contains(chosen, c) {
			chosen = append(chosen, c)
		}
	}
	return chosen, nil
}

// code returns the number of a value in the column of categories c, by order of first appearance.
func (p *pointColumns) code(c int, value string) (float64, error) {
	if p.codes[c] == nil {
		p.codes[c] = map[string]int{}
	}
	code, known := p.codes[c][value]
	if known {
		return float64(code), nil
	}
	if code = len(p.codes[c]); code == mostCategoryValues {
		return 0, wording.Errorf("%s has over %d different values, too many for %v: leave it out, or group its rare values", message.ColumnName(p.header, c), mostCategoryValues, wording.Categories)
	}
	p.codes[c][value] = code
	return float64(code), p.in.HoldEntry(len(value), "the categories")
}

// valueOf undoes code.
func (p *pointColumns) valueOf(c int, code float64) string {
	for value, own := range p.codes[c] {
		if float64(own) == code {
			return value
		}
	}
	return ""
}

// encode puts the codes of a row's categories among its values.
func (p *pointColumns) encode(values []float64, cell func(j int) string) (err error) {
	for j := 0; j < len(values) && err == nil && p.in.Categories != nil; j++ {
		if c := p.read[j]; p.kinds[c] == categoryColumn && !math.IsNaN(values[j]) {
			values[j], err = p.code(c, cell(j))
		}
	}
	return err
}

// cellsOf returns the cells of an array's row as text.
func cellsOf(row []float64) func(j int) string {
	return func(j int) string { return strconv.FormatFloat(row[j]+0, 'f', -1, 64) }
}

// valuesOf returns those of a category, sorted whatever their letter case.
func (p *pointColumns) valuesOf(c int) []string {
	return slices.SortedFunc(maps.Keys(p.codes[c]), func(a, b string) int {
		return cmp.Or(strings.Compare(naming.Folded(a), naming.Folded(b)), strings.Compare(a, b))
	})
}

// oneHot turns each column of codes into one for each value.
func (t *pointTable) oneHot() error {
	if len(t.codes) == 0 {
		return nil
	}
	var read []int
	var gaps []columnGaps
	starts, places := make([]int, len(t.read)), make([][]int, len(t.read))
	for j, c := range t.read {
		values := t.valuesOf(c)
		starts[j], places[j] = len(read), make([]int, len(values))
		var alike message.Tally
		for at, value := range values {
			if places[j][t.codes[c][value]] = at; at > 0 && naming.Folded(value) == naming.Folded(values[at-1]) {
				alike.Add(func() string { return message.QuoteApart(value, values[at-1]) })
			}
		}
		t.in.Report(alike, "kept", "value", " of "+message.ColumnName(t.header, c)+" apart from another that is spelled almost the same", "")
		for range max(len(values), 1) {
			read, gaps = append(read, c), append(gaps, t.gaps[j])
		}
	}
	data, err := newCells(t.in, t.rows, len(read))
	if err != nil {
		return err
	}
	for at, x := range t.data {
		j := at % len(t.read)
		switch cells := data[at/len(t.read)*len(read)+starts[j]:]; {
		case len(places[j]) == 0:
			cells[0] = x
		case math.IsNaN(x):
			for place := range places[j] {
				cells[place] = x
			}
		default:
			cells[places[j][int(x)]] = 1
		}
	}
	t.read, t.gaps, t.data = read, gaps, data
	return nil
}

// newCells returns a table of zeros, if the limit on memory allows.
func newCells(in *input.File, rows, cols int) ([]float64, error) {
	if err := cmp.Or(in.CheckDenseSize(int64(rows), int64(cols)), in.Hold(8*float64(rows)*float64(cols), "the matrix")); err != nil {
		return nil, err
	}
	return make([]float64, rows*cols), nil
}

// nameCoordinates sets the Columns and the Categories.
func (p *pointColumns) nameCoordinates(points *Points) {
	for j := 0; j < len(p.coordinates()); j = len(points.Columns) {
		c := p.read[j]
		switch name := p.name(c); p.kinds[c] {
		case vectorColumn:
			for at := range p.span(j) {
				points.Columns = append(points.Columns, elementName(name, at))
			}
		case categoryColumn:
			values := p.valuesOf(c)
			points.Categories = append(points.Categories, Category{name, j, values})
			for _, value := range values {
				points.Columns = append(points.Columns, name+"="+value)
			}
		case flagColumn:
			points.Categories = append(points.Categories, Category{Column: name, Index: j})
			fallthrough
		default:
			points.Columns = append(points.Columns, name)
		}
	}
}

// A knownCategory finds the values of new rows among a model's.
type knownCategory struct {
	Category
	places  map[string]int // of each value, and of each folded one that is not taken
	unknown message.Tally
}

func newKnownCategory(category Category) *knownCategory {
	k := &knownCategory{Category: category, places: map[string]int{}}
	for at, value := range category.Values {
		k.places[naming.Folded(value)] = at
	}
	for at, value := range category.Values {
		k.places[value] = at
	}
	return k
}

// appendOneHot appends a value's coordinates. They all are x, which is 0 or NaN, but for that of a known value.
func (k *knownCategory) appendOneHot(point []float64, x float64, value string) []float64 {
	first := len(point)
	for range k.Values {
		point = append(point, x)
	}
	at, known := k.places[value]
	if !known {
		at, known = k.places[naming.Folded(value)]
	}
	if x == 0 && known {
		point[first+at] = 1
	} else if x == 0 {
		k.unknown.Add(func() string { return message.Quote(value) })
	}
	return point
}
