package graphio

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// numberReader reads the numbers of one file. While the decimal mark is not
// known, the first number with a mark settles it.
type numberReader struct {
	decimal Decimal

	// commaLikely says that the file separates its cells with semicolons, as
	// spreadsheets do where the comma is the decimal mark.
	commaLikely bool

	// assumed is the number, such as 1.234, for which the mark had to be assumed.
	assumed string
}

// parse reads a finite number as programs, spreadsheets or people write it.
func (r *numberReader) parse(field []byte) (float64, error) {
	if value, ok := parsePlain(field, r.decimal); ok {
		return value, nil
	}
	return r.parseSpelled(string(field))
}

// parsePlain reads the usual case: digits with a sign, the known decimal mark
// and an exponent.
func parsePlain(field []byte, decimal Decimal) (value float64, ok bool) {
	mark := "\x00.,"[decimal] // No text holds a zero byte.
	var whole int64
	markAt := -1
	for i, c := range field {
		switch {
		case c-'0' <= 9:
			whole = 10*whole + int64(c-'0')
		case c == mark && markAt < 0:
			markAt = i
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

// parseCount reads a whole number of up to 18 plain digits.
func parseCount(field []byte) (n int64, ok bool) {
	for _, c := range field {
		if c-'0' > 9 {
			return 0, false
		}
		n = 10*n + int64(c-'0')
	}
	return n, len(field) > 0 && len(field) <= 18
}

func isCount(field string) bool {
	_, ok := parseCount([]byte(field))
	return ok
}

func (r *numberReader) parseSpelled(field string) (float64, error) {
	s := spell(field)
	asPoint, pointOK := s.value('.', ',')
	asComma, commaOK := s.value(',', '.')
	if isNonFinite(field) || math.IsInf(asPoint, 0) || math.IsInf(asComma, 0) {
		return 0, fmt.Errorf("expected a finite number, found %s", quote(field))
	}
	const advice = "say which with -decimal comma or -decimal point"
	switch shown := decimalShown(field); {
	case !pointOK && !commaOK:
		return 0, fmt.Errorf("expected a number, found %s", quote(field))
	case shown != DetectDecimal && shown != r.decimal && r.assumed != "":
		return 0, fmt.Errorf("%s and the earlier %s suggest different decimal marks: %s", quote(field), quote(r.assumed), advice)
	case r.decimal != DetectDecimal, shown == DetectDecimal && asPoint == asComma:
	case shown != DetectDecimal:
		r.decimal = shown
	case !strings.Contains(field, ","):
		r.decimal, r.assumed = DecimalPoint, field
	case r.commaLikely:
		r.decimal, r.assumed = DecimalComma, field
	default:
		return 0, fmt.Errorf("%s may be %g or %g: %s", quote(field), asComma, asPoint, advice)
	}
	if !pointOK || commaOK && r.decimal == DecimalComma {
		return asComma, nil
	}
	return asPoint, nil
}

// report tells of an assumption, where the separator leaves room for doubt.
func (r *numberReader) report(in *input) {
	if r.assumed != "" && r.commaLikely {
		in.notef("read the mark in numbers such as %s as the decimal mark; -decimal %s reads it as grouping thousands",
			quote(r.assumed), DecimalPoint+DecimalComma-r.decimal)
	}
}

// spelling is a number taken apart, before its marks have a meaning.
type spelling struct {
	negative bool
	digits   string // with its points and commas; other group marks are spaces
	exponent int
}

// plainMark replaces typographic signs and group marks with ASCII's.
func plainMark(r rune) rune {
	switch r {
	case '−', '–':
		return '-'
	case '\u00a0', '\u202f', '\u2009', '\'', '’':
		return ' '
	}
	return narrowed(r)
}

// spell takes off a number's sign, accountants' brackets, currency symbol,
// per cent sign and exponent, which Fortran writes with a D. It leaves no
// digits if the field is not a number.
func spell(field string) (s spelling) {
	const decoration = " $€£¥"
	field = strings.Trim(strings.Map(plainMark, field), decoration)
	if rest, found := strings.CutSuffix(field, "%"); found {
		field, s.exponent = rest, -2
	}
	switch {
	case len(field) > 2 && field[0] == '(' && field[len(field)-1] == ')':
		field, s.negative = field[1:len(field)-1], true
	case strings.HasPrefix(field, "-"), strings.HasPrefix(field, "+"):
		field, s.negative = field[1:], field[0] == '-'
	case strings.HasSuffix(field, "-"):
		field, s.negative = field[:len(field)-1], true
	}
	field = strings.Trim(field, decoration)
	if i := strings.IndexAny(field, "eEdD"); i >= 0 {
		exponent, err := strconv.ParseInt(field[i+1:], 10, 30)
		if err != nil {
			return s
		}
		field, s.exponent = field[:i], s.exponent+int(exponent)
	}
	if strings.Trim(field, "0123456789., ") == "" {
		s.digits = field
	}
	return s
}

// value reads the number with the given decimal and group marks, if they fit it.
func (s spelling) value(decimal, group rune) (value float64, ok bool) {
	whole, fraction, _ := strings.Cut(s.digits, string(decimal))
	if !strings.ContainsRune(whole, group) {
		group = ' '
	}
	groups := strings.Split(whole, string(group))
	if len(groups) > 1 && (len(groups[0]) == 0 || len(groups[0]) > 3 || groups[0][0] == '0' ||
		slices.ContainsFunc(groups[1:], func(g string) bool { return len(g) != 3 })) {
		return 0, false
	}
	value, err := strconv.ParseFloat(strings.Join(groups, "")+"."+fraction+"e"+strconv.Itoa(s.exponent), 64)
	if s.negative {
		value = -value
	}
	return value, err == nil || math.IsInf(value, 0)
}

// readings reports which decimal marks make a number of the field.
func readings(field string) (point, comma bool) {
	if isCount(field) {
		return true, true
	}
	if !strings.ContainsFunc(field, unicode.IsDigit) || unicode.IsLetter(rune(field[0])) && field[0] < utf8.RuneSelf {
		return false, false
	}
	s := spell(field)
	_, point = s.value('.', ',')
	_, comma = s.value(',', '.')
	return point, comma
}

func isNumber(field string) bool {
	if _, ok := parsePlain([]byte(field), DecimalPoint); ok {
		return true
	}
	point, comma := readings(field)
	return point || comma
}

// isMissing reports whether the field is empty or a usual word for no value.
func isMissing(field string) bool {
	switch strings.ToLower(field) {
	case "", "na", "n/a", "<na>", "nan", "null", "none", "?", "-", ".":
		return true
	}
	return isSpreadsheetError(field)
}

// isText reports whether the field neither is a number nor stands in for one.
func isText(field string) bool { return !isNumber(field) && !isMissing(field) && !isNonFinite(field) }

// decimalShown returns the decimal mark that the field proves, if any.
func decimalShown(field string) Decimal {
	switch point, comma := readings(field); {
	case point && !comma:
		return DecimalPoint
	case comma && !point:
		return DecimalComma
	}
	return DetectDecimal
}

// isNonFinite reports whether the field is a program's word for NaN or infinity.
func isNonFinite(field string) bool {
	switch strings.ToLower(strings.TrimLeft(field, "+-")) {
	case "nan", "inf", "infinity", "∞":
		return true
	}
	return false
}

// plainNumbers returns a reader for a format whose specification has decimal points.
func (in *input) plainNumbers() numberReader {
	return numberReader{decimal: cmp.Or(in.opts.Decimal, DecimalPoint)}
}
