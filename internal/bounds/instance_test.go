package bounds

import (
	"context"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/eig"
	"github.com/sdpcluster/sdpcluster/internal/compute/parallel"
	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// An instance is a small problem, whose methods answer from the definitions alone.
type instance struct {
	w         *linalg.Dense
	mass      []float64
	k         int
	assignAll bool
	// The size limits, and the count of each node; nil is one each.
	minSize, maxSize int
	count            []int32
}

// anyBound is the target that no bound misses.
var anyBound = Target{Goal: math.Inf(1), Work: 1e5, Share: 0.01}

func blankInstance(n, k int) instance {
	return instance{w: linalg.NewDense(n, n, nil), mass: slices.Repeat([]float64{1}, n), k: k}
}

// randomInstance has loops, unequal masses, weights of both signs, and heavier
// weights inside the clusters of the labels that it returns.
func randomInstance(rng *rand.Rand, n int) (instance, []int32) {
	in, labels := blankInstance(n, 1+rng.IntN(3)), make([]int32, n)
	in.assignAll = rng.IntN(3) == 0
	lift, loops, noise := 3*rng.Float64(), float64(rng.IntN(3)*rng.IntN(4)), math.Pow(4, -float64(rng.IntN(3)))
	for i := range n {
		if labels[i] = int32(i % in.k); i >= in.k && !in.assignAll && rng.IntN(3) == 0 {
			labels[i] = graph.Unassigned
		}
		in.mass[i] = 1 + noise*rng.Float64()
		for j := range i + 1 {
			weight := noise * rng.NormFloat64() * float64(rng.IntN(2))
			if labels[i] == labels[j] && labels[i] != graph.Unassigned {
				weight += lift
			}
			in.join(i, j, weight)
		}
		in.w.Row(i)[i] += loops * rng.Float64()
	}
	return in, labels
}

func (in instance) join(i, j int, weight float64) {
	in.w.Set(i, j, weight)
	in.w.Set(j, i, weight)
}

// prover keeps the instance's units, so that no weight is rounded on the way in.
func (in instance) prover() *Prover {
	g := &graph.Graph{Start: []int{0}, Mass: in.mass}
	for i := range in.mass {
		for j, weight := range in.w.Row(i) {
			if j != i && weight != 0 {
				g.Cols, g.Weights = append(g.Cols, int32(j)), append(g.Weights, weight)
			}
		}
		g.Start, g.Loop = append(g.Start, len(g.Cols)), append(g.Loop, in.w.At(i, i))
	}
	rules := problem.Rules{Objective: problem.Ratio(in.k, in.assignAll), MinSize: in.minSize, MaxSize: in.maxSize}
	return New(problem.Problem{Weights: g, Rules: rules, Count: in.count}, Settings{Thorough: true, BlockMemory: 1 << 20}, parallel.NewPool(1), linalg.NewWorkspace(1))
}

func exactly(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) }

// value returns Σ W(C, C)/m(C) without rounding.
func (in instance) value(labels []int32) *big.Rat {
	total := new(big.Rat)
	for q := range int32(in.k) {
		inner, volume := new(big.Rat), new(big.Rat)
		for i, own := range labels {
			if own != q {
				continue
			}
			volume.Add(volume, exactly(in.mass[i]))
			for j, other := range labels {
				if other == q {
					inner.Add(inner, exactly(in.w.At(i, j)))
				}
			}
		}
		total.Add(total, inner.Quo(inner, volume))
	}
	return total
}

// spectrum returns all the eigenvalues of A, ascending.
func (in instance) spectrum(t *testing.T) []float64 {
	a := in.w.Clone()
	for i, mi := range in.mass {
		for j, mj := range in.mass {
			a.Row(i)[j] /= math.Sqrt(mi * mj)
		}
	}
	values, err := eig.NewSolver(len(in.mass), linalg.NewWorkspace(1)).Values(t.Context(), a)
	require.NoError(t, err)
	return values
}

// topSum returns the sum of the k largest eigenvalues of A.
func (in instance) topSum(t *testing.T) float64 {
	return graph.Sum(in.spectrum(t)[len(in.mass)-in.k:])
}

// rowNorm returns the R of the package comment.
func (in instance) rowNorm() (rowNorm float64) {
	for i, mass := range in.mass {
		sum := 0.0
		for _, weight := range in.w.Row(i) {
			sum += math.Abs(weight)
		}
		rowNorm = max(rowNorm, sum/mass)
	}
	return rowNorm
}

// statedAllowance returns the allowance that the package comment promises.
func (in instance) statedAllowance() float64 {
	return 32 * float64(len(in.mass)+8) * 0x1p-52 * in.rowNorm()
}

// bounds returns what each argument says of labels. Each has a prover of its own,
// so that none finds the risk spent.
func (in instance) bounds(ctx context.Context, labels []int32) map[string]Bound {
	anything := math.Inf(1)
	return map[string]Bound{
		"row sums":      in.prover().RowSums(),
		"blocks":        in.prover().Blocks(ctx, labels),
		"dense":         in.prover().Dense(ctx, labels, 2),
		"lanczos":       in.prover().Lanczos(ctx, labels, anything),
		"cluster basis": in.prover().ClusterBasis(ctx, labels, anything),
	}
}

// assertAtLeast compares without rounding or tolerance.
func assertAtLeast(t *testing.T, bound float64, truth *big.Rat, name string) {
	t.Helper()
	require.False(t, math.IsNaN(bound), name)
	if !math.IsInf(bound, 1) && exactly(bound).Cmp(truth) < 0 {
		assert.Failf(t, "the bound is too low", "%s: %.20g < %s", name, bound, truth.FloatString(20))
	}
}

// trials returns how many of a property test's cases to run.
func trials(all int) int {
	if testing.Short() {
		return all / 20
	}
	return all
}
