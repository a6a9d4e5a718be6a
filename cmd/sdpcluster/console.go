package main

import (
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"
	"unicode"

	"github.com/sdpcluster/sdpcluster"
	"github.com/sdpcluster/sdpcluster/graphio"
	"github.com/sdpcluster/sdpcluster/internal/warning"
	"github.com/sdpcluster/sdpcluster/internal/wording"
)

// console is what a command has of its process: the three streams, and the memory.
type console struct {
	stdin                              io.Reader
	stdout, stderr                     io.Writer
	stdoutIsTerminal, stderrIsTerminal bool

	// These are zero where the process is not the command's own, as in a test.
	defaultMemory int64
	limitHeap     func(bytes int64)

	quiet bool
}

func isTerminal(file *os.File) bool {
	info, err := file.Stat()
	if err != nil || info.Mode()&os.ModeCharDevice == 0 {
		return false
	}
	null, err := os.Stat(os.DevNull)
	return err != nil || !os.SameFile(info, null)
}

// warn writes a line to standard error, even under quiet. It is for errors, and
// for whatever changes what a result means.
func (c *console) warn(format string, args ...any) {
	fmt.Fprintln(c.stderr, printable(fmt.Sprintf(format, args...)))
}

// say is warn, unless the user asked for quiet.
func (c *console) say(format string, args ...any) {
	if !c.quiet {
		c.warn(format, args...)
	}
}

// notes shows a reader's notes, each after the prefix. Quiet hides only the minor ones.
func (c *console) notes(prefix string, notes []graphio.Note) {
	for _, note := range notes {
		if !note.Minor || !c.quiet {
			c.warn("note: %s%s", prefix, wording.NoteIn(note, asFlag))
		}
	}
}

// warnings shows those about a result. Unassigned nodes are plain to see in the
// output, so that one is only a hint.
func (c *console) warnings(warnings []sdpcluster.Warning) {
	for _, w := range warnings {
		if w.Kind == warning.ManyUnassigned {
			c.say("Hint: %s.", w.Message)
		} else {
			c.warn("warning: %s", w.Message)
		}
	}
}

// flagOf has the flag for each option that the library may name.
var flagOf = map[string]string{
	"Categories": "-categories", "Transpose": "-transpose",
	"Columns": "-columns", "Missing": "-missing", "LabelColumn": "the column",
	"ByNumber": "-by-number", "Decimal": "-decimal", "Distances": "-distances", "Drop": "-drop", "Format": "-format",
	"Header": "-header", "KeepLoops": "-keep-loops", "MaxMemory": "-max-memory", "Nodes": "-nodes", "ReadPoints": "-points",
	"Separator": "-separator", "Sheet": "-sheet", "Symmetrize": "-symmetrize", "Weight": "-weight",
	"Directed": "-directed", "TwoMode": "-two-mode",
	"AssignAll": "-assign-all", "K": "-k", "MaxSize": "-max-size", "MinSize": "-min-size", "Objective": "-objective", "Standardize": "-standardize",
	"Connected": "-connected", "Gap": "-gap", "Init": "-init", "KeepFactor": "-factor", "MaxIter": "-max-iter", "Method": "-method", "Tol": "-tol",
}

func asFlag(o wording.Option) string {
	if o == wording.Communities {
		return `"sdpcluster communities"`
	}
	return strings.TrimSpace(flagOf[o.Name] + " " + o.Value)
}

// printable escapes the characters that a terminal would obey, not show.
func printable(text string) string {
	var out strings.Builder
	for _, r := range text {
		if unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) {
			out.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			out.WriteRune(r)
		}
	}
	return out.String()
}

// counted returns "1 node" or "2 nodes".
func counted[Int int | int64](n Int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.FormatInt(int64(n), 10) + " " + noun
}
