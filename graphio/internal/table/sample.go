package table

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/sdpcluster/sdpcluster/graphio/internal/input"
	"github.com/sdpcluster/sdpcluster/graphio/internal/list"
	"github.com/sdpcluster/sdpcluster/graphio/internal/message"
	"github.com/sdpcluster/sdpcluster/graphio/internal/numeral"
	"github.com/sdpcluster/sdpcluster/graphio/internal/text"
	"github.com/sdpcluster/sdpcluster/internal/bytesize"
	"github.com/sdpcluster/sdpcluster/internal/wording"
)

// Row is a row of a sample.
type Row struct {
	Line  int
	Cells []string // without empty ones at the end
	Width int      // with them
	Loose bool     // as in Rows
}

// Cell returns the cell in a column of the row, which may be short.
func (r Row) Cell(column int) string {
	if column >= len(r.Cells) {
		return ""
	}
	return r.Cells[column]
}

// Filled counts the cells that are not empty.
func (r Row) Filled() int { return list.Count(r.Cells, func(cell string) bool { return cell != "" }) }

func (r Row) String() string { return strings.TrimSpace(strings.Join(r.Cells, " ")) }

// Sample is the first rows of a table, from which its layout is told before
// the table is read.
type Sample struct {
	Dialect
	Rows    []Row // at least one
	Whole   bool  // the table has no others
	Picked  []int // if not nil, the only columns that count, in their new order
	Skipped int   // the last line of those that were taken out of Rows, or 0
	Comment Row   // the last comment above them, as cells

	percentLines []Row           // the comments that start with %
	values       map[string]bool // of the first cells of each row, once needed
}

const (
	// MaxTitleRows is how many rows may stand above a table's header.
	MaxTitleRows = 12

	// A sample has up to sampleRows rows, and fewer if they are long.
	sampleRows  = 1000
	sampleCells = 10_000
)

// TakeSample samples the text without consuming any row of it.
func TakeSample(in *input.File) (*Sample, error) {
	head, whole := in.Text.Head()
	s := &Sample{Dialect: Dialect{Separator: in.Separator}}
	if declared := excelSeparator().FindSubmatch(head); declared != nil {
		s.Separator, head = declared[1][0], head[len(declared[0])-len(declared[2]):]
	} else if in.Separator == input.DetectSeparator {
		s.Separator = detectSeparator(head)
	}
	// Lines that start with # are data if other names do too, or if all rows do.
	s.hashNames = true
	err := s.take(in, head, whole)
	if err != nil || !s.hasHashNames() {
		s.hashNames = false
		err = s.take(in, head, whole)
	}
	if err != nil {
		return nil, err
	}
	s.percentNames = s.hasPercentNames()
	if s.findGaps(); s.Indent > 0 || s.aligned || s.percentNames {
		err = s.take(in, head, whole)
	}
	if err != nil {
		return nil, err
	}
	s.rejoinTitles()
	return s, nil
}

// rejoinTitles makes one cell again of each line of prose above rows with tabs.
func (s *Sample) rejoinTitles() {
	last := s.Rows[len(s.Rows)-1]
	for i := 0; s.Rows[i].Loose && !last.Loose; i++ {
		r := &s.Rows[i]
		isProse := slices.ContainsFunc(r.Cells, func(word string) bool { return strings.HasSuffix(word, ",") })
		if isProse || len(r.Cells) != len(last.Cells) && list.Count(r.Cells, numeral.IsText) > len(r.Cells)/2 {
			r.Cells, r.Width = []string{r.String()}, 1
		}
	}
}

func (s *Sample) take(in *input.File, head []byte, whole bool) error {
	s.Rows, s.Comment, s.percentLines = nil, Row{}, nil
	t := &Rows{Dialect: s.Dialect, Text: text.Of(head)}
	t.onComment = func(line []byte) {
		if len(s.Rows) == 0 {
			s.Comment = s.commentRow(line)
		}
		if bytes.HasPrefix(bytes.TrimSpace(line), []byte("%")) && len(s.percentLines) < sampleRows {
			s.percentLines = append(s.percentLines, Row{Line: t.Line, Cells: s.cellsOf(line)})
		}
	}
	cells := 0
	for t.Next() {
		if len(s.Rows) == sampleRows || cells > sampleCells && len(s.Rows) > MaxTitleRows+4 {
			whole = false
			break
		}
		s.Rows = append(s.Rows, Row{Line: t.Line, Cells: ToStrings(t.Cells), Width: t.Width, Loose: t.Loose})
		cells += t.Width
	}
	s.Whole = whole && t.Err == nil
	switch {
	case in.Text.Cramped && len(s.Rows) <= MaxTitleRows+2: // A limit must not change how the table is read.
		return in.Text.TooLong(len(s.Rows)+1, "start of the table")
	case t.Err != nil && (whole || len(s.Rows) == 0):
		return t.Err
	case len(s.Rows) == 0 && !whole:
		return fmt.Errorf("found no data within the limit of %d lines or %s", text.MaxLeadingLines, bytesize.Format(float64(in.Text.Longest)))
	case len(s.Rows) == 0:
		return input.ErrEmpty
	}
	return nil
}

// ToStrings copies cells, so that they outlast their row.
func ToStrings(cells [][]byte) []string {
	texts := make([]string, len(cells))
	for i, cell := range cells {
		texts[i] = string(cell)
	}
	return texts
}

// findGaps looks for empty columns that are only layout.
func (s *Sample) findGaps() {
	rows := slices.DeleteFunc(slices.Clone(s.Rows), func(r Row) bool { return r.Filled() < 2 })
	if len(rows) == 0 {
		return
	}
	for list.All(rows, func(r Row) bool { return r.Cell(s.Indent) == "" }) {
		s.Indent++
	}
	body := list.LaterHalf(rows)
	// A row as wide as the others that fills more of its cells shows that theirs are gaps.
	hasGaps := slices.ContainsFunc(rows, func(r Row) bool { return r.Width == body[0].Width && r.Filled() > body[0].Filled() })
	s.aligned = s.Separator == '\t' && !hasGaps && list.All(body, func(r Row) bool { return r.Filled() == body[0].Filled() }) &&
		(slices.ContainsFunc(rows, func(r Row) bool {
			return r.Filled() == body[0].Filled() && r.Width != body[0].Width && r.Cell(s.Indent) != ""
		}) ||
			list.All(body, func(r Row) bool { return r.Cell(s.Indent+1) == "" }))
}

// Titles returns the rows above the given one, for a notice.
func (s *Sample) Titles(top int) message.Tally {
	return message.Tally{Count: top, First: "line " + strconv.Itoa(s.Rows[0].Line) + ", " + message.Quote(s.Rows[0].String())}
}

// Open returns the table, about to read the sample's row first. The rows above
// row top are reported as a title; one between the two is the header.
func (s *Sample) Open(in *input.File, top, first int) *Rows {
	in.Report(s.Titles(top), "skipped", "title row", " above the table", "%v reads every row", wording.NoHeader)
	t := &Rows{Dialect: s.Dialect, Text: in.Text, commented: map[string]*message.Tally{}}
	t.onComment = func(line []byte) {
		if mark := s.markOfRow(line, t.Line); mark != "" {
			if t.commented[mark] == nil {
				t.commented[mark] = new(message.Tally)
			}
			t.commented[mark].AddLine(t.Line)
		}
	}
	if s.percentNames {
		in.Notef("read the lines that start with %% as rows, not as comments, since they are like the others")
	}
	if first > 0 {
		t.skipTo(s.Rows[first-1].Line)
		t.Next()
	} else if s.Skipped > 0 {
		t.skipTo(s.Skipped + 1)
	} else if head, _ := in.Text.Head(); excelSeparator().Match(head) {
		t.skipTo(2)
	}
	return t
}

// Numbers returns a reader that knows the decimal mark if the given columns show it.
func (s *Sample) Numbers(in *input.File, first int, holdsNumbers func(column int) bool) numeral.Reader {
	r := numeral.Reader{Mark: in.Decimal, CommaLikely: s.Separator == ';'}
	for _, row := range s.Rows[first:] {
		for c, cell := range row.Cells {
			if r.Mark != numeral.UnknownMark {
				return r
			}
			if holdsNumbers(c) {
				r.Mark = numeral.MarkShown(cell)
			}
		}
	}
	return r
}
