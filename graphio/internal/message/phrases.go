package message

import (
	"bytes"
	"fmt"
	"strconv"
	"strings"
	"unicode"

	"github.com/sdpcluster/sdpcluster/internal/wording"
)

// QuoteList quotes the first few names, with commas between them.
func QuoteList(names []string) string {
	const most = 10
	var quoted []string
	for _, name := range names[:min(len(names), most)] {
		quoted = append(quoted, Quote(name))
	}
	if len(names) > most {
		quoted = append(quoted, "…")
	}
	return strings.Join(quoted, ", ")
}

// ColumnName names a column for a message.
func ColumnName(names []string, column int) string {
	if column < len(names) && names[column] != "" {
		return fmt.Sprintf("column %d, %s", column+1, Quote(names[column]))
	}
	return fmt.Sprintf("column %d", column+1)
}

// QuoteWords quotes the words as one line.
func QuoteWords(words [][]byte) string { return Quote(bytes.Join(words, []byte{' '})) }

// QuoteApart quotes two names so that they differ even where they print alike.
func QuoteApart(a, b string) string {
	if strings.ContainsFunc(a+b, func(r rune) bool { return unicode.Is(unicode.Mn, r) }) && len(a)+len(b) < 100 {
		return strconv.QuoteToASCII(a) + " and " + strconv.QuoteToASCII(b)
	}
	return Quote(a) + " and " + Quote(b)
}

// Counted returns "1 edge" or "2 edges".
func Counted[N int | int64](n N, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}

// Quote makes text from a file safe and short enough for a message.
func Quote[T string | []byte](text T) string {
	const longest = 60
	if len(text) > longest {
		return strconv.Quote(strings.ToValidUTF8(string(text[:longest]), "") + "…")
	}
	return strconv.Quote(string(text))
}

// LineError returns an error that starts with its line.
func LineError(line int, format string, args ...any) error {
	return wording.Errorf("line %d: %w", line, wording.Errorf(format, args...))
}
