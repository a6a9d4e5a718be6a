package exact

import (
	"math"

	"github.com/sdpcluster/sdpcluster/internal/relax/engine"
)

const (
	// mostSeats is how many branches advance at once. It is fixed, so that the
	// result does not depend on the threads.
	mostSeats = 4
	// The entries of a triangle are numbered in 32 bits.
	mostNodes = 1 << 15
	// The pool of cuts seldom passes 150 a node.
	mostCutsPerNode = 200
	// A cut's bytes in the pool, its slots, and the separation.
	bytesPerCut = 200
	// A node of the tree, and a waiting branch beside its groups.
	bytesPerBranch = 256
)

// mostCuts returns the size of the largest pool of cuts for n nodes, within the
// given iterations if those are not 0.
func mostCuts(n, maxIter int) int {
	perNode := min(mostCutsPerNode, float64(n)*float64(n)/2)
	if maxIter > 0 {
		perNode = min(perNode, newCutsPerNode*math.Ceil(float64(maxIter)/separationInterval))
	}
	return int(perNode * float64(n))
}

// seatMemory is the solver, the branch's weights, the last X, the slots, a wider
// tracker and the cuts.
func seatMemory(n, maxIter int) int64 {
	square := 8 * int64(n) * int64(n)
	return engine.Memory(n, 1) + 7*square + bytesPerCut*int64(mostCuts(n, maxIter))
}

// startMemory is the most that one saved iterate takes.
func startMemory(n, maxIter int) int64 { return 8*int64(n)*int64(n+5) + 24*int64(mostCuts(n, maxIter)) }

// Memory returns the least bytes in which a search on n nodes can run.
func Memory(n, maxIter int) float64 {
	if n > mostNodes {
		return math.Inf(1)
	}
	return float64(seatMemory(n, maxIter) + 3*startMemory(n, maxIter) + 64*bytesPerBranch)
}

// A memoryBudget shares the memory out between the seats and the tree.
type memoryBudget struct {
	seats int
	tree  int64
}

func newMemoryBudget(n int, set Settings) memoryBudget {
	// A seat's last round adds a saved iterate, and multipliers, before anything is dropped.
	each := seatMemory(n, set.MaxIter) + 2*startMemory(n, set.MaxIter)
	seats := min(max(set.Memory/2/each, 1), mostSeats)
	return memoryBudget{seats: int(seats), tree: set.Memory - seats*each}
}

// fitMemory drops the starts of the branches that will wait longest until the tree
// fits, and reports whether it does. A branch without one starts from zero.
func (e *explorer) fitMemory() bool {
	left := e.budget.tree - int64(2*e.branches+1)*bytesPerBranch - int64(len(e.waiting))*4*int64(e.problem.Len())
	if e.set.KeepProof {
		left -= e.root.proofBytes()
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
