// Package prooftest builds proofs of tiny problems without the branch and cut,
// and judges claims by exhaustive search. It shares no code with the checker.
package prooftest

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/admm"
	"github.com/sdpcluster/sdpcluster/internal/testkit/exhaustive"
	"github.com/sdpcluster/sdpcluster/internal/verify"
	"github.com/sdpcluster/sdpcluster/kkt"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// Budget is ample for any test.
var Budget = verify.Budget{MaxMemory: 1 << 30, Threads: 1}

// Weights returns W − shift·diag(m).
func Weights(p *verify.Problem, shift float64) *linalg.Dense {
	n, dims := p.Data.Dims()
	w := linalg.NewDense(n, n, nil)
	for i := range n {
		for j := range n {
			switch {
			case p.Objective == verify.Points:
				for at := range dims {
					w.Row(i)[j] -= math.Pow(p.Data.At(i, at)-p.Data.At(j, at), 2) / 2
				}
			case p.Objective != verify.Distances:
				w.Set(i, j, p.Data.At(i, j))
			case i != j:
				w.Set(i, j, -p.Data.At(i, j)*p.Data.At(i, j)/2)
			}
			if p.Objective.IsKMeans() {
				w.Row(i)[j] *= p.Masses[i] * p.Masses[j]
			}
		}
		w.Set(i, i, math.FMA(-shift, p.Masses[i], w.At(i, i)))
	}
	return w
}

// Limits returns the problem's size limits and links.
func Limits(p *verify.Problem) exhaustive.Limits {
	wide := func(pairs [][2]int32) (wide [][2]int) {
		for _, pair := range pairs {
			wide = append(wide, [2]int{int(pair[0]), int(pair[1])})
		}
		return wide
	}
	return exhaustive.Limits{MinSize: p.MinSize, MaxSize: p.MaxSize, Together: wide(p.Together), Apart: wide(p.Apart)}
}

// Best solves the problem, less a shift, by trying every clustering.
func Best(p *verify.Problem, shift float64) exhaustive.Answer {
	return exhaustive.SolveWithin(Weights(p, shift), p.Masses, p.K, p.AssignAll, Limits(p))
}

// Random returns a proof that has a feasible problem of n nodes and an optimal
// clustering, but no tree.
func Random(t testing.TB, rng *rand.Rand, n int) *verify.Proof {
	for {
		p := &verify.Proof{Problem: randomData(t, rng, n)}
		p.K, p.AssignAll = 1+rng.IntN(min(n, 3)), p.Objective.IsKMeans() || rng.IntN(2) == 0
		if rng.IntN(3) == 0 {
			p.MinSize, p.MaxSize = rng.IntN(3), rng.IntN(n+1)
		}
		for _, links := range []*[][2]int32{&p.Together, &p.Apart} {
			if rng.IntN(4) == 0 {
				*links = [][2]int32{{rng.Int32N(int32(n)), rng.Int32N(int32(n))}}
			}
		}
		if !p.Objective.IsKMeans() && rng.IntN(2) == 0 {
			p.Shift = rng.NormFloat64()
		}
		if best := Best(&p.Problem, 0); !math.IsInf(best.Best, -1) {
			for _, q := range best.Labels {
				p.Labels = append(p.Labels, int32(q))
			}
			return p
		}
	}
}

// Weigh gives half of the k-means problems weights, and labels that are optimal for those.
func Weigh(rng *rand.Rand, p *verify.Proof) *verify.Proof {
	if p.Objective.IsKMeans() && rng.IntN(2) == 0 {
		for i := range p.Masses {
			p.Masses[i] = math.Exp(rng.NormFloat64())
		}
		p.Labels = Exactly(&p.Problem).Best()
	}
	return p
}

func randomData(t testing.TB, rng *rand.Rand, n int) verify.Problem {
	objectives := []verify.Objective{verify.Density, verify.Normalized, verify.OwnMasses, verify.Points, verify.Distances}
	data, lowest := linalg.NewDense(n, n, nil), -float64(rng.IntN(2))
	p := verify.Problem{Objective: objectives[rng.IntN(len(objectives))], Data: data, Masses: slices.Repeat([]float64{1}, n)}
	if p.Objective == verify.Normalized || p.Objective == verify.Distances {
		lowest = 0
	}
	for i := range n {
		for j := range i + 1 {
			if rng.IntN(4) > 0 && (i != j || rng.IntN(3) == 0) {
				data.Set(i, j, lowest+2*rng.Float64())
			}
		}
	}
	data.MirrorLower()
	switch p.Objective {
	case verify.Points:
		p.Data = data.View(0, 0, n, min(n, 2))
	case verify.OwnMasses:
		for i := range p.Masses {
			p.Masses[i] = math.Exp(rng.NormFloat64())
		}
	case verify.Normalized:
		var err error
		p.Masses, err = kkt.NormalizedMasses(data)
		require.NoError(t, err)
	}
	return p
}

// A Grower gives proofs their trees.
type Grower struct {
	Rng *rand.Rand
	// Depth is the most splits above a leaf.
	Depth int
	// Iterations is the most that ADMM spends on a leaf. With 0, Y is zero and R absent.
	Iterations int
	// Noise is the size of the arbitrary multipliers of cuts and size limits.
	Noise float64
	// These are the chances that a leaf is an LP leaf, that a split has multipliers,
	// and that k-means on points gets subsets.
	LP, Checkpoints, Subsets float64
}

// Varied returns g with an even chance of each of those.
func (g Grower) Varied() Grower {
	g.LP, g.Checkpoints, g.Subsets = 0.5, 0.5, 0.5
	return g
}

func (g Grower) chance(p float64) bool { return p > 0 && g.Rng.Float64() < p }

// Grow gives p a random tree, and seals it, as optimal if it can.
func (g Grower) Grow(t testing.TB, p *verify.Proof) {
	p.Tree = g.subtree(t, p, p.Together, p.Apart, g.Depth)
	if p.Subsets = nil; p.Objective == verify.Points && g.chance(g.Subsets) {
		if p.Subsets = g.subsets(t, p); g.chance(0.5) {
			p.Tree = nil
		}
	}
	p.Optimal = true
	require.NoError(t, verify.Seal(t.Context(), p, Budget))
}

// subsets shares each row's weight equally among some of up to three subsets.
func (g Grower) subsets(t testing.TB, p *verify.Proof) []verify.Subset {
	subsets := make([]verify.Subset, 1+g.Rng.IntN(3))
	for _, i := range g.Rng.Perm(len(p.Masses)) {
		chosen := g.Rng.Perm(len(subsets))[:1+g.Rng.IntN(len(subsets))]
		for _, at := range chosen {
			s := &subsets[at]
			s.Rows, s.Weights = append(s.Rows, int32(i)), append(s.Weights, p.Masses[i]/float64(len(chosen)))
		}
	}
	for at, s := range subsets {
		if len(s.Rows) > 0 && !g.chance(0.1) {
			subsets[at].Tree = g.subtree(t, &verify.Proof{Problem: SubsetProblem(&p.Problem, s)}, nil, nil, g.Depth)
		}
	}
	return subsets
}

// SubsetProblem returns the problem that a subset's tree is for.
func SubsetProblem(p *verify.Problem, s verify.Subset) verify.Problem {
	_, dims := p.Data.Dims()
	var points []float64
	for _, i := range s.Rows {
		points = append(points, p.Data.(*linalg.Dense).Row(int(i))...)
	}
	return verify.Problem{Objective: verify.Points, Data: linalg.NewDense(len(s.Rows), dims, points), Masses: s.Weights, K: p.K, AssignAll: true}
}

// subtree takes a node that is apart from itself to be out.
func (g Grower) subtree(t testing.TB, p *verify.Proof, together, apart [][2]int32, depth int) []verify.Branch {
	if depth == 0 || depth < g.Depth && g.Rng.IntN(4) == 0 {
		return []verify.Branch{{Leaf: g.leaf(t, p, Groups(len(p.Masses), together, apart), apart)}}
	}
	n := int32(len(p.Masses))
	split := verify.Branch{Split: true, I: g.Rng.Int32N(n), J: g.Rng.Int32N(n+1) - 1}
	pair := [2]int32{split.I, split.J}
	if split.J == verify.None {
		pair[1] = split.I
	}
	first := g.subtree(t, p, append(slices.Clone(together), pair), apart, depth-1)
	if g.chance(g.Checkpoints) {
		if split.Leaf = g.leaf(t, p, Groups(len(p.Masses), together, apart), apart); !split.Leaf.IsEmpty() && g.chance(0.3) {
			first = []verify.Branch{{}}
		}
	}
	return slices.Concat([]verify.Branch{split}, first, g.subtree(t, p, together, append(slices.Clone(apart), pair), depth-1))
}

// Groups returns the nodes of each of a leaf's groups.
func Groups(n int, together, apart [][2]int32) (groups [][]int) {
	class := make([]int, n)
	for i := range class {
		class[i] = i
	}
	for range n {
		for _, pair := range together {
			least := min(class[pair[0]], class[pair[1]])
			class[pair[0]], class[pair[1]] = least, least
		}
	}
	groups = make([][]int, n)
	for i, first := range class {
		groups[first] = append(groups[first], i)
	}
	for _, pair := range apart {
		if class[pair[0]] == class[pair[1]] {
			groups[class[pair[0]]] = nil
		}
	}
	return slices.DeleteFunc(groups, func(members []int) bool { return members == nil })
}

func (g Grower) leaf(t testing.TB, p *verify.Proof, groups [][]int, apart [][2]int32) *verify.Leaf {
	n := len(groups)
	if n <= p.K {
		return &verify.Leaf{}
	}
	leaf := &verify.Leaf{Y: make([]float64, n)}
	if g.Iterations > 0 {
		g.solve(t, p, groups, apart, leaf)
	}
	if g.chance(g.LP) {
		leaf.Kind, leaf.Tau = verify.LP, g.Noise*g.Rng.NormFloat64()
		if len(leaf.R) > 0 {
			leaf.Tau, leaf.R = leaf.Tau+leaf.R[0], nil
		}
	}
	if g.Noise == 0 {
		return leaf
	}
	for range n {
		leaf.Low, leaf.High = append(leaf.Low, g.Noise*g.Rng.Float64()), append(leaf.High, g.Noise*g.Rng.Float64())
		var star []int32
		for _, a := range g.Rng.Perm(n)[:min(n, 2+g.Rng.IntN(verify.MaxTips))] {
			star = append(star, int32(a))
		}
		leaf.Cuts = append(leaf.Cuts, verify.Star(g.Noise*g.Rng.Float64(), star[0], star[1:]...))
	}
	return leaf
}

// forbidden reports whether no cluster can hold all of the nodes.
func forbidden(p *verify.Proof, apart [][2]int32, nodes []int) bool {
	count := len(slices.Compact(slices.Sorted(slices.Values(nodes))))
	return p.MaxSize > 0 && count > p.MaxSize || slices.ContainsFunc(apart, func(pair [2]int32) bool {
		return slices.Contains(nodes, int(pair[0])) && slices.Contains(nodes, int(pair[1]))
	})
}

// solve sets Y and R from the relaxation of the contracted problem, in which a
// forbidden pair has no positive weight.
func (g Grower) solve(t testing.TB, p *verify.Proof, groups [][]int, apart [][2]int32, leaf *verify.Leaf) {
	n, whole := len(groups), Weights(&p.Problem, p.Shift)
	w, mass := linalg.NewDense(n, n, nil), make([]float64, n)
	for a, members := range groups {
		for _, i := range members {
			mass[a] += p.Masses[i]
			for b := range a + 1 {
				for _, j := range groups[b] {
					w.Row(a)[b] += whole.At(i, j)
				}
			}
		}
		for b := range a + 1 {
			if forbidden(p, apart, slices.Concat(members, groups[b])) {
				w.Set(a, b, min(w.At(a, b), 0))
			}
		}
	}
	w.MirrorLower()
	relaxed, err := kkt.NewProblem(w, p.K, mass, p.AssignAll)
	require.NoError(t, err)
	solution, err := admm.Solve(t.Context(), relaxed, admm.Settings{Tol: 1e-11, MaxIter: g.Iterations, Threads: 1})
	require.NoError(t, err)
	s, lambda := relaxed.Roots(), solution.Dual.Lambda
	for a := range n {
		leaf.Y[a] = lambda[a] * s[a]
		for b := range a + 1 {
			leaf.R = append(leaf.R, w.At(a, b)/(s[a]*s[b])+solution.Dual.Xi.At(a, b)-lambda[a]*s[b]-s[a]*lambda[b])
		}
	}
}
