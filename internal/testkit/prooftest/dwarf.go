package prooftest

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/internal/verify"
	"github.com/sdpcluster/sdpcluster/kkt"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// Mixed is like Random, with weights from 1e-100 to 1e100, and links and limits
// that keep giants out of the answer. Half of its clusterings are arbitrary.
func Mixed(t testing.TB, rng *rand.Rand, n int) *verify.Proof {
	p := Random(t, rng, n)
	allowed := Clusterings(&p.Problem)
	p.Labels = allowed[rng.IntN(len(allowed))]
	for range 1 + rng.IntN(3) {
		dwarf(rng, p)
	}
	if p.Objective == verify.Normalized {
		var err error
		p.Masses, err = kkt.NormalizedMasses(p.Data)
		require.NoError(t, err)
	}
	if rng.IntN(2) == 0 {
		p.Labels = Exactly(&p.Problem).Best()
	}
	return p
}

// dwarf adds one extreme number, and only rules that p's labels obey.
func dwarf(rng *rand.Rand, p *verify.Proof) {
	n, data := int32(len(p.Masses)), p.Data.(*linalg.Dense)
	i, j, giant := rng.Int32N(n), rng.Int32N(n), math.Pow(10, 6+94*rng.Float64())
	set := func(w float64) {
		data.Set(int(i), int(j), w)
		data.Set(int(j), int(i), w)
	}
	separate := p.Labels[i] != p.Labels[j] || p.Labels[i] == verify.None
	switch kind := rng.IntN(8); {
	case p.Objective == verify.Points:
		data.Row(int(i))[0] = math.Sqrt(giant)
	case p.Objective == verify.Distances:
		set(math.Sqrt(giant))
	case kind < 3 && separate:
		set(giant)
		p.Apart = append(p.Apart, [2]int32{i, j})
	case kind == 3 && separate:
		set(giant)
		fillCluster(p, i)
	case kind == 4 && p.Objective == verify.OwnMasses:
		p.Masses[i] = math.Pow(giant, 0.25)
	case kind < 6 && p.Objective != verify.Normalized:
		set(-giant)
	case kind == 6:
		set(giant)
	default:
		set(1 / giant)
	}
}

// fillCluster links node i to the rest of its cluster, and lets no cluster outgrow the largest.
func fillCluster(p *verify.Proof, i int32) {
	sizes := make([]int, p.K)
	for j, q := range p.Labels {
		if q == verify.None {
			continue
		}
		if sizes[q]++; q == p.Labels[i] {
			p.Together = append(p.Together, [2]int32{i, int32(j)})
		}
	}
	p.MaxSize = slices.Max(sizes)
}
