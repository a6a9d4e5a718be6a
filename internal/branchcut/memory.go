package branchcut

import (
	"math"

	"github.com/sdpcluster/sdpcluster/internal/relax/model"
	"github.com/sdpcluster/sdpcluster/internal/relax/sdp"
	"github.com/sdpcluster/sdpcluster/internal/relax/tiled"
)

const (
	// mostSeats is how many branches advance at once. It is fixed, so that the
	// result does not depend on the threads.
	mostSeats = 4
	// Slots and tiles are numbered in 32 bits.
	mostConeNodes, mostNodes = 1 << 15, 1 << 18
	// With the cone the pool of cuts seldom passes 150 a node, and without it 400.
	mostConeCuts, mostLinearCuts, leastLinearCuts = 200, 600, 100
	// A cut's bytes in the pool, its lists and the separation; and a slot's, in its
	// three vectors as they grow, and in the separation.
	bytesPerCut, bytesPerSlot = 160, 64
	// A node of the tree, and a waiting branch beside its groups.
	bytesPerBranch = 256
)

// ProofCopies is how often a proof's multipliers are held: in the problem's units, and in
// the caller's while the proof is saved or once it is resumed.
const ProofCopies = 2

// cutsWithin returns the size of the largest pool for n nodes, if it may have so many
// for each, and gains so many a step. The steps are limited unless maxIter is 0.
func cutsWithin(n, maxIter int, perNode, perStep float64) int {
	if perNode = min(perNode, float64(n)*float64(n)/2); maxIter > 0 {
		perNode = min(perNode, perStep*float64(maxIter+roundLength))
	}
	return int(perNode * float64(n))
}

func mostCuts(n, maxIter int) int {
	return cutsWithin(n, maxIter, mostConeCuts, coneCutsPerNode/float64(forUnitDiagonal.separationInterval))
}

// coneMemory is what a seat needs for steps with the cone: the solver, the branch's
// weights, the last X, the slots, a wider tracker, the separation, the cuts, and
// three saved iterates.
func coneMemory(n, maxIter int) float64 {
	if n > mostConeNodes {
		return math.Inf(1)
	}
	square := 8 * float64(n+tiled.Side) * float64(n+tiled.Side)
	return float64(sdp.Memory(n, 1)) + 13*square + (bytesPerCut+3*model.BytesPerCut)*float64(mostCuts(n, maxIter))
}

// fixedMemory is what steps without the cone need beside their slots and cuts: the
// tables of tiles, and the vectors of the solver and its bands.
func fixedMemory(n int) float64 { return float64(n) * (0.1*float64(n) + 1024) }

// LeastMemory returns the bytes in which a search for k clusters of n nodes can start, without the cone.
func LeastMemory(n, k, maxIter int) float64 {
	if n > mostNodes {
		return math.Inf(1)
	}
	slots := float64(n+tiled.Side) * (float64(n)/float64(k) + 2*tiled.Side)
	cuts := float64(cutsWithin(n, maxIter, leastLinearCuts, float64(linearCutsPerNode)/roundLength))
	return min(Memory(n, maxIter), 4*(fixedMemory(n)+2*max(bytesPerSlot*slots, bytesPerCut*cuts))/3+64*bytesPerBranch)
}

// Memory returns the least bytes in which a search on n nodes can take both kinds of step.
func Memory(n, maxIter int) float64 { return 4*coneMemory(n, maxIter)/3 + 64*bytesPerBranch }

// A memoryBudget shares the memory out between the seats and the tree.
type memoryBudget struct {
	seats int
	// Each seat has so many bytes. Without the cone, half are for its slots and half for its cuts.
	seat  float64
	slots int64
	cuts  int
	tree  int64
}

func newMemoryBudget(n, k int, set Settings) memoryBudget {
	memory, wanted := float64(set.Memory), coneMemory(n, set.MaxIter)
	if wanted > 0.75*memory {
		wanted = 4 * LeastMemory(n, k, set.MaxIter)
	}
	b := memoryBudget{seats: int(min(max(memory/2/wanted, 1), mostSeats))}
	b.seat = max(memory/2/float64(b.seats), min(wanted, 0.75*memory))
	half := max(b.seat-fixedMemory(n), 0) / 2
	b.slots, b.cuts = int64(half/bytesPerSlot), min(int(min(half/bytesPerCut, math.MaxInt32)), cutsWithin(n, 0, mostLinearCuts, 0))
	b.tree = set.Memory - int64(b.seat)*int64(b.seats)
	return b
}

// fitMemory drops the starts of the branches that will wait longest until the tree
// fits, and reports whether it does. A branch without one starts from zero.
func (e *explorer) fitMemory() bool {
	left := e.budget.tree - int64(2*e.branches+1)*bytesPerBranch - int64(len(e.waiting))*4*int64(e.problem.Len())
	if e.set.KeepProof {
		left -= ProofCopies * e.root.proofBytes()
	}
	if left < 0 {
		return false
	}
	var counted *start
	for at := len(e.waiting) - 1; at >= 0; at-- {
		b := e.waiting[at]
		if b.start != nil && b.start != counted {
			counted, left = b.start, left-b.start.Bytes()
		}
		if left < 0 {
			b.start = nil
		}
	}
	return true
}
