package message

import (
	"strconv"

	"github.com/sdpcluster/sdpcluster/internal/wording"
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

// Notices holds a note for each decision that a reader made.
type Notices []wording.Note

// Notef tells of a guess, or of data that was dropped, merged or changed.
func (n *Notices) Notef(format string, args ...any) { *n = append(*n, wording.Notef(format, args...)) }

// Remarkf adds a minor note, which cannot change what a result means.
func (n *Notices) Remarkf(format string, args ...any) {
	n.Notef(format, args...)
	(*n)[len(*n)-1].Minor = true
}

// Report adds the note "<verb> <count> <noun><rest> (first: <case>); <advice>"
// if the tally has any case. The advice is a format.
func (n *Notices) Report(t Tally, verb, noun, rest, advice string, args ...any) {
	if t.Count == 0 {
		return
	}
	if advice != "" {
		advice = "; " + advice
	}
	n.Notef("%s %s%s (first: %s)"+advice, append([]any{verb, Counted(t.Count, noun), rest, t.First}, args...)...)
}

// Lines returns the notes in the library's words.
func (n Notices) Lines() (lines []string) {
	for _, note := range n {
		lines = append(lines, note.String())
	}
	return lines
}
