package lowrank

import (
	"context"
	"math"

	"github.com/sdpcluster/sdpcluster/internal/compute/operator"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
)

// A Size says how large a solver is. Terms counts the pairs in all its stars.
type Size struct{ Rank, Patches, Terms int }

// A Shape is what a solver's cost depends on, beside its size.
type Shape struct {
	// Edges counts each pair twice.
	Nodes, Edges int
	// K is the number of clusters of a ratio, and otherwise 0.
	K int
	// Clusters is the number of even ones that would have the entropy of the real ones.
	Clusters float64
}

// EvenClusters returns Shape.Clusters for clusters of the given sizes.
func EvenClusters[T float32 | float64](sizes []T) float64 {
	total, entropy := 0.0, 0.0
	for _, size := range sizes {
		total += float64(size)
	}
	for _, size := range sizes {
		if share := float64(size) / total; share > 0 {
			entropy -= share * math.Log(share)
		}
	}
	return math.Exp(entropy)
}

// Wanted returns the size that pays after so many steps. The rank must pass the number of
// clusters, whose rows are nearly at right angles; but on a huge network, steps pay sooner
// than rank does. Patches cost their square, so they come late.
func (sh Shape) Wanted(steps int) Size {
	age := float64(max(steps, youngAge)) / matureAge
	elements, growth := graph.Elements(sh.Nodes, sh.Edges), math.Pow(rankGrowth, math.Floor(math.Log2(max(age, 1))))
	rank := min(growth*min(rankPerCluster*max(sh.Clusters, 8), spareRank+1.5*sh.Clusters, mostRankElements/elements), float64(sh.Nodes), mostRank)
	if sh.K > 0 {
		// A step costs the square of the rank. Where the rank cannot pass K, more of it gains little.
		if rank = min(growth*max(ratioRankPerCluster*float64(sh.K), leastRatioRank), float64(sh.Nodes)); rank > growth*min(mostRatioRank, mostRankElements/elements) {
			rank = leastRatioRank
		}
	}
	patches := min(max(patchesPerEdge*math.Pow(float64(sh.Edges), patchEdgePower), patchesPerCluster*min(sh.Clusters, rank))*math.Pow(age, patchAgePower), mostPatches)
	// Pairs and terms are numbered in 32 bits.
	terms := min(growth*min(termsPerElement*elements, max(mostTerms, elements)), 1<<29)
	return Size{padded(max(int(rank), 1)), min(padded(int(patches)+1), sh.Nodes), int(terms)}
}

// Largest returns the size wanted after at most so many steps that fits in the bytes, or
// else a smaller one that does. It reports false if none does.
func (sh Shape) Largest(steps int, memory float64) (_ Size, fits bool) {
	for ; steps > 2*matureAge; steps /= 2 {
		if size := sh.Wanted(steps); sh.Memory(size) <= memory {
			return size, true
		}
	}
	wanted := sh.Wanted(steps)
	for share := 1.0; share > 0.02; share *= 0.95 {
		size := Size{
			Rank:    padded(max(int(share*float64(wanted.Rank)), 1)),
			Patches: max(int(math.Sqrt(share)*float64(wanted.Patches)), 1),
			Terms:   int(share * float64(wanted.Terms)),
		}
		if sh.Memory(size) <= memory {
			return size, true
		}
	}
	return Size{}, false
}

// Unpatched returns the size of a young solver that has multipliers for the rows alone. It reports false if that does not fit in the bytes.
func (sh Shape) Unpatched(memory float64) (_ Size, fits bool) {
	size := Size{Rank: sh.Wanted(youngAge).Rank, Patches: 1}
	return size, sh.Memory(size) <= memory
}

// pairs returns about the most in the pattern. Stars share half of theirs, or more.
func (sh Shape) pairs(size Size) float64 { return float64(sh.Edges)/2 + float64(size.Terms)/2 }

// Memory returns about the most bytes that a solver of the given size holds, with a bound's
// operator and two sets of multipliers.
func (sh Shape) Memory(size Size) float64 {
	const perNode, perEdge, perPair, perTerm, perCore = 256, 32, 52, 48, 36
	n, m, pairs := float64(sh.Nodes), float64(size.Patches), sh.pairs(size)
	rows := 4*(n+noiseRows) + 6*m
	// G is held by the operator three times, and by the multipliers.
	leading := 60 * n * float64(min(sh.K, size.Rank))
	return leading + 4*rows*float64(size.Rank) + perNode*n + perEdge*float64(sh.Edges) + perPair*pairs + perTerm*float64(size.Terms) + perCore*m*m +
		operator.Memory(sh.Nodes, int(pairs), size.Patches)
}

// StepWork returns about the most work in a step of a solver of the given size.
func (sh Shape) StepWork(size Size) float64 {
	return rowWork(size.Rank)*(3*sh.pairs(size)+16*float64(sh.Nodes)) + (3*termWork+arrangingWork/SeparationInterval)*float64(size.Terms) + 2*bandWork(size.Patches, size.Rank) + sh.projectionWork(size.Rank)
}

// projectionWork is that of a ratio's products of V with a square matrix, and of that one's eigenvectors.
func (sh Shape) projectionWork(rank int) float64 {
	r := float64(rank * min(sh.K, 1))
	return (0.08*r+2)*r*float64(sh.Nodes) + r*r*r
}

// The work, in nanoseconds of one core with AVX2: of a star's term, of a pair or term
// in a new pattern, of a walk, and of an entry in a step of Lanczos.
const termWork, arrangingWork, walkWork, lanczosWork = 3, 45, 25, 4

// rowWork is that of reading a row of V and multiplying by it.
func rowWork(rank int) float64 { return 4 + 0.13*float64(rank) }

func bandWork(patches, rank int) float64 {
	return 0.04 * float64(patches) * float64(patches) * float64(rank)
}

// wanted returns the size for the solver's age, within its limits.
func (s *Solver) wanted() Size {
	size := s.shape.Wanted(s.age)
	return Size{min(size.Rank, s.limits.Rank), min(size.Patches, s.limits.Patches), min(size.Terms, s.limits.Terms)}
}

// grow adds the columns and patches that the solver's age calls for.
func (s *Solver) grow(ctx context.Context) {
	size := s.wanted()
	if size.Rank > s.rank {
		old := s.patches
		if s.widen(ctx, size.Rank, wideningNoise) != nil {
			return
		}
		s.setPatches(old.of, old.between)
	}
	if size.Patches > s.patches.count {
		s.splitPatches(size.Patches)
	}
}
