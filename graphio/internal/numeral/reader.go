package numeral

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/sdpcluster/sdpcluster/graphio/internal/message"
	"github.com/sdpcluster/sdpcluster/internal/wording"
)

// Mark stands between the whole part of a number and its fraction.
type Mark int

// The decimal marks.
const (
	UnknownMark Mark = iota
	Point
	Comma
)

// Reader reads the numbers of one file. While the decimal mark is not
// known, the first number with a mark settles it.
type Reader struct {
	Mark Mark

	// CommaLikely says that the file separates its cells with semicolons, as
	// spreadsheets do where the comma is the decimal mark.
	CommaLikely bool

	// assumed is the number, such as 1.234, for which the mark had to be assumed.
	assumed string
}

// Parse reads a finite number as programs, spreadsheets or people write it.
func (r *Reader) Parse(field []byte) (float64, error) {
	if value, ok := ParsePlain(field, r.Mark); ok {
		return value, nil
	}
	return r.parseSpelled(string(field))
}

// ParseAlone reads a number that has no others to settle its decimal mark.
func ParseAlone(field string) (float64, error) {
	return (&Reader{CommaLikely: true}).Parse([]byte(field))
}

// ParsePlain reads the usual case: digits with a sign, the known decimal mark
// and an exponent.
func ParsePlain(field []byte, decimal Mark) (value float64, ok bool) {
	mark := "\x00.,"[decimal] // No text holds a zero byte.
	var whole int64
	markAt := -1
	for i, c := range field {
		switch {
		case c-'0' <= 9:
			whole = 10*whole + int64(c-'0')
		case c == mark && markAt < 0:
			markAt = i
		case i == 0 && c == '-' && len(field) > 1 && field[1]-'0' <= 9:
			value, ok = ParsePlain(field[1:], decimal)
			return -value, ok
		default:
			return parseScientific(field, mark)
		}
	}
	switch {
	case len(field) >= len(powersOfTen):
		return parseScientific(field, mark)
	case markAt < 0:
		return float64(whole), len(field) > 0
	}
	// Both numbers are exact, so their quotient is correctly rounded.
	return float64(whole) / powersOfTen[len(field)-1-markAt], len(field) > 1
}

var powersOfTen = [...]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15}

func parseScientific(field []byte, mark byte) (value float64, ok bool) {
	var plain [32]byte
	if len(field) > len(plain) {
		return 0, false
	}
	for i, c := range field {
		switch {
		case c-'0' <= 9, c == '-', c|0x20 == 'e', c == '+':
			plain[i] = c
		case c == mark:
			plain[i] = '.'
		default:
			return 0, false
		}
	}
	value, err := strconv.ParseFloat(string(plain[:len(field)]), 64)
	return value, err == nil
}

// ParseCount reads a whole number of up to 18 plain digits.
func ParseCount(field []byte) (n int64, ok bool) {
	for _, c := range field {
		if c-'0' > 9 {
			return 0, false
		}
		n = 10*n + int64(c-'0')
	}
	return n, len(field) > 0 && len(field) <= 18
}

var errWhichMark = wording.Errorf("say which with %v or %v", wording.DecimalComma, wording.DecimalPoint)

func (r *Reader) parseSpelled(field string) (float64, error) {
	s := spell(field)
	asPoint, pointOK := s.value('.', ',')
	asComma, commaOK := s.value(',', '.')
	if isNonFinite(field) || math.IsInf(asPoint, 0) || math.IsInf(asComma, 0) {
		return 0, fmt.Errorf("expected a finite number, found %s", message.Quote(field))
	}
	switch shown := MarkShown(field); {
	case !pointOK && !commaOK:
		return 0, fmt.Errorf("expected a number, found %s", message.Quote(field))
	case shown != UnknownMark && shown != r.Mark && r.assumed != "":
		return 0, wording.Errorf("%s and the earlier %s suggest different decimal marks: %w", message.Quote(field), message.Quote(r.assumed), errWhichMark)
	case r.Mark != UnknownMark, shown == UnknownMark && asPoint == asComma:
	case shown != UnknownMark:
		r.Mark = shown
	case !strings.Contains(field, ","):
		r.Mark, r.assumed = Point, field
	case r.CommaLikely:
		r.Mark, r.assumed = Comma, field
	default:
		return 0, wording.Errorf("%s may be %g or %g: %w", message.Quote(field), asComma, asPoint, errWhichMark)
	}
	if !pointOK || commaOK && r.Mark == Comma {
		return asComma, nil
	}
	return asPoint, nil
}

// Report tells of an assumption, where the separator leaves room for doubt.
func (r *Reader) Report(n *message.Notices) {
	if r.assumed != "" && r.CommaLikely {
		other := map[Mark]wording.Option{Point: wording.DecimalComma, Comma: wording.DecimalPoint}[r.Mark]
		n.Notef("read the mark in numbers such as %s as the decimal mark; %v reads it as grouping thousands",
			message.Quote(r.assumed), other)
	}
}

// MarkShown returns the decimal mark that the field proves, if any.
func MarkShown(field string) Mark {
	switch point, comma := readings(field); {
	case point && !comma:
		return Point
	case comma && !point:
		return Comma
	}
	return UnknownMark
}
