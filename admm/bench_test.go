package admm_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/admm"
	"github.com/sdpcluster/sdpcluster/graphio"
	"github.com/sdpcluster/sdpcluster/internal/testkit/testenv"
	"github.com/sdpcluster/sdpcluster/kkt"
	"github.com/sdpcluster/sdpcluster/linalg"
	"github.com/sdpcluster/sdpcluster/planted"
)

// benchmarkSolve times solves on a reused solver, and then checks the last one
// against Theorem 4. It returns that solve's X.
func benchmarkSolve(b *testing.B, p *kkt.Problem, settings admm.Settings) *linalg.Dense {
	var last admm.Progress
	settings.Progress = func(at admm.Progress) { last = at }
	solver, ctx := admm.NewSolver(p.N(), 0), b.Context()
	solve := func() {
		if err := solver.Reset(p, settings); err != nil {
			b.Fatal(err)
		}
		if status, err := solver.Run(ctx); err != nil || status != admm.Converged {
			b.Fatal(status, err)
		}
	}
	solve() // touches the solver's memory
	b.ReportAllocs()
	for b.Loop() {
		solve()
	}

	var dual kkt.Dual
	solver.Dual(&dual)
	x := solver.X()
	report, err := p.Check(ctx, x, dual)
	require.NoError(b, err)
	worst, condition := report.Worst()
	require.LessOrEqual(b, worst, 100*settings.Tol, condition)
	require.InEpsilon(b, report.Bound, last.Value, 2*settings.Tol)

	b.ReportMetric(worst, "kkt-residual")
	b.ReportMetric(float64(last.Iteration), "iterations")
	spent := solver.Timings()
	total := spent.Eigen + spent.Projection + spent.Bound + spent.Other
	for unit, d := range map[string]time.Duration{"%eigen": spent.Eigen, "%projection": spent.Projection, "%bound": spent.Bound} {
		b.ReportMetric(100*d.Seconds()/total.Seconds(), unit)
	}
	return x
}

func BenchmarkPlanted(b *testing.B) {
	const k = 10
	for _, c := range []struct {
		name     string
		n        int
		settings admm.Settings
	}{
		{"default", 1000, admm.Settings{Tol: 1e-4}},
		{"default", 2000, admm.Settings{Tol: 1e-4}},
		{"paper", 1000, admm.PaperSettings(1000, k)},
	} {
		b.Run(fmt.Sprintf("%s/n=%d", c.name, c.n), func(b *testing.B) {
			p, labels := plantedProblem(b, c.n, k, 0.8)
			require.True(b, planted.Recovered(benchmarkSolve(b, p, c.settings), labels))
		})
	}
}

func BenchmarkNetwork(b *testing.B) {
	for _, c := range []struct {
		file string
		k    int
	}{{"school.tsv", 11}, {"polblogs.gml", 2}, {"cora.txt", 7}} {
		b.Run(c.file, func(b *testing.B) {
			graph, err := graphio.ReadFile(b.Context(), testenv.Shared(b, "data", "networks", c.file), graphio.Options{})
			require.NoError(b, err)
			benchmarkSolve(b, newProblem(b, graph.Weights, c.k, true, false), admm.Settings{Tol: 1e-4})
		})
	}
}
