package branchcut

import (
	"math"

	"github.com/sdpcluster/sdpcluster/internal/relax/model"
	"github.com/sdpcluster/sdpcluster/internal/relax/sdp"
	"github.com/sdpcluster/sdpcluster/internal/relax/tiled"
)

const (
	// mostWorkers is how many branches advance at once. It is fixed, so that the
	// result does not depend on the threads.
	mostWorkers = 4
	// Slots and tiles are numbered in 32 bits.
	mostSDPNodes, mostNodes = 1 << 15, 1 << 18
	// The SDP's pool of cuts seldom passes 150 a node, and the LP's 400.
	mostSDPCuts, mostLPCuts, leastLPCuts = 200, 600, 100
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
	return cutsWithin(n, maxIter, mostSDPCuts, sdpCutsPerNode/float64(forUnitDiagonal.separationInterval))
}

// sdpMemory is what a worker needs for SDP steps: the solver, the branch's weights, the last X,
// the slots, a wider tracker, the separation, the cuts, and three saved iterates.
func sdpMemory(n, maxIter int) float64 {
	if n > mostSDPNodes {
		return math.Inf(1)
	}
	square := 8 * float64(n+tiled.Side) * float64(n+tiled.Side)
	return float64(sdp.Memory(n, 1)) + 13*square + (bytesPerCut+3*model.BytesPerCut)*float64(mostCuts(n, maxIter))
}

// fixedLPMemory is what LP steps need beside their slots and cuts: the
// tables of tiles, and the vectors of the solver and its bands.
func fixedLPMemory(n int) float64 { return float64(n) * (0.1*float64(n) + 1024) }

// LeastMemory returns the bytes in which a search for k clusters of n nodes can start, with LP steps.
func LeastMemory(n, k, maxIter int) float64 {
	if n > mostNodes {
		return math.Inf(1)
	}
	slots := float64(n+tiled.Side) * (float64(n)/float64(k) + 2*tiled.Side)
	cuts := float64(cutsWithin(n, maxIter, leastLPCuts, float64(lpCutsPerNode)/roundLength))
	return min(Memory(n, maxIter), 4*(fixedLPMemory(n)+2*max(bytesPerSlot*slots, bytesPerCut*cuts))/3+64*bytesPerBranch)
}

// Memory returns the least bytes in which a search on n nodes can take both kinds of step.
func Memory(n, maxIter int) float64 { return 4*sdpMemory(n, maxIter)/3 + 64*bytesPerBranch }

// A memoryBudget shares the memory out between the workers and the tree.
type memoryBudget struct {
	workers int
	// Each worker has so many bytes. In LP steps, half are for its slots and half for its cuts.
	perWorker float64
	slots     int64
	cuts      int
	tree      int64
}

func newMemoryBudget(n, k int, set Settings) memoryBudget {
	memory, wanted := float64(set.Memory), sdpMemory(n, set.MaxIter)
	if wanted > 0.75*memory {
		wanted = 4 * LeastMemory(n, k, set.MaxIter)
	}
	b := memoryBudget{workers: int(min(max(memory/2/wanted, 1), mostWorkers))}
	b.perWorker = max(memory/2/float64(b.workers), min(wanted, 0.75*memory))
	half := max(b.perWorker-fixedLPMemory(n), 0) / 2
	b.slots, b.cuts = int64(half/bytesPerSlot), min(int(min(half/bytesPerCut, math.MaxInt32)), cutsWithin(n, 0, mostLPCuts, 0))
	b.tree = set.Memory - int64(b.perWorker)*int64(b.workers)
	return b
}

// fitMemory drops the warm starts of the branches that will wait longest until the tree
// fits, and reports whether it does. A branch without one starts from zero.
func (ts *treeSearch) fitMemory() bool {
	left := ts.budget.tree - int64(2*ts.branches+1)*bytesPerBranch - int64(len(ts.waiting))*4*int64(ts.problem.Len())
	if ts.set.KeepProof {
		left -= ProofCopies * ts.root.proofBytes()
	}
	if left < 0 {
		return false
	}
	var counted *warmStart
	for at := len(ts.waiting) - 1; at >= 0; at-- {
		b := ts.waiting[at]
		if b.start != nil && b.start != counted {
			counted, left = b.start, left-b.start.Bytes()
		}
		if left < 0 {
			b.start = nil
		}
	}
	return true
}
