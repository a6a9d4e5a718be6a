package graphio

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/sdpcluster/sdpcluster/graphio/internal/input"
	"github.com/sdpcluster/sdpcluster/graphio/internal/layout"
	"github.com/sdpcluster/sdpcluster/graphio/internal/list"
	"github.com/sdpcluster/sdpcluster/graphio/internal/message"
	"github.com/sdpcluster/sdpcluster/graphio/internal/numeral"
	"github.com/sdpcluster/sdpcluster/graphio/internal/table"
	"github.com/sdpcluster/sdpcluster/internal/wording"
)

// columnKind is what the first rows show a column to hold.
type columnKind int

const (
	numberColumn   columnKind = iota
	dayLikeColumn             // measurements that may be dates
	vectorColumn              // a vector in each cell
	categoryColumn            // of Options.Categories
	flagColumn                // likewise, but true and false
	blankColumn               // gaps alone so far, so that the later rows decide
	idColumn                  // numbers that measure nothing
	dateColumn                // dates as numbers
	truthColumn               // true and false
	declaredColumn            // the file itself says that it holds no measurements
	mixedColumn               // more words than numbers
	textColumn
)

// The reasons for leaving a column out.
var kindReasons = [...]string{
	blankColumn: "no values", idColumn: "an id", dateColumn: "dates", truthColumn: "true or false", declaredColumn: "a class or text", mixedColumn: "mostly text", textColumn: "text",
}

const (
	droppedReason  = "as asked"
	unchosenReason = "not chosen"
	weightReason   = "the weights"
	labelReason    = "the labels"
	namesReason    = "the rows' names"
)

var errNoMeasurements = errors.New("expected a column of numbers, found none")

// pointColumns says what becomes of each column of a table of measurements.
type pointColumns struct {
	in      *input.File
	header  []string // nil if there is none
	kinds   []columnKind
	reasons []string // empty for a coordinate

	read   []int // the coordinates, and then the weight if there is one
	weight int   // -1 for none
	label  int   // of Options.LabelColumn
	naming []int // those that may name the rows, the likeliest first

	codes     map[int]map[string]int // of each category's values
	fewValues []int                  // the columns that are left out, and would do as categories
}

func kindsOfColumns(in *input.File, header []string, width int, body []table.Row) []columnKind {
	kinds, isFirst := make([]columnKind, width), true
	isTruth := func(cell string) bool {
		_, ok := numeral.Truth(cell)
		return ok
	}
	for c := range kinds {
		cells := table.Column(body, c)
		numbers, words := list.Count(cells, numeral.IsNumber), 0
		if numbers < len(cells) {
			words = list.Count(cells, numeral.IsWord)
		}
		switch {
		case words > numbers && list.Count(cells, isTruth) == words:
			kinds[c] = truthColumn
		case slices.Contains(in.TextColumns, c):
			kinds[c] = declaredColumn
		case words > 0 && numbers == 0:
			kinds[c] = textColumn
		case words > numbers:
			kinds[c] = mixedColumn
		case numbers == 0:
			kinds[c] = blankColumn
		default:
			switch dates, dayLike := layout.HoldsDates(table.Row{Cells: header}.Cell(c), cells); {
			case dates:
				kinds[c] = dateColumn
			case layout.HoldsIDs(header, c, cells, isFirst):
				kinds[c] = idColumn
			case dayLike:
				kinds[c] = dayLikeColumn
			}
			isFirst = false
		}
	}
	return kinds
}

// chooseColumns applies the options, or else takes the columns of a model. The body is nil for an array.
func chooseColumns(in *input.File, header []string, kinds []columnKind, body []table.Row, ofModel []string) (*pointColumns, error) {
	p := &pointColumns{in: in, header: header, kinds: kinds, reasons: make([]string, len(kinds)), weight: -1, codes: map[int]map[string]int{}}
	chosen, err := p.findChosen(ofModel)
	if err != nil {
		return nil, err
	}
	if err := p.setAside(chosen); err != nil {
		return nil, err
	}
	if chosen, err = p.markCategories(chosen, body, ofModel); err != nil {
		return nil, err
	}
	if chosen == nil {
		chosen = p.measured()
	}
	isRead := make([]bool, len(kinds))
	for _, c := range chosen {
		if p.reasons[c] == "" && kinds[c] == textColumn {
			return nil, message.LineError(body[0].Line, "%s holds text, such as %s, and no numbers", message.ColumnName(header, c), message.Quote(body[0].Cell(c)))
		}
		if p.reasons[c] == "" {
			if kinds[c] == dayLikeColumn && in.Columns == nil && ofModel == nil {
				in.Notef("took %s as a measurement, though it may hold dates; %v leaves it out", message.ColumnName(header, c), wording.Drop)
			}
			p.read, isRead[c] = append(p.read, c), true
		}
	}
	for c, kind := range kinds {
		if isRead[c] || p.reasons[c] != "" {
			continue
		}
		if p.reasons[c] = kindReasons[kind]; in.Columns != nil || ofModel != nil {
			p.reasons[c] = unchosenReason
		}
		if kind > truthColumn && hasFewValues(table.Column(body, c)) {
			p.fewValues = append(p.fewValues, c)
		}
		const mostCandidates = 2
		if (kind == idColumn || kind > truthColumn) && len(p.naming) < mostCandidates && list.AreDistinct(namesIn(body, c)) {
			p.naming = append(p.naming, c)
		}
	}
	if in.Columns != nil && p.read == nil && in.LabelColumn == "" {
		return nil, wording.Errorf("%v leaves out every one of %v", wording.Drop, wording.Columns)
	}
	if p.weight >= 0 {
		p.read = append(p.read, p.weight)
	}
	return p, nil
}

// namesIn returns a column's cells, but for the rows of totals and notes that may end the table.
func namesIn(body []table.Row, c int) []string {
	cells := table.Column(body, c)
	for len(cells) > 1 && (cells[len(cells)-1] == "" || cells[len(cells)-1] == cells[len(cells)-2] && body[len(cells)-1].Filled() == 1) {
		cells = cells[:len(cells)-1]
	}
	return cells
}

// findChosen returns the columns that were asked for, or nil.
func (p *pointColumns) findChosen(ofModel []string) (chosen []int, err error) {
	free := slices.Clone(p.header) // A name that comes again means the next column of that name.
	for _, name := range ofModel {
		c := len(chosen) // A wide table's columns seldom move, and a search for each would take long.
		if c >= len(free) || free[c] != name {
			c = table.IndexOfName(free, name)
		}
		if number, err := strconv.Atoi(strings.TrimPrefix(name, "column ")); c < 0 && err == nil && number >= 1 && number <= len(p.kinds) && name == unnamedColumn(number-1) {
			if c = number - 1; c < len(p.header) && p.header[c] != "" {
				p.in.Notef("took %s by its place, since the model has no name for it", message.ColumnName(p.header, c))
			}
		}
		switch {
		case c < 0 && p.header == nil:
			return nil, fmt.Errorf("the model needs the column %s, but the table has %s and no header", message.Quote(name), message.Counted(len(p.kinds), "column"))
		case c < 0:
			return nil, fmt.Errorf("the model needs the column %s, but the table has only %s", message.Quote(name), message.QuoteList(p.header))
		case c < len(free):
			free[c] = ""
		}
		chosen = append(chosen, c)
	}
	for _, name := range p.in.Columns {
		c, err := table.FindColumn(wording.Columns, name, p.header, len(p.kinds))
		if err != nil {
			return nil, err
		}
		if slices.Contains(chosen, c) {
			return nil, wording.Errorf("%v gives %s twice", wording.Columns, message.ColumnName(p.header, c))
		}
		chosen = append(chosen, c)
	}
	return chosen, nil
}

// setAside marks the columns that are dropped, and those of the labels and the weights.
func (p *pointColumns) setAside(chosen []int) (err error) {
	for _, name := range p.in.Drop {
		c, err := table.FindColumn(wording.Drop, name, p.header, len(p.kinds))
		if err != nil {
			return err
		}
		p.reasons[c] = droppedReason
	}
	if p.in.LabelColumn != "" {
		if p.label, err = table.FindColumn(wording.LabelColumn, p.in.LabelColumn, p.header, len(p.kinds)); err != nil {
			return err
		}
		p.reasons[p.label] = labelReason
	}
	if p.in.Weight == "" || p.in.Unweighted() {
		return nil
	}
	if p.weight, err = table.FindColumn(wording.Weight, p.in.Weight, p.header, len(p.kinds)); err != nil {
		return err
	}
	if p.kinds[p.weight] == vectorColumn {
		return wording.Errorf("%v has %s, which holds vectors", wording.Weight, message.ColumnName(p.header, p.weight))
	}
	if slices.Contains(chosen, p.weight) {
		return wording.Errorf("%s is in both %v and %v, but a weight is no coordinate", message.ColumnName(p.header, p.weight), wording.Columns, wording.Weight)
	}
	p.reasons[p.weight] = weightReason
	return nil
}

// measured lists the columns that may hold measurements. Where only ids or dates do, the last is taken for one.
func (p *pointColumns) measured() (columns []int) {
	lastID, found := -1, false
	for c, kind := range p.kinds {
		switch {
		case p.reasons[c] != "":
		case kind == idColumn, kind == dateColumn:
			lastID = c
		case kind <= blankColumn:
			columns, found = append(columns, c), found || kind != blankColumn
		}
	}
	if !found && lastID >= 0 {
		columns = append(columns, lastID)
		slices.Sort(columns)
	}
	return columns
}

// coordinates returns the columns that are read, less that of the weights.
func (p *pointColumns) coordinates() []int {
	if p.weight >= 0 {
		return p.read[:len(p.read)-1]
	}
	return p.read
}

// isOpen reports whether the later rows decide if a column is used.
func (p *pointColumns) isOpen(c int) bool {
	return p.kinds[c] == blankColumn && p.in.Columns == nil && c != p.weight
}

func unnamedColumn(c int) string { return "column " + strconv.Itoa(c+1) }

func (p *pointColumns) name(c int) string {
	if c < len(p.header) {
		return cmp.Or(p.header[c], unnamedColumn(c))
	}
	return unnamedColumn(c)
}

// leftOut lists the columns that are no coordinates, and tells of those that the user did not ask to leave out.
func (p *pointColumns) leftOut(namedBy int) (columns []LeftOutColumn) {
	var texts, truths message.Tally
	var few []string
	for c, reason := range p.reasons {
		name := message.ColumnName(p.header, c)
		switch isID := reason == kindReasons[idColumn]; {
		case reason == "":
			continue
		case c == namedBy && isID:
			p.in.Notef("took %s as the rows' names, not as a measurement, since it only numbers them; %v brings it back", name, wording.Columns)
		case c == namedBy:
			p.in.Remarkf("took the %s in %s as the rows' names; %v leaves it out", map[bool]string{true: "ids", false: "text"}[p.kinds[c] == idColumn], name, wording.Drop)
			reason = namesReason
		case reason == kindReasons[dateColumn]:
			p.in.Notef("left out %s, which looks like dates; %v brings it back", name, wording.Columns)
		case isID:
			p.in.Notef("left out %s, which looks like an id; %v brings it back", name, wording.Columns)
		case reason == kindReasons[blankColumn] && p.name(c) != unnamedColumn(c):
			p.in.Notef("skipped %s, which has no values", name)
		case reason == kindReasons[blankColumn]:
			p.in.Remarkf("skipped %s, which is empty", name)
		case reason == kindReasons[mixedColumn]:
			p.in.Notef("skipped %s, which has more text than numbers; %v takes it, and %v says what to do about the text", name, wording.Columns, wording.Missing)
		case reason == kindReasons[truthColumn]:
			truths.Add(func() string { return name })
		case reason == kindReasons[textColumn], reason == kindReasons[declaredColumn]:
			texts.Add(func() string { return name })
		}
		if (reason == kindReasons[textColumn] || reason == kindReasons[declaredColumn]) && slices.Contains(p.fewValues, c) {
			few = append(few, p.name(c))
		}
		columns = append(columns, LeftOutColumn{p.name(c), reason})
	}
	p.in.Report(texts, "skipped", "text column", "", "%v leaves one out without this notice", wording.Drop)
	p.in.Report(truths, "skipped", "column", " of true and false", "%v takes one as 1 and 0, and so does %v", wording.Columns, wording.Categories)
	if few != nil && !p.in.Transpose {
		p.in.Remarkf("%v can use a column of a few text values, such as %s", wording.Categories, message.QuoteList(few))
	}
	return columns
}
