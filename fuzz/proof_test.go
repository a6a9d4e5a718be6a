package fuzz

import (
	"archive/zip"
	"bytes"
	"cmp"
	"io"
	"math"
	"math/big"
	"runtime"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/internal/testkit/prooftest"
	"github.com/sdpcluster/sdpcluster/internal/verify"
	"github.com/sdpcluster/sdpcluster/internal/verify/prooffile"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// FuzzProofFields alters a proof field by field. It then often lets Seal pick the
// claims, which are thus the boldest that the checker would pass.
func FuzzProofFields(f *testing.F) {
	fuzzChoices(f, 400, func(t *testing.T, s *source) {
		p := s.proof(t)
		for range s.between(1, 4) {
			s.alter(p)
			judgeProof(t, p)
			if p.Optimal = true; s.oneIn(2) && verify.Seal(t.Context(), p, prooftest.Budget) == nil {
				require.True(t, judgeProof(t, p), "a sealed proof was refused")
			}
		}
	})
}

// FuzzProofRounding gives a proof numbers that are hard on floating point.
func FuzzProofRounding(f *testing.F) {
	fuzzChoices(f, 400, func(t *testing.T, s *source) {
		p, draw := s.proof(t), s.scaled(s.wild())
		if len(p.Tree) == 0 {
			p.Tree = []verify.Branch{{Leaf: &verify.Leaf{Y: make([]float64, len(p.Masses)), Kind: verify.LP}}}
		}
		p.Objective, p.Shift, p.Subsets = verify.OwnMasses, choose(s, 0, 0, draw()), nil
		p.Data = symmetric(len(p.Masses), func(i, j int) float64 {
			if slices.Contains(p.Apart, [2]int32{int32(i), int32(j)}) || slices.Contains(p.Apart, [2]int32{int32(j), int32(i)}) {
				return choose(s, draw(), s.spread(100), 1e100)
			}
			return draw()
		})
		decades := choose(s, 0.0, 1, 25)
		for i := range p.Masses {
			p.Masses[i] = s.spread(decades)
		}
		s.rescale(p, draw)
		if p.Optimal = true; verify.Seal(t.Context(), p, prooftest.Budget) == nil {
			require.True(t, judgeProof(t, p), "a sealed proof was refused")
		}
	})
}

// FuzzProofPoints is FuzzProofRounding for weighted points, far from the origin and often equal.
func FuzzProofPoints(f *testing.F) {
	fuzzChoices(f, 400, func(t *testing.T, s *source) {
		n := s.between(2, 6)
		points := linalg.NewDense(n, s.between(1, 3), nil)
		p := &verify.Proof{Problem: verify.Problem{Objective: verify.Points, Data: points, K: s.between(1, min(n, 3)), AssignAll: true}}
		for i := range n {
			p.Masses, p.Labels = append(p.Masses, 1), append(p.Labels, int32(i%p.K))
		}
		grower := prooftest.Grower{Rng: s.rng, Depth: s.below(4), Noise: choose(s, 0, 0.1)}.Varied()
		unit, decades := choose(s, 1, s.spread(100), 1e-160), choose(s, 0.0, 1, 25)
		offset := choose(s, 0, 0, 1e15*unit)
		for i := range n {
			p.Masses[i] = s.spread(decades)
			for at := range points.Row(i) {
				points.Row(i)[at] = offset + unit*choose(s, 0, 1, s.fraction(), s.spread(10))
			}
		}
		p.Labels = prooftest.Exactly(&p.Problem).Best()
		grower.Grow(t, p)
		s.rescale(p, func() float64 { return unit * unit })
		if p.Optimal = true; verify.Seal(t.Context(), p, prooftest.Budget) == nil {
			require.True(t, judgeProof(t, p), "a sealed proof was refused")
		}
	})
}

// trees returns the main tree and the subsets'.
func trees(p *verify.Proof) []*[]verify.Branch {
	all := []*[]verify.Branch{&p.Tree}
	for at := range p.Subsets {
		all = append(all, &p.Subsets[at].Tree)
	}
	return all
}

// rescale multiplies each branch's multipliers by a number of its own, often 0.
func (s *source) rescale(p *verify.Proof, draw func() float64) {
	for _, tree := range trees(p) {
		for _, b := range *tree {
			if b.Leaf == nil {
				continue
			}
			factor := choose(s, 0, 0, math.Abs(draw()))
			for _, numbers := range [][]float64{b.Leaf.Y, b.Leaf.Low, b.Leaf.High, b.Leaf.R} {
				for at := range numbers {
					numbers[at] *= factor
				}
			}
			for at := range b.Leaf.Cuts {
				b.Leaf.Cuts[at].Gamma *= factor
			}
			b.Leaf.Tau *= factor
		}
	}
}

// FuzzProofBytes alters a proof's file, or one of its arrays behind a correct checksum.
func FuzzProofBytes(f *testing.F) {
	fuzzChoices(f, 300, func(t *testing.T, s *source) {
		var saved bytes.Buffer
		_, err := prooffile.Write(&saved, s.proof(t))
		require.NoError(t, err)
		file := saved.Bytes()
		if s.oneIn(3) {
			file = s.damage(file, 0)
		} else {
			file = s.damageArray(t, file)
		}
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		p, err := prooffile.Read(t.Context(), bytes.NewReader(file), int64(len(file)), prooftest.Budget)
		runtime.ReadMemStats(&after)
		require.Less(t, after.TotalAlloc-before.TotalAlloc, uint64(4<<20))
		if err == nil {
			judgeProof(t, p)
		}
	})
}

func (s *source) proof(t *testing.T) *verify.Proof {
	p := prooftest.Weigh(s.rng, choose(s, prooftest.Random, prooftest.Mixed, prooftest.Mixed)(t, s.rng, s.between(1, 7)))
	prooftest.Grower{Rng: s.rng, Depth: s.below(4), Iterations: choose(s, 0, 60, 60), Noise: choose(s, 0, 1e-9, 0.1)}.Varied().Grow(t, p)
	return p
}

// judgeProof reports whether the checker accepts p, and fails if its claims are then false.
func judgeProof(t *testing.T, p *verify.Proof) bool {
	res, err := verify.Check(t.Context(), p, prooftest.Budget)
	if err != nil {
		return false
	}
	labels, limits := make([]int, len(p.Labels)), prooftest.Limits(&p.Problem)
	for i, q := range p.Labels {
		labels[i] = int(q)
		require.True(t, q >= 0 && int(q) < p.K || q == -1 && !p.AssignAll)
	}
	for q := range p.K {
		require.Contains(t, labels, q)
	}
	require.True(t, limits.Allow(labels))

	exact := prooftest.Exactly(&p.Problem)
	value, optimum := exact.Value(p.Labels), exact.Value(exact.Best())
	require.GreaterOrEqual(t, rational(res.Bound).Cmp(optimum), 0, "the bound %g is below the optimum", res.Bound)
	if p.Optimal {
		lead := new(big.Rat).Sub(optimum, value)
		withinGap := lead.Cmp(new(big.Rat).Mul(rational(1.01e-7), new(big.Rat).Abs(value))) <= 0
		mereRounding := lead.Cmp(new(big.Rat).Mul(rational(1.01e-9), faintest(p))) <= 0
		require.True(t, withinGap || mereRounding, "%g is called optimal, but is not", res.Value)
	}
	return true
}

func rational(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) }

// faintest returns a graph's least nonzero |weight| over its largest mass, or 0.
func faintest(p *verify.Proof) *big.Rat {
	weights, _ := prooftest.Weights(&p.Problem, 0).Raw()
	weights = slices.DeleteFunc(weights, func(w float64) bool { return w == 0 })
	if p.Objective.IsKMeans() || len(weights) == 0 {
		return new(big.Rat)
	}
	least := slices.MinFunc(weights, func(a, b float64) int { return cmp.Compare(math.Abs(a), math.Abs(b)) })
	return new(big.Rat).Quo(rational(math.Abs(least)), rational(slices.Max(p.Masses)))
}

// alter changes one thing in p.
func (s *source) alter(p *verify.Proof) {
	n := len(p.Masses)
	index := func() int32 { return int32(s.between(-2, n)) }
	number := func(x *float64) {
		*x = choose(s, -*x, *x-s.fraction(), *x+s.fraction(), *x*(1+s.sliver()), 0, -1e20, 1e20, -1e308, 1e308, math.Inf(-1), math.Inf(1), math.NaN())
	}
	numbers := func(list *[]float64) {
		if len(*list) == 0 || s.oneIn(8) {
			*list = make([]float64, s.below(n+1))
		} else {
			number(&(*list)[s.below(len(*list))])
		}
	}
	tree, subset := choose(s, trees(p)...), &verify.Subset{}
	if len(*tree) == 0 {
		*tree = []verify.Branch{{}}
	}
	if len(p.Subsets) > 0 {
		subset = &p.Subsets[s.below(len(p.Subsets))]
	}
	at := s.below(len(*tree))
	branch, leaf := &(*tree)[at], (*tree)[at].Leaf
	if leaf == nil {
		leaf = &verify.Leaf{}
	}
	choose(s,
		func() { number(&p.Bound) },
		func() { number(&p.Shift) },
		func() { number(&p.Masses[s.below(n)]) },
		func() {
			p.Objective = choose(s, verify.Density, verify.Normalized, verify.OwnMasses, verify.Points, verify.Distances)
		},
		func() { p.K = int(index()) },
		func() { p.AssignAll = !p.AssignAll },
		func() { p.MinSize, p.MaxSize = choose(s, 0, int(index())), choose(s, 0, int(index())) },
		func() { p.Together, p.Apart = nil, nil },
		func() { p.Together = append(p.Together, [2]int32{index(), index()}) },
		func() { p.Apart = append(p.Apart, [2]int32{index(), index()}) },
		func() { p.Labels[s.below(n)] = index() },
		func() { s.rng.Shuffle(n, func(i, j int) { p.Labels[i], p.Labels[j] = p.Labels[j], p.Labels[i] }) },
		func() {
			data := p.Data.(*linalg.Dense)
			_, cols := data.Dims()
			i, j := s.below(cols), s.below(cols)
			number(&data.Row(i)[j])
			data.Set(j, i, choose(s, data.At(i, j), data.At(i, j), data.At(j, i)))
		},
		func() { branch.I, branch.J = index(), index() },
		func() { *branch = choose(s, *tree...) },
		func() { branch.Split = !branch.Split },
		func() { branch.Leaf = choose(s, nil, choose(s, *tree...).Leaf) },
		func() { *tree = (*tree)[at:] },
		func() { *tree = (*tree)[:at+s.below(2)] },
		func() { p.Subsets = append(p.Subsets, *subset) },
		func() {
			subset.Rows, subset.Weights = append(subset.Rows, index()), append(subset.Weights, s.fraction())
		},
		func() {
			if len(subset.Rows) > 0 {
				subset.Rows[s.below(len(subset.Rows))] = index()
			}
		},
		func() { numbers(&subset.Weights) },
		func() { leaf.Kind, leaf.R = leaf.Kind^verify.LP, choose(s, nil, leaf.R) },
		func() { number(&leaf.Tau) },
		func() {
			if len(leaf.Cuts) > 0 {
				leaf.Cuts[s.below(len(leaf.Cuts))].Tips[s.below(verify.MaxTips)] = index()
			}
		},
		func() { *leaf = verify.Leaf{} },
		func() { numbers(&leaf.Y) },
		func() { numbers(&leaf.Low) },
		func() { numbers(&leaf.High) },
		func() { numbers(&leaf.R) },
		func() { leaf.R = slices.Repeat([]float64{-s.spread(3)}, len(leaf.R)) },
		func() {
			leaf.Cuts = append(leaf.Cuts, verify.Star(s.fraction(), index(), index(), index()))
			number(&leaf.Cuts[s.below(len(leaf.Cuts))].Gamma)
		},
	)()
}

// damage changes a few bytes from a given place on, or cuts the end off.
func (s *source) damage(b []byte, from int) []byte {
	if s.oneIn(10) {
		return b[:s.below(len(b))]
	}
	for range s.between(1, 3) {
		at := from + s.below(len(b)-from)
		b[at] = choose(s, b[at]^1<<s.below(8), b[at]+1, 0, 0xff, '9')
	}
	return b
}

func (s *source) damageArray(t *testing.T, file []byte) []byte {
	archive, err := zip.NewReader(bytes.NewReader(file), int64(len(file)))
	require.NoError(t, err)
	var altered bytes.Buffer
	w, victim := zip.NewWriter(&altered), choose(s, archive.File...)
	for _, member := range archive.File {
		r, err := member.OpenRaw()
		require.NoError(t, err)
		content, err := io.ReadAll(r)
		require.NoError(t, err)
		if member == victim {
			content = s.damage(content, choose(s, 0, bytes.IndexByte(content, '}'), min(128, len(content)-1), min(128, len(content)-1)))
		}
		dst, err := w.CreateHeader(&zip.FileHeader{Name: member.Name})
		require.NoError(t, err)
		dst.Write(content)
	}
	require.NoError(t, w.Close())
	return altered.Bytes()
}
