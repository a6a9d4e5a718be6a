package graphio

import (
	"strconv"
	"strings"
	"unicode"
)

// latinBases holds the letter under each accented one from U+00C0 to U+017F.
var latinBases = []rune("aaaaaaæceeeeiiiiðnooooo×øuuuuyþßaaaaaaæceeeeiiiiðnooooo÷øuuuuyþy" +
	"aaaaaaccccccccddđđeeeeeeeeeegggggggghhħħiiiiiiiiiıĳĳjjkkĸllllllŀ" +
	"ŀłłnnnnnnŉŋŋooooooœœrrrrrrssssssssttttŧŧuuuuuuuuuuuuwwyyyzzzzzzſ")

// folded is a name without what typing or exporting may vary: case, accents,
// width, a full stop at the end, and the spelling of a number.
func folded(name string) string {
	name = strings.TrimSuffix(strings.Map(func(r rune) rune {
		switch {
		case r >= 0xc0 && r < 0x180:
			return latinBases[r-0xc0]
		case unicode.Is(unicode.Mn, r):
			return -1
		}
		return unicode.ToLower(narrowed(r))
	}, name), ".")
	if number, ok := parsePlain([]byte(name), DecimalPoint); ok && strings.ContainsAny(name, ".e") {
		return strconv.FormatFloat(number, 'f', -1, 64)
	}
	return name
}

// narrowed turns the full-width forms of East Asian keyboards into ASCII.
func narrowed(r rune) rune {
	if r >= '！' && r <= '～' {
		return r - '！' + '!'
	}
	return r
}

// noteLookalikes tells of nodes that may be one node spelled in two ways, or a
// gap in the data. Only the first names are compared: a slip of the hand is
// unlikely in a larger file.
func (in *input) noteLookalikes(names []string) {
	const compared = 20_000
	names = names[:min(len(names), compared)]
	if all(names, isCount) {
		return
	}
	var alike, gaps tally
	seen := make(map[string]string, len(names))
	for _, name := range names {
		key := folded(name)
		if earlier, found := seen[key]; found {
			alike.add(func() string { return quoteApart(name, earlier) })
		}
		seen[key] = name
		if isMissing(name) {
			gaps.add(func() string { return quote(name) })
		}
	}
	in.report(alike, "kept", "node", " apart from another that is spelled almost the same", "")
	in.report(gaps, "kept", "node", " whose name may stand for a missing value", "")
}

// quoteApart quotes two names so that they differ even where they print alike.
func quoteApart(a, b string) string {
	if strings.ContainsFunc(a+b, func(r rune) bool { return unicode.Is(unicode.Mn, r) }) && len(a)+len(b) < 100 {
		return strconv.QuoteToASCII(a) + " and " + strconv.QuoteToASCII(b)
	}
	return quote(a) + " and " + quote(b)
}
