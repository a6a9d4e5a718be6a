package verify_test

import (
	"cmp"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/eig"
	"github.com/sdpcluster/sdpcluster/internal/testkit/prooftest"
	"github.com/sdpcluster/sdpcluster/internal/testkit/testenv"
	"github.com/sdpcluster/sdpcluster/internal/verify"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// definedBound follows the comment on Leaf word for word, for a tree of one leaf. It
// gets each entry of W − L by putting a unit matrix in the place of P.
func definedBound(t *testing.T, p *verify.Proof, groups [][]int) float64 {
	leaf, w, n := p.Tree[0].Leaf, prooftest.Weights(&p.Problem, p.Shift), len(groups)
	mass, groupOf := make([]float64, n), map[int32]int{}
	for a, members := range groups {
		for _, i := range members {
			mass[a], groupOf[int32(i)] = mass[a]+p.Masses[i], a
		}
	}
	least, most := float64(max(p.MinSize, 1)), float64(cmp.Or(p.MaxSize, len(p.Masses)))
	product := func(unit func(i, j int) float64) (sum float64) {
		for i := range n {
			for j := range n {
				sum += (2*leaf.Y[i]*mass[j] + (leaf.High[i]-leaf.Low[i])*float64(len(groups[j]))) * unit(i, j)
			}
			sum += (leaf.Low[i]*least - leaf.High[i]*most) * unit(i, i)
		}
		for _, cut := range leaf.Cuts {
			hub, tips := int(cut.Hub), slices.DeleteFunc(slices.Clone(cut.Tips[:]), func(tip int32) bool { return tip == verify.None })
			sum -= cut.Gamma * unit(hub, hub)
			for at, j := range tips {
				sum += cut.Gamma * unit(hub, int(j))
				for _, h := range tips[:at] {
					sum -= cut.Gamma * unit(int(j), int(h))
				}
			}
		}
		return sum
	}
	forbidden := map[[2]int]bool{}
	for _, pair := range p.Apart {
		i, inI := groupOf[pair[0]]
		j, inJ := groupOf[pair[1]]
		if inI && inJ {
			forbidden[[2]int{max(i, j), min(i, j)}] = true
		}
	}
	b, bound, ceiling := linalg.NewDense(n, n, nil), 0.0, 0.0
	for i := range n {
		bound += 2 * leaf.Y[i]
		for j := range i + 1 {
			entry := -product(func(a, b int) float64 {
				return (map[[2]int]float64{{i, j}: 1}[[2]int{a, b}] + map[[2]int]float64{{j, i}: 1}[[2]int{a, b}]) / 2
			})
			weight, count := 0.0, len(groups[i])
			for _, u := range groups[i] {
				for _, v := range groups[j] {
					weight += w.At(u, v)
				}
			}
			if i != j {
				count += len(groups[j])
			}
			floor, entry := 0.0, (weight+entry)/math.Sqrt(mass[i]*mass[j])
			if leaf.Kind == verify.SDP {
				floor = leaf.R[i*(i+1)/2+j]
			} else if i == j {
				entry -= leaf.Tau
			}
			if b.Set(i, j, floor); forbidden[[2]int{i, j}] || float64(count) > most {
				continue
			}
			if b.Set(i, j, max(floor, entry)); weight > 0 {
				ceiling = math.Inf(1)
			}
		}
	}
	b.MirrorLower()
	if leaf.Kind == verify.LP {
		squares := 0.0
		for at := range n * n {
			squares += math.Pow(b.At(at/n, at%n), 2)
		}
		return min(bound+float64(p.K)*leaf.Tau+math.Sqrt(float64(p.K)*squares), ceiling)
	}
	values, err := eig.Values(b)
	require.NoError(t, err)
	for _, v := range values[n-p.K:] {
		bound += v
	}
	return min(bound, ceiling)
}

func TestLeafBoundIsTheDefinedOne(t *testing.T) {
	for seed := range trials(200) {
		rng := rand.New(rand.NewPCG(seed, 1))
		p := prooftest.Weigh(rng, prooftest.Random(t, rng, 7))
		prooftest.Grower{Rng: rng, Iterations: 3, Noise: 0.3, LP: 0.5}.Grow(t, p)
		want := definedBound(t, p, prooftest.Groups(7, p.Together, p.Apart))
		require.InDelta(t, want, p.Bound, 1e-9, seed)
	}
}

// If W is a star's own matrix plus 3I, the best clusterings meet the star with equality,
// and have the value 3k. The star proves that. With any of its terms raised, it must not.
func TestStarsOfEverySizeAreTightAndTrue(t *testing.T) {
	const n, k = 7, 2
	for seed := range 2 * testenv.BySize[uint64](1, verify.MaxTips, verify.MaxTips) {
		var star []int32
		for _, i := range rand.New(rand.NewPCG(seed, 4)).Perm(n)[:2+seed/2] {
			star = append(star, int32(i))
		}
		w := linalg.NewDense(n, n, nil)
		add := func(i, j int32, x float64) {
			w.Row(int(i))[j] += x / 2
			w.Row(int(j))[i] += x / 2
		}
		for i := range int32(n) {
			add(i, i, 3)
		}
		add(star[0], star[0], -1)
		for at, j := range star[1:] {
			add(star[0], j, 1)
			for _, h := range star[1:][:at] {
				add(j, h, -1)
			}
		}
		leaf := &verify.Leaf{Y: make([]float64, n), Cuts: []verify.Cut{verify.Star(1, star[0], star[1:]...)}}
		if seed%2 == 1 {
			leaf.Kind, leaf.Tau = verify.LP, 3
		}
		p := &verify.Proof{Problem: verify.Problem{Objective: verify.Density, Data: w, Masses: ones(n), K: k}, Tree: []verify.Branch{{Leaf: leaf}}}
		excess := func() float64 {
			exact := prooftest.Exactly(&p.Problem)
			p.Labels = exact.Best()
			require.NoError(t, verify.Seal(t.Context(), p, prooftest.Budget))
			best := exact.Value(p.Labels)
			excess, _ := best.Sub(new(big.Rat).SetFloat64(p.Bound), best).Float64()
			require.GreaterOrEqual(t, excess, 0.0, star)
			return excess
		}
		assert.Less(t, excess(), 1e-11, star)
		for at, i := range star {
			for _, j := range star[:at+1] {
				add(i, j, 2)
				excess()
				add(i, j, -2)
			}
		}
	}
}

func TestYMayBeNegativeOnlyWhereANodeIsIn(t *testing.T) {
	p := triangles(1, 0)
	in, out := &verify.Leaf{Y: make([]float64, 6)}, &verify.Leaf{Y: make([]float64, 5)}
	p.Bound, p.Tree = 100, []verify.Branch{{Split: true, I: 2, J: verify.None}, {Leaf: in}, {Leaf: out}}
	in.Y[2] = -1
	_, err := check(t, p)
	require.NoError(t, err)
	out.Y[2] = -1
	_, err = check(t, p)
	assert.ErrorContains(t, err, "leaf 2 of 2: y is -1 for group 2")
	in.Y[1] = -1
	_, err = check(t, p)
	assert.ErrorContains(t, err, "leaf 1 of 2: y is -1 for group 1")
}

// A pair that is both together and apart may yet stay out, with the best clusters elsewhere.
func TestAnApartPairWithinAGroupOnlyForcesItOut(t *testing.T) {
	p := triangles(1, 0)
	p.K, p.Together, p.Apart, p.Labels = 1, [][2]int32{{0, 1}}, [][2]int32{{1, 0}}, []int32{-1, -1, -1, 0, 0, 0}
	grower(0).Grow(t, p)
	assert.InDelta(t, 2, p.Bound, 1e-7)
}

// R is the identity less a large multiple of a Laplacian, so its top eigenvalue is
// exactly 1. It lies above W everywhere, which leaves the eigensolver's error alone.
func TestEigenvaluesErrorIsAllowedFor(t *testing.T) {
	const n = 6
	for seed := range uint64(20) {
		rng, r := rand.New(rand.NewPCG(seed, 3)), linalg.NewDense(n, n, nil)
		for i := range n {
			r.Row(i)[i]++
			for j := range i {
				edge := 1e8 * float64(1+rng.IntN(9))
				r.Row(i)[j], r.Row(i)[i], r.Row(j)[j] = edge, r.At(i, i)-edge, r.At(j, j)-edge
			}
		}
		p, leaf := triangles(1, -1e12), &verify.Leaf{Y: make([]float64, n)}
		for i := range n {
			leaf.R = append(leaf.R, r.Row(i)[:i+1]...)
		}
		p.K, p.Labels, p.Tree, p.Bound = 1, make([]int32, n), []verify.Branch{{Leaf: leaf}}, math.Nextafter(1, 0)
		_, err := check(t, p)
		assert.ErrorContains(t, err, "above the claimed", seed)
	}
}
