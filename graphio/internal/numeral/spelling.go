package numeral

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/sdpcluster/sdpcluster/graphio/internal/text"
)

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
	return text.Narrowed(r)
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
	if IsCount(field) {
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
