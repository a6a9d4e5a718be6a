package solve

import (
	"fmt"
	"math"

	"github.com/sdpcluster/sdpcluster/eig"
	"github.com/sdpcluster/sdpcluster/internal/bounds"
	"github.com/sdpcluster/sdpcluster/internal/branchcut"
	"github.com/sdpcluster/sdpcluster/internal/bytesize"
	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/relax/sdp"
)

// A MemoryError reports work that does not fit. Need and Limit are in bytes.
type MemoryError struct {
	Work        string
	Need, Limit int64
}

func (e *MemoryError) Error() string {
	return fmt.Sprintf("%s needs about %s of memory, over the limit of %s", e.Work, bytesize.Format(float64(e.Need)), bytesize.Format(float64(e.Limit)))
}

// Memory returns about the most bytes that a run holds at once.
func Memory(s problem.Shape, set Settings) (int64, error) {
	p, err := inFull(newRun(set), s)
	if err != nil {
		return 0, err
	}
	return p.memory, nil
}

// A room says what a problem's size and the memory limit leave space for, once
// every weight is listed. Only the choice of a plan or of k consults it.
type room struct {
	embed     bool // n×k arrays
	factor    bool // n×n certificates
	decompose bool // n×n eigendecompositions
	iterate   bool
	// skipped is why there are no iterations.
	skipped Status
	// blocks is the bytes set aside for factoring clusters one by one.
	blocks float64
	// branching is the bytes set aside for branch and cut, or 0 to leave it out.
	branching int64
	// spare is the bytes that the low-rank solver may take. It ends before another solver starts.
	spare float64
	bytes float64
}

// withThreads returns the bytes, with the buffers that the run and its ADMM each have for every further thread.
func (p room) withThreads(s problem.Shape, set Settings) int64 {
	order := min(s.Nodes, denseCertificateNodes)
	return int64(p.bytes) + 2*(eig.Memory(order, set.Threads)-eig.Memory(order, 1))
}

// limit returns the most bytes to hold. An int bounds what one slice, and on 32 bits the whole process, can.
func (set Settings) limit() float64 { return min(float64(set.MaxMemory), math.MaxInt/2) }

const searchWork = "searching a graph of %d nodes"

func searchMemory(s problem.Shape) float64 {
	return bytesPerEdge*float64(s.Edges) + bytesPerNode*float64(s.Nodes)
}

func newRoom(s problem.Shape, set Settings) (room, error) {
	n, k, nodes, edges := s.Nodes, s.K, float64(s.Nodes), float64(s.Edges)
	square, tall, limit := 8*nodes*nodes, 8*nodes*float64(k), set.limit()
	var p room
	add := func(bytes float64) bool {
		if p.bytes+bytes > limit {
			return false
		}
		p.bytes += bytes
		return true
	}
	require := func(work string, bytes float64) error {
		if add(bytes) {
			return nil
		}
		return &MemoryError{Work: fmt.Sprintf(work, n), Need: int64(min(p.bytes+bytes, 1<<62)), Limit: int64(limit)}
	}

	// Nothing below depends on the threads, or the result would too.
	if err := require(searchWork, searchMemory(s)); err != nil {
		return room{}, err
	}
	iterating, certifying, dual := float64(sdp.Memory(n, 1)), 3*square+3*tall, 3*square+2*tall
	if set.keepsLeaves(s) {
		certifying += dual
	} else if set.keepsDuals() {
		if err := require("the n×n dual solution for %d nodes", dual); err != nil {
			return room{}, err
		}
	}
	decomposing := float64(eig.Memory(n, 1))
	if set.Method == ADMM {
		if err := require("ADMM on %d nodes", iterating); err != nil {
			return room{}, err
		}
		// Certificates come before and after the iterations, and reuse their memory.
		certifying, decomposing = max(certifying+decomposing-iterating, 0), 0
	}
	// Two blocks at a time, or as much of that as half the room allows.
	p.blocks = min(2*bounds.BlockMemory(n-k+1), math.Floor((limit-p.bytes)/2))
	p.bytes += p.blocks
	p.embed = k <= embeddingColumns && tall <= 8*embeddingCells && add(embeddingArrays*tall)
	p.factor = (n <= denseCertificateNodes || edges >= denseShare*nodes*nodes || set.Method == ADMM) && add(certifying)
	p.decompose = p.factor && n <= decomposingNodes && add(decomposing)
	p.spare = limit - p.bytes
	switch {
	case set.Method == ADMM:
		p.iterate = true
	case set.Method == Quick:
		p.skipped = NoIterations
	case n > IteratingNodes && set.Method == Auto:
		p.skipped = NodeLimit
	default:
		p.iterate, p.skipped = p.decompose && add(iterating), MemoryLimit
	}
	if set.Method == Exact || set.Method == Auto && p.iterate && !set.KeepDual && (n <= cuttingNodes || s.Limited()) {
		p.reserveBranching(n, k, limit, set)
	}
	return p, nil
}

// reserveBranching gives Exact all the memory that is left, and Auto what its budget can fill.
func (p *room) reserveBranching(n, k int, limit float64, set Settings) {
	least, left := branchcut.Memory(n, set.MaxIter), limit-p.bytes
	if set.Method == Exact {
		least = branchcut.LeastMemory(n, k, set.MaxIter)
	}
	if p.iterate {
		// The paper's solver has gone by then.
		left += float64(sdp.Memory(n, 1))
	}
	if left < least {
		return
	}
	if set.Method == Auto && n <= cuttingNodes {
		left = min(left, min(1+float64(set.MaxIter)/iterationsPerShare, autoBranchingShares)*least)
	} else if set.Method == Auto {
		left = least
	}
	p.branching, p.bytes = int64(left), min(p.bytes+left, limit)
}
