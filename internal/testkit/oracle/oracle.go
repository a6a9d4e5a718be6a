// Package oracle gives tests the small graphs of testdata/oracle, whose optima are
// known from an independent solver.
package oracle

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sdpcluster/sdpcluster/internal/testkit/testenv"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// Precision is the relative accuracy of Case.Optimum.
const Precision = 3e-7

// A Case is one row of the table.
type Case struct {
	Name       string
	W          *linalg.Dense
	K          int
	Normalized bool
	AssignAll  bool
	// Optimum is the relaxation's, by CSDP.
	Optimum float64
	// Best is the value of the best clustering known, to a relative 1e-8.
	Best float64
	// Exact says that the two are equal.
	Exact bool
}

// Cases returns every row of the table.
func Cases(tb testing.TB) []Case {
	tb.Helper()
	var cases []Case
	for _, line := range lines(tb, "expected.tsv") {
		var c Case
		var file, objective string
		scan(tb, line, &file, &c.K, &objective, &c.AssignAll, &c.Optimum, &c.Best, &c.Exact)
		c.Name = fmt.Sprintf("%s,%s,all=%v", strings.TrimSuffix(file, ".mtx"), objective, c.AssignAll)
		c.W, c.Normalized = Graph(tb, file), objective == "normalized"
		cases = append(cases, c)
	}
	return cases
}

// Graph returns the weights in one of the Matrix Market files.
func Graph(tb testing.TB, file string) *linalg.Dense {
	tb.Helper()
	rows := lines(tb, file)
	var n int
	scan(tb, rows[0], &n)
	w := linalg.NewDense(n, n, nil)
	for _, line := range rows[1:] {
		var i, j int
		var v float64
		scan(tb, line, &i, &j, &v)
		w.Set(i-1, j-1, v)
		w.Set(j-1, i-1, v)
	}
	return w
}

// lines returns the lines of a file that follow its header.
func lines(tb testing.TB, file string) []string {
	text, err := os.ReadFile(filepath.Join(testenv.Root(tb), "testdata", "oracle", file))
	if err != nil {
		tb.Fatal(err)
	}
	return strings.Split(strings.TrimSpace(string(text)), "\n")[1:]
}

func scan(tb testing.TB, line string, fields ...any) {
	if _, err := fmt.Sscan(line, fields...); err != nil {
		tb.Fatalf("reading %q: %v", line, err)
	}
}
