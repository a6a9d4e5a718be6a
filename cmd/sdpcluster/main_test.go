package main

import (
	"context"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/sdpcluster/sdpcluster"
)

func TestFlagsStandBeforeOrAfterTheFile(t *testing.T) {
	path := tempFile(t, "t.txt", triangles)
	for _, args := range [][]string{
		{"-k", "2", path}, {path, "-k", "2"}, {"--k=2", path, "-quiet"}, {"-k", "2", "--", path}, {"-", "-k", "2"}, {"-k", "2", "-o", "-", "-"},
	} {
		assert.Equal(t, trianglesAsCSV, succeed(t, triangles, "cluster", args...).stdout, args)
	}
}

func TestBadUsage(t *testing.T) {
	for line, want := range map[string]string{
		"":                                  "Usage:",
		"clutser":                           `unknown command "clutser"`,
		"cluster -":                         "-k is required",
		"cluster -k 2":                      "expected one FILE",
		"cluster -k 2 a b":                  "expected one FILE",
		"cluster -k two -":                  "expected a whole number",
		"cluster -k 2 -kk -":                "-kk",
		"cluster - -k":                      "needs an argument",
		"cluster -k 2 -objective cut -":     "density",
		"cluster -k 2 -symmetrize min -":    "max, sum, mean, strict",
		"cluster -k 2 -tol 0 -":             "above 0",
		"cluster -k 2 -tol NaN -":           "above 0",
		"cluster -k 2 -max-iter -1 -":       "from 1 up",
		"cluster -k 2 -time-limit soon -":   "such as 30s",
		"cluster -k 2 -max-memory much -":   "such as 500MiB",
		"cluster -k 2 -dual - -":            "both write to standard output",
		"cluster -k 2 -plot x.jpg -":        "svg",
		"cluster -k 2 -drop 1 -":            "-drop needs -points",
		"cluster -k 2 -affinity knn -":      "-affinity needs -points or -distances",
		"cluster -k 2 -points -distances -": "not both",
		"cluster -k 2 -points -weight w -":  "-weight does not apply",
		"cluster -k 2 -points -affinity linear -objective normalized -": "needs -objective density",
		"certify -":                    "expected FILE and LABELS",
		"certify - -":                  "only one",
		"generate -n 3 -k 4":           "too few nodes",
		"generate -sizes 3,0":          "from 1 up",
		"generate -sizes 3,4 -k 2":     "not both",
		"generate -model dense -q 0.1": "does not apply",
		"generate -p 1.5":              "from 0 to 1",
		"generate -noise 1000":         "only 75 others",
		"generate out.txt":             "-o names the file",
	} {
		o := invoke(t, triangles, line)
		assert.Equal(t, exitBadUsage, o.status, line)
		assert.Contains(t, o.stderr, want, line)
		assert.Empty(t, o.stdout, line)
	}
}

func TestBadInput(t *testing.T) {
	broken := tempFile(t, "broken.txt", "a b 1\nb c NaN\n")
	for _, c := range []struct{ stdin, flags, path, want string }{
		{"", "-k 1", broken, broken + `: line 2: the weight in column 3: expected a finite number, found "NaN"`},
		{"", "-k 1", broken + ".absent", "broken.txt.absent"},
		{"", "-k 1", "-", "standard input: the file is empty"},
		{triangles, "-k 0", "-", "k is 0"},
		{triangles, "-k 7", "-", "k is 7, but the graph has only 6 nodes"},
		{triangles, "-k 2 -max-memory 100", "-", "-max-memory"},
		{triangles, "-k 2 -max-memory 2000", "-", "-max-memory sets the limit"},
		{"a b 1\nb c -2\n", "-k 1 -objective normalized", "-", `between "b" and "c" is negative (-2)`},
		{",a,b\na,0,-1\nb,-1,0\n", "-k 1 -objective normalized", "-", `between "a" and "b" is negative (-1)`},
	} {
		o := invoke(t, c.stdin, "cluster "+c.flags, c.path)
		assert.Equal(t, exitBadInput, o.status, c.want)
		assert.Contains(t, o.stderr, c.want)
		assert.Empty(t, o.stdout, c.want)
	}
}

func TestHelpAndVersion(t *testing.T) {
	assert.Equal(t, overview, succeed(t, "", "-help").stdout)
	assert.Regexp(t, `^sdpcluster \S+ go`, succeed(t, "", "version").stdout)
	for name := range commandHelp {
		help := succeed(t, "", name+" -help").stdout
		assert.Equal(t, help, succeed(t, "", "help "+name).stdout)
		assert.Contains(t, help, "Examples:\n  sdpcluster "+name)
		for line := range strings.Lines(help) {
			assert.LessOrEqual(t, len([]rune(line)), 81, line)
		}
	}
}

// cancelOnWrite presses Ctrl-C when the first notice appears, just after reading.
type cancelOnWrite struct {
	strings.Builder
	cancel func()
}

func (w *cancelOnWrite) Write(p []byte) (int, error) {
	w.cancel()
	return w.Builder.Write(p)
}

func TestInterruptStillWritesAResult(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	var stdout strings.Builder
	stderr := &cancelOnWrite{cancel: cancel}
	graph := succeed(t, "", "generate -n 60 -p 0.3 -q 0.3").stdout + "0 0\n"
	status := run(ctx, strings.Fields("cluster -k 3 -method admm -"), &console{stdin: strings.NewReader(graph), stdout: &stdout, stderr: stderr})
	assert.Equal(t, exitInterrupted, status)
	assert.Equal(t, 61, strings.Count(stdout.String(), "\n"))
	assert.Contains(t, stderr.String(), "Interrupted: this is the best result so far")
}

func TestInterruptWhileWaitingForInput(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	stdin, feed := io.Pipe()
	defer feed.Close()
	go func() {
		io.WriteString(feed, "a b\n")
		cancel()
	}()
	o := invokeOn(ctx, console{stdin: stdin}, "cluster -k 1 -")
	assert.Equal(t, outcome{exitInterrupted, "", "sdpcluster: interrupted before there was a result\n"}, o)
}

func TestProgressLineIsRedrawnAndCleared(t *testing.T) {
	var terminal strings.Builder
	line := progressLine{terminal: &terminal}
	line.update(sdpcluster.Progress{Elapsed: time.Millisecond})
	line.clear()
	assert.Empty(t, terminal.String())

	const long, short = "1.0s iterating k=2 #7  value 3  bound 4  gap 25%", "2.0s proving k=2  value 4  bound 4  gap 0%"
	line.update(sdpcluster.Progress{Phase: sdpcluster.Iterating, K: 2, Iteration: 7, Value: 3, Bound: 4, Gap: 0.25, Elapsed: time.Second})
	line.update(sdpcluster.Progress{Elapsed: time.Second + time.Millisecond})
	line.update(sdpcluster.Progress{Phase: sdpcluster.Proving, K: 2, Value: 4, Bound: 4, Elapsed: 2 * time.Second})
	line.clear()
	assert.Equal(t, "\r"+long+"\r"+short+"      \r"+strings.Repeat(" ", len(short))+"\r", terminal.String())
}

func TestNamesCannotDriveATerminal(t *testing.T) {
	const graph = "a\x1b[2J,b\u009b\nb\u009b,b\u009b\n"
	for _, flags := range []string{"", "-json"} {
		o := invokeOn(t.Context(), console{stdin: strings.NewReader(graph), stdoutIsTerminal: true}, "cluster -k 1 - "+flags)
		assert.Contains(t, o.stdout, `\x1b[2J`)
		assert.False(t, strings.ContainsAny(o.stdout+o.stderr, "\x1b\u009b"))
	}
	assert.Equal(t, []string{"a\x1b[2J", "b\u009b"}, reportOf(t, graph, "cluster -k 1 -").Nodes)
}
