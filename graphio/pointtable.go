package graphio

import (
	"slices"
	"strconv"
	"strings"

	"github.com/sdpcluster/sdpcluster/graphio/internal/input"
	"github.com/sdpcluster/sdpcluster/graphio/internal/layout"
	"github.com/sdpcluster/sdpcluster/graphio/internal/list"
	"github.com/sdpcluster/sdpcluster/graphio/internal/message"
	"github.com/sdpcluster/sdpcluster/graphio/internal/numeral"
	"github.com/sdpcluster/sdpcluster/graphio/internal/table"
	"github.com/sdpcluster/sdpcluster/graphio/internal/text"
	"github.com/sdpcluster/sdpcluster/internal/wording"
)

// openPoints tells the layout of a text table of measurements, and returns its rows.
// The columns are those of a model, if it is not nil.
func (in *source) openPoints(ofModel []string) (*pointRows, error) {
	// A single line is more likely a document, unless it is a new row for a model.
	if lines := 2 - min(len(ofModel), 1); in.tabular == plainText && in.Separator == input.DetectSeparator && isJSONLines(in.textStart(), lines) {
		var err error
		if in.fields, err = enterJSONLines(in.File); err != nil {
			return nil, err
		}
		in.tabular = fromJSONLines
	}
	if err := in.refuseOtherThanTable("measurements"); err != nil {
		return nil, err
	}
	s, err := in.sampleTable()
	if err != nil {
		return nil, err
	}
	if in.tabular == plainText && in.Separator == input.DetectSeparator && isSVMLight(in.textStart()) {
		return nil, message.LineError(s.Rows[0].Line, "the file looks like svmlight (LIBSVM), which has no column of labels to pick: save them as a list")
	}
	if s, err = in.settleCommas(s); err != nil {
		return nil, err
	}
	vectors, modelLengths := findVectors(s), []int(nil)
	if len(vectors) > 0 {
		ofModel, modelLengths = foldVectors(ofModel)
	}
	top, first := 0, 0
	if in.tabular != fromJSONLines {
		first = orangeHeaderRows(s, in.File)
	}
	isOrange := first > 0
	if !isOrange && in.tabular != fromJSONLines {
		top, first = layout.FindPointsHeader(s, in.File, in.namesSought(s, ofModel))
		if first > top+1 {
			in.Notef("took line %d as the header, and skipped line %d (%s) below it as units or the like", s.Rows[top].Line, s.Rows[top+1].Line, message.Quote(s.Rows[top+1].String()))
		}
	}
	body := s.Rows[first:]
	if len(body) == 0 {
		return nil, message.LineError(s.Rows[top].Line, "expected rows of numbers below the header")
	}
	header, width := layout.PointsHeader(s, top, first)
	if in.tabular == fromJSONLines {
		header, width, s.Indent = in.fields, len(in.fields), 0
	}
	kinds := kindsOfColumns(in.File, header, width, body)
	for c := range kinds {
		if vectors[c] > 0 {
			kinds[c] = vectorColumn
		}
	}
	columns, err := chooseColumns(in.File, header, kinds, body, ofModel)
	if err != nil {
		return nil, err
	}
	columns.spreadVectors(vectors)
	if err := columns.checkVectors(modelLengths); err != nil {
		return nil, err
	}
	rows := newPointRows(s, columns, top, first)
	if isOrange && first == 2 {
		in.Text.Next() // The row of roles is empty, and no point.
	}
	return rows, nil
}

// namesSought lists the columns that the caller gives by name.
func (in *source) namesSought(s *table.Sample, ofModel []string) []string {
	names := slices.Concat(in.Columns, in.Drop, []string{in.LabelColumn})
	if ofModel == nil {
		names = append(names, in.Categories...)
	}
	if !in.Unweighted() {
		names = append(names, in.Weight)
	}
	widest := s.Shape().Widest
	names = slices.DeleteFunc(names, func(name string) bool {
		number, err := strconv.Atoi(name)
		return name == "" || err == nil && number <= widest
	})
	return append(names, ofModel...)
}

// settleCommas deals with rows such as 1,25, which may be one number or two.
func (in *source) settleCommas(s *table.Sample) (*table.Sample, error) {
	isNumber := func(r table.Row) bool { return r.Width <= 2 && numeral.IsNumber(strings.Join(r.Cells, ",")) }
	first := slices.IndexFunc(s.Rows, isNumber)
	if s.Separator != ',' || in.Separator != input.DetectSeparator || in.Decimal == numeral.Point || first < 0 ||
		!list.All(s.Rows[first:], func(r table.Row) bool { return isNumber(r) || r.Width == 1 && numeral.IsGap(r.Cells[0]) }) || first > 0 && s.Rows[first-1].Width > 1 {
		return s, nil
	}
	if in.Decimal == numeral.Comma {
		in.Separator, in.sample = ';', nil
		return in.sampleTable()
	}
	if i := slices.IndexFunc(s.Rows[first:], func(r table.Row) bool { return r.Width == 2 }); i >= 0 && first > 0 && s.Rows[first-1].Line+1 == s.Rows[first].Line {
		r := s.Rows[first+i]
		return nil, message.LineError(r.Line, "%s may be one number or two, since a single name stands above it: say which with %v or %v",
			message.Quote(strings.Join(r.Cells, ",")), wording.DecimalComma, wording.CommaSeparator)
	}
	return s, nil
}

var (
	orangeType = text.Pattern(`^(c|continuous|d|discrete|s|string|t|time|text|\S+( \S+)+|)$`)
	orangeRole = text.Pattern(`^(c|class|m|meta|i|ignore|w|weight|\S+=.*|)( .*)?$`)
)

// orangeHeaderRows returns the rows that Orange's .tab format has above its data, or 0 for
// another table. They hold names, types and roles, of which the last may be empty.
func orangeHeaderRows(s *table.Sample, in *input.File) int {
	isContinuous := func(kind string) bool { return kind == "c" || kind == "continuous" }
	if len(s.Rows) < 3 || in.Header == input.NoHeader || !slices.ContainsFunc(s.Rows[1].Cells, isContinuous) || !list.All(s.Rows[1].Cells, orangeType().MatchString) {
		return 0
	}
	rows, types, roles := 2, s.Rows[1], table.Row{}
	if next := s.Rows[2]; next.Line == types.Line+1 {
		if rows, roles = 3, next; !list.All(roles.Cells, orangeRole().MatchString) {
			return 0
		}
	}
	for c, kind := range types.Cells {
		if role := roles.Cell(c); kind != "" && !isContinuous(kind) || role != "" && !strings.Contains(strings.Fields(role)[0], "=") {
			in.TextColumns = append(in.TextColumns, c)
		}
	}
	return rows
}
