package graphio

import (
	"fmt"
	"strconv"
	"strings"
)

// tally counts the cases of one decision and remembers the first.
type tally struct {
	count int
	first string
}

// add counts a case. It calls describe for the first only.
func (t *tally) add(describe func() string) {
	if t.count == 0 {
		t.first = describe()
	}
	t.count++
}

// addLine counts a case on the given line.
func (t *tally) addLine(line int) {
	t.add(func() string { return "line " + strconv.Itoa(line) })
}

func (in *input) notef(format string, args ...any) {
	in.notices = append(in.notices, fmt.Sprintf(format, args...))
}

// report adds the notice "<verb> <count> <noun><rest> (first: <case>); <advice>"
// if the tally has any case.
func (in *input) report(t tally, verb, noun, rest, advice string) {
	if t.count == 0 {
		return
	}
	if advice != "" {
		advice = "; " + advice
	}
	in.notef("%s %s%s (first: %s)%s", verb, counted(t.count, noun), rest, t.first, advice)
}

// counted returns "1 edge" or "2 edges".
func counted[N int | int64](n N, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}

// quote makes text from a file safe and short enough for a message.
func quote[T string | []byte](text T) string {
	const longest = 60
	if len(text) > longest {
		return strconv.Quote(strings.ToValidUTF8(string(text[:longest]), "") + "…")
	}
	return strconv.Quote(string(text))
}

// lineError returns an error that starts with its line.
func lineError(line int, format string, args ...any) error {
	return fmt.Errorf("line %d: %w", line, fmt.Errorf(format, args...))
}
