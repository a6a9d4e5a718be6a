package workbook

import (
	"strings"

	"github.com/sdpcluster/sdpcluster/graphio/internal/message"
	"github.com/sdpcluster/sdpcluster/graphio/internal/numeral"
	"github.com/sdpcluster/sdpcluster/graphio/internal/text"
	"github.com/sdpcluster/sdpcluster/internal/wording"
)

// groupedOrDecimal matches a number whose mark has two readings.
var groupedOrDecimal = text.Pattern(`^-?[1-9]\d{0,2}[.,]\d{3}$`)

// settleMark decides the decimal mark of the numbers that were typed as text,
// and writes the stored ones with it.
func (s *sheet) settleMark() {
	if s.in.Decimal == numeral.UnknownMark {
		s.in.Decimal = s.findMark()
	}
	if s.in.Decimal != numeral.Comma {
		return
	}
	for i, c := range s.cells {
		if c.isNumber {
			s.cells[i].text = strings.Replace(c.text, ".", ",", 1)
		}
	}
}

// findMark takes a point, unless a cell is in doubt and the others show only commas.
func (s *sheet) findMark() numeral.Mark {
	var doubtful, withComma message.Tally
	shown := map[numeral.Mark]bool{}
	for _, c := range s.cells {
		describe := func() string { return "cell " + c.place.String() + ", " + message.Quote(c.text) }
		switch {
		case c.isNumber, !strings.ContainsAny(c.text, ".,"):
		case groupedOrDecimal().MatchString(c.text):
			if doubtful.Add(describe); strings.Contains(c.text, ",") {
				withComma.Add(describe)
			}
		default:
			shown[numeral.MarkShown(c.text)] = true
		}
	}
	if doubtful.Count > 0 && shown[numeral.Comma] && !shown[numeral.Point] {
		s.in.Report(doubtful, "read", "cell", " of text with a decimal comma, as others have", "%v takes a point", wording.DecimalPoint)
		return numeral.Comma
	}
	s.in.Report(withComma, "took the comma in", "cell", " of text to group thousands", "%v reads it as the decimal mark", wording.DecimalComma)
	return numeral.Point
}
