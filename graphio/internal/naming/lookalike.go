package naming

import (
	"strconv"
	"strings"
	"unicode"

	"github.com/sdpcluster/sdpcluster/graphio/internal/list"
	"github.com/sdpcluster/sdpcluster/graphio/internal/message"
	"github.com/sdpcluster/sdpcluster/graphio/internal/numeral"
	"github.com/sdpcluster/sdpcluster/graphio/internal/text"
)

// latinBases holds the letter under each accented one from U+00C0 to U+017F.
var latinBases = []rune("aaaaaaæceeeeiiiiðnooooo×øuuuuyþßaaaaaaæceeeeiiiiðnooooo÷øuuuuyþy" +
	"aaaaaaccccccccddđđeeeeeeeeeegggggggghhħħiiiiiiiiiıĳĳjjkkĸllllllŀ" +
	"ŀłłnnnnnnŉŋŋooooooœœrrrrrrssssssssttttŧŧuuuuuuuuuuuuwwyyyzzzzzzſ")

// Folded is a name without what typing or exporting may vary: case, accents,
// width, kinds of space, a full stop at the end, and the spelling of a number.
func Folded(name string) string {
	name = strings.TrimSuffix(strings.Map(func(r rune) rune {
		switch {
		case r >= 0xc0 && r < 0x180:
			return latinBases[r-0xc0]
		case unicode.In(r, unicode.Mn, unicode.Cf):
			return -1
		case unicode.IsSpace(r):
			return ' '
		}
		return unicode.ToLower(text.Narrowed(r))
	}, name), ".")
	if strings.Contains(name, "  ") {
		name = strings.Join(strings.Fields(name), " ")
	}
	if number, ok := numeral.ParsePlain([]byte(name), numeral.Point); ok && strings.ContainsAny(name, ".e") {
		return strconv.FormatFloat(number, 'f', -1, 64)
	}
	return name
}

// NoteLookalikes tells of nodes that may be one node spelled in two ways, or a
// gap in the data. Only the first names are compared: a slip of the hand is
// unlikely in a larger file.
func NoteLookalikes(n *message.Notices, names []string) {
	const compared = 20_000
	names = names[:min(len(names), compared)]
	if list.All(names, numeral.IsCount) {
		return
	}
	var alike, gaps message.Tally
	seen := make(map[string]string, len(names))
	for _, name := range names {
		key := Folded(name)
		if earlier, found := seen[key]; found {
			alike.Add(func() string { return message.QuoteApart(name, earlier) })
		}
		seen[key] = name
		if numeral.IsMissing(name) {
			gaps.Add(func() string { return message.Quote(name) })
		}
	}
	if last := names[max(len(names)-2, 0):]; list.IndexFold(last, "total") >= 0 {
		n.Notef("kept a node called Total, though its row may hold the columns' sums")
	}
	n.Report(alike, "kept", "node", " apart from another that is spelled almost the same", "")
	n.Report(gaps, "kept", "node", " whose name may stand for a missing value", "")
}

// Loose is what a row's name and its column's still share after one has
// been retyped, or rewritten by R's read.csv, which makes "7 up" into "X7.up".
func Loose(name string) string {
	name = Folded(name)
	if rest, found := strings.CutPrefix(name, "x"); found && strings.IndexFunc(rest, unicode.IsLetter) != 0 {
		name = rest
	}
	return strings.TrimRight(strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return r
		}
		return '.'
	}, name), ".")
}
