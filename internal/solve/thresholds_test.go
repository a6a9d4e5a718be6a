package solve_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster"
	"github.com/sdpcluster/sdpcluster/internal/solve"
	"github.com/sdpcluster/sdpcluster/internal/testkit/testenv"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// A family makes problems of any size, each of which is the one before with one more node.
type family struct {
	name string
	// most is the largest size that is worth the wait.
	most int
	make func(n, size int) (data linalg.Matrix, k int)
}

// network has clusters of about the given size, and so many edges from each node within its own and to any.
func network(name string, most int, clusterSize func(size int) int, within, between float64) family {
	return family{name, most, func(n, size int) (linalg.Matrix, int) {
		rng, k := rand.New(rand.NewPCG(1, 2)), max(size/clusterSize(size), 2)
		var edges []linalg.Entry
		for i := 1; i < n; i++ {
			for j := i - k; j >= 0; j -= k {
				if j == i-k || rng.Float64()*float64(size) < within*float64(k) {
					edges = append(edges, linalg.Entry{Row: i, Col: j, Value: 1})
				}
			}
			for left := between * float64(i) / float64(size); rng.Float64() < left; left-- {
				edges = append(edges, linalg.Entry{Row: i, Col: rng.IntN(i), Value: 1})
			}
		}
		w, _ := linalg.NewSparse(n, edges)
		return w, k
	}}
}

// blobs has five unit Gaussians in four columns, whose centres are so far apart.
func blobs(name string, distance float64) family {
	return family{name, math.MaxInt, func(n, _ int) (linalg.Matrix, int) {
		rng, points := rand.New(rand.NewPCG(1, 2)), linalg.NewDense(n, 4, nil)
		for i := range n {
			for j := range 4 {
				if points.Set(i, j, rng.NormFloat64()); j == i%5 {
					points.Row(i)[j] += distance
				}
			}
		}
		return points, 5
	}}
}

var (
	networks = []family{
		network("clear", math.MaxInt, func(int) int { return 40 }, 34, 2),
		network("few", math.MaxInt, func(size int) int { return size / 8 }, 160, 2),
		network("noisy", 5000, func(int) int { return 40 }, 24, 12),
		network("blurred", math.MaxInt, func(size int) int { return size / 8 }, 5, 2),
	}
	tables = []family{blobs("clear", 12), blobs("blurred", 3)}
)

// A command is one of the program's jobs.
type command struct {
	name     string
	families []family
	run      func(context.Context, linalg.Matrix, int, sdpcluster.Options) (*sdpcluster.Result, error)
}

func chooseK(ctx context.Context, w linalg.Matrix, _ int, opts sdpcluster.Options) (*sdpcluster.Result, error) {
	res, _, err := sdpcluster.ChooseK(ctx, w, opts)
	return res, err
}

var commands = []command{
	{"cluster", networks, sdpcluster.Cluster},
	{"cluster-any-k", networks, chooseK},
	{"communities", networks, sdpcluster.Communities},
	{"communities-any-k", networks, func(ctx context.Context, w linalg.Matrix, _ int, opts sdpcluster.Options) (*sdpcluster.Result, error) {
		return sdpcluster.Communities(ctx, w, 0, opts)
	}},
	{"modularity", networks, func(ctx context.Context, w linalg.Matrix, _ int, opts sdpcluster.Options) (*sdpcluster.Result, error) {
		return sdpcluster.Modularity(ctx, w, opts)
	}},
	{"kmeans", tables, func(ctx context.Context, w linalg.Matrix, k int, opts sdpcluster.Options) (*sdpcluster.Result, error) {
		return sdpcluster.KMeans(ctx, w.(*linalg.Dense), k, opts)
	}},
}

// BenchmarkThresholds solves a problem at each size where a plan changes course, and again with
// one more node. Its metric "cliff" is the ratio of the two times, or 0 where the smaller
// problem gets a proof or a tighter bound that the larger does not, which never excuses Quick.
// Exact and ADMM have no budget of their own, so they get a few iterations.
// All of it takes about an hour, so the usual size has only Quick, on each command's last family.
func BenchmarkThresholds(b *testing.B) {
	const fewIterations, mostIteratedNodes = 10, 3000
	methods := []sdpcluster.Method{sdpcluster.Quick, sdpcluster.Auto, sdpcluster.Exact, sdpcluster.ADMM}
	for _, c := range commands {
		for _, method := range methods[:testenv.BySize(1, 1, len(methods))] {
			opts, most := sdpcluster.Options{Method: method}, math.MaxInt
			if method == sdpcluster.Exact || method == sdpcluster.ADMM {
				opts.MaxIter, most = fewIterations, mostIteratedNodes
			}
			for _, f := range c.families[len(c.families)-testenv.BySize(1, 1, len(c.families)):] {
				for _, n := range slices.Compact(slices.Sorted(slices.Values(solve.Thresholds))) {
					if n <= min(most, f.most) && (method != sdpcluster.ADMM || c.name != "modularity") {
						b.Run(fmt.Sprintf("%s/%s/%s/n=%d", c.name, method, f.name, n), func(b *testing.B) { benchmarkCliff(b, c, f, n, opts) })
					}
				}
			}
		}
	}
}

func benchmarkCliff(b *testing.B, c command, f family, n int, opts sdpcluster.Options) {
	// Starting the program and reading a small file take about this long.
	const overhead = 10 * time.Millisecond
	times, gaps := [2]time.Duration{time.Hour, time.Hour}, [2]float64{}
	for b.Loop() {
		for extra := range times {
			data, k := f.make(n+extra, n)
			start := time.Now()
			res, err := c.run(b.Context(), data, k, opts)
			require.NoError(b, err)
			times[extra], gaps[extra] = min(times[extra], time.Since(start)), max(res.Gap, sdpcluster.OptimalGap)
		}
	}
	cliff := float64(times[0]+overhead) / float64(times[1]+overhead)
	if opts.Method != sdpcluster.Quick && gaps[0] < 0.99*gaps[1] {
		cliff = 0
	}
	b.ReportMetric(cliff, "cliff")
	b.ReportMetric(times[0].Seconds(), "s")
	b.ReportMetric(times[1].Seconds(), "s-larger")
	b.ReportMetric(gaps[0], "gap")
	b.ReportMetric(gaps[1], "gap-larger")
}
