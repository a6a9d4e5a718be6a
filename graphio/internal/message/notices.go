package message

import (
	"fmt"
	"strconv"
)

// Tally counts the cases of one decision and remembers the first.
type Tally struct {
	Count int
	First string
}

// Add counts a case. It calls describe for the first only.
func (t *Tally) Add(describe func() string) {
	if t.Count == 0 {
		t.First = describe()
	}
	t.Count++
}

// AddLine counts a case on the given line.
func (t *Tally) AddLine(line int) {
	t.Add(func() string { return "line " + strconv.Itoa(line) })
}

// Notices holds a line for each decision that a reader made.
type Notices []string

// Notef adds a notice.
func (n *Notices) Notef(format string, args ...any) {
	*n = append(*n, fmt.Sprintf(format, args...))
}

// Report adds the notice "<verb> <count> <noun><rest> (first: <case>); <advice>"
// if the tally has any case.
func (n *Notices) Report(t Tally, verb, noun, rest, advice string) {
	if t.Count == 0 {
		return
	}
	if advice != "" {
		advice = "; " + advice
	}
	n.Notef("%s %s%s (first: %s)%s", verb, Counted(t.Count, noun), rest, t.First, advice)
}
