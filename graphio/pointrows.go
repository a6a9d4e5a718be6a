package graphio

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/graphio/internal/input"
	"github.com/sdpcluster/sdpcluster/graphio/internal/message"
	"github.com/sdpcluster/sdpcluster/graphio/internal/naming"
	"github.com/sdpcluster/sdpcluster/graphio/internal/numeral"
	"github.com/sdpcluster/sdpcluster/graphio/internal/table"
	"github.com/sdpcluster/sdpcluster/internal/wording"
)

// pointRows reads a text table of measurements row by row, in constant memory.
// It passes over totals, repeats of the header, and notes below the table.
type pointRows struct {
	*table.Rows
	*pointColumns
	numbers  numeral.Reader
	firstRow table.Row
	titled   []int // the columns that may call a row a total

	values []float64 // of the current row's columns that are read, with NaN for a gap
	count  int       // of the points before it
	fault  error     // of a vector in that row

	all, totalled runningSums // of the points so far, and of those before the last total
	lastLine      int
	lookalike     lookalike
	titleIsClass  bool        // a point has had a title such as Average
	footer        []table.Row // summaries and notes, which are points after all if another follows

	gaps                                 []columnGaps
	totals, calledTotals, headers, empty message.Tally
}

// columnGaps counts the cells of a column that hold no number, and the words among those.
type columnGaps struct {
	all, words message.Tally
	firstRow   int
}

func newPointRows(s *table.Sample, columns *pointColumns, top, first int) *pointRows {
	n := len(columns.read)
	r := &pointRows{pointColumns: columns, firstRow: s.Rows[first], values: make([]float64, n), gaps: make([]columnGaps, n), titled: []int{0}}
	r.all.sums, r.totalled.sums = make([]float64, n), make([]float64, n)
	if c := slices.IndexFunc(r.kinds[1:], func(kind columnKind) bool { return kind > blankColumn }); c >= 0 {
		r.titled = append(r.titled, c+1)
	}
	r.numbers = s.Numbers(r.in, first, func(c int) bool {
		return c < len(r.reasons) && (r.reasons[c] == "" || c == r.weight) && r.kinds[c] != vectorColumn && r.kinds[c] != categoryColumn
	})
	r.Rows = s.Open(r.in, top, first)
	r.Hollow, r.Blank = 0, 0
	return r
}

// each calls visit with r at each point in turn.
func (r *pointRows) each(visit func() error) error {
	for r.Next() {
		gaps, title := r.parse(), r.title()
		switch {
		case gaps > 0 && slices.EqualFunc(r.Cells, r.header, func(cell []byte, name string) bool { return string(cell) == name }):
			r.headers.AddLine(r.Line)
		case r.isTotal(title):
			r.totals.AddLine(r.Line)
			r.totalled.rows, r.lookalike.holds = r.all.rows, ""
			copy(r.totalled.sums, r.all.sums)
		case len(r.footer) < table.MaxTitleRows && (r.mayBeSummary(title) || gaps > 0 && r.isNote(gaps)):
			r.footer = append(r.footer, r.row())
		default:
			if len(r.footer)+r.Hollow+r.Blank > 0 {
				if err := r.takePassed(visit); err != nil {
					return err
				}
			}
			if err := r.take(gaps, title, visit); err != nil {
				return err
			}
		}
		r.lastLine = r.Line
	}
	if r.Err == nil {
		r.report()
	}
	return r.Err
}

// parse fills in the values, and counts those that are no numbers.
func (r *pointRows) parse() (gaps int) {
	r.fault = nil
	for j := 0; j < len(r.read); j++ {
		c := r.read[j]
		if r.kinds[c] == vectorColumn {
			length, missing := r.parseVector(j)
			j, gaps = j+length-1, gaps+missing
			continue
		}
		value, ok := numeral.ParsePlain(r.Cell(c), r.numbers.Mark)
		if !ok || r.kinds[c] == categoryColumn {
			if value, ok = r.parseSpelled(c); !ok {
				value, gaps = math.NaN(), gaps+1
			}
		}
		r.values[j] = value
	}
	return gaps
}

func (r *pointRows) parseSpelled(c int) (value float64, ok bool) {
	cell := r.Cell(c)
	if len(cell) == 0 {
		return 0, false
	}
	if r.kinds[c] == categoryColumn { // It counts as 0 in the sums that tell a row of totals.
		return 0, !isNoCategory(cell)
	}
	if r.kinds[c] == truthColumn || r.kinds[c] == flagColumn {
		if value, ok = numeral.Truth(string(cell)); ok {
			return value, true
		}
	}
	value, err := r.numbers.Parse(cell)
	return value, err == nil
}

func (r *pointRows) row() table.Row {
	return table.Row{Line: r.Line, Cells: table.ToStrings(r.Cells), Width: r.Width}
}

// takePassed goes back over the rows since the last point, now that another has come, and returns to that.
// Where rows have no names, one of empty cells may be a point, and is if there is a rule for gaps.
func (r *pointRows) takePassed(visit func() error) error {
	current, empty, gapRows := r.row(), 0, 0
	if len(r.naming) == 0 {
		if empty = r.Hollow; r.in.Missing != input.RefuseMissing {
			empty, gapRows = 0, r.Hollow
		}
		if len(r.kinds) == 1 && r.count > 0 {
			empty += r.Blank
		}
	}
	for range empty {
		r.empty.Add(func() string { return fmt.Sprint("above line ", r.Line) })
	}
	for i := range len(r.footer) + gapRows {
		row := table.Row{Line: current.Line - 1, Cells: make([]string, len(r.kinds)), Width: len(r.kinds)}
		if i < len(r.footer) {
			row = r.footer[i]
		}
		if err := r.take(r.moveTo(row), r.title(), visit); err != nil {
			return err
		}
	}
	r.footer, r.Hollow, r.Blank = nil, 0, 0
	r.moveTo(current)
	return nil
}

// moveTo makes a row the current one, and parses it.
func (r *pointRows) moveTo(row table.Row) (gaps int) {
	r.Line, r.Width, r.Cells = row.Line, row.Width, nil
	for _, cell := range row.Cells {
		r.Cells = append(r.Cells, []byte(cell))
	}
	return r.parse()
}

// take checks the current row, and hands it on.
func (r *pointRows) take(gaps int, title rowTitle, visit func() error) error {
	width := len(r.kinds)
	switch {
	case len(r.Cells) > width:
		return r.Errorf("expected %s, found %d: quote a cell that holds the separator", message.Counted(width, "column"), len(r.Cells))
	case r.fault != nil:
		return r.Errorf("row %d, %w", r.count+1, r.fault)
	case gaps > 0 && len(r.Cells) < width && r.Separator == ' ' && r.in.Missing != input.RefuseMissing:
		return r.Errorf("expected %s, found %d, and spaces do not show which is missing: write NA in its place", message.Counted(width, "column"), len(r.Cells))
	}
	if r.titleIsClass = r.titleIsClass || title != plainTitle; title == totalTitle {
		r.calledTotals.AddLine(r.Line)
	}
	r.lookalike.judge(r.values, r.all)
	for j, value := range r.values {
		if math.IsNaN(value) {
			if err := r.countGap(j); err != nil {
				return r.Errorf("row %d, %s: %w", r.count+1, message.ColumnName(r.header, r.read[j]), err)
			}
			value = 0
		}
		r.all.sums[j] += value
	}
	if r.weight >= 0 {
		if err := r.checkWeight(r.values[len(r.values)-1]); err != nil {
			return r.Errorf("row %d, %s: %w", r.count+1, message.ColumnName(r.header, r.weight), err)
		}
	}
	if err := visit(); err != nil {
		return r.Errorf("%w", err)
	}
	r.count++
	r.all.rows++
	return nil
}

// countGap notes a cell without a number. A word is a gap only once the user has said what to do with gaps.
func (r *pointRows) countGap(j int) error {
	c, gaps := r.read[j], &r.gaps[j]
	if cell := string(r.Cell(c)); r.kinds[c] != vectorColumn && !numeral.IsGap(cell) {
		_, err := r.numbers.Parse(r.Cell(c))
		switch {
		case !numeral.IsText(cell):
			return err
		case r.in.Missing == input.RefuseMissing && !r.isOpen(c):
			return wording.Errorf("%w; mend it, or count it as missing with %v or %v", err, wording.DropMissing, wording.MeanMissing)
		}
		gaps.words.Add(func() string { return fmt.Sprintf("line %d, %s", r.Line, message.Quote(cell)) })
	}
	gaps.all.Add(func() string {
		gaps.firstRow = r.count
		return fmt.Sprintf("line %d: row %d, %s: the value is missing (found %s)", r.Line, r.count+1, message.ColumnName(r.header, c), message.Quote(r.Cell(c)))
	})
	return nil
}

// cellOf returns the current row's cell for value j.
func (r *pointRows) cellOf(j int) string { return string(r.Cell(r.read[j])) }

// nameIn returns the current row's name in a column, where 7.0 is the id 7.
func (r *pointRows) nameIn(c int) string {
	name := string(r.Cell(c))
	if r.kinds[c] == idColumn && !numeral.IsCount(name) {
		return naming.Folded(name)
	}
	return name
}

func (r *pointRows) report() {
	in := r.in
	r.Rows.Report(in)
	r.numbers.Report(&in.Notices)
	if r.headers.Count > 0 {
		in.Remarkf("skipped %s of the header (first: %s)", message.Counted(r.headers.Count, "repeat"), r.headers.First)
	}
	if r.totals.Count == 1 {
		in.Notef("skipped %s, which holds the columns' totals", r.totals.First)
	} else {
		in.Report(r.totals, "skipped", "row", " of totals", "")
	}
	in.Report(r.empty, "skipped", "empty row", " among the points", "write NA in one that is a point")
	in.Report(r.calledTotals, "kept", "row", " called a total, whose numbers are not the sums of those above", "remove any that is no point")
	if r.lookalike.holds != "" && r.calledTotals.Count == 0 && slices.ContainsFunc(r.all.sums, func(sum float64) bool { return sum != 0 }) {
		in.Notef("kept the last row, though it holds the %s of those above; remove it if it is no point", r.lookalike.holds)
	}
	if len(r.footer) > 0 {
		first := fmt.Sprintf("line %d, %s", r.footer[0].Line, message.Quote(r.footer[0].String()))
		in.Report(message.Tally{Count: len(r.footer), First: first}, "skipped", "line", " of notes or totals below the table", "")
	}
}

// reportWords tells of the words that were counted as gaps in the columns that are used.
func reportWords(in *input.File, gaps []columnGaps) {
	var words message.Tally
	for _, column := range gaps {
		words = message.Tally{Count: words.Count + column.words.Count, First: cmp.Or(words.First, column.words.First)}
	}
	in.Report(words, "counted", "cell", " of text as missing", "")
}
