package verify

import (
	"fmt"
	"math"

	"github.com/sdpcluster/sdpcluster/eig"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// Work is counted in units of which the eigenvalues of an n×n matrix take n³.
const (
	// A step of a plain loop is worth this many.
	stepWork = 100
	// Any proof may ask for a minute or so.
	freeWork = 1e12
	// Each stored number buys more. A leaf with R asks for 2n a number, far less.
	workPerNumber = 1e5
)

// A Budget limits the work of checking.
type Budget struct {
	// MaxMemory is the most bytes to use beside the proof. It must be positive.
	MaxMemory int64
	// Threads is the most goroutines at work; 0 means GOMAXPROCS.
	Threads int
}

// A MemoryError reports work that needs more bytes than the limit.
type MemoryError struct {
	Work        string
	Need, Limit int64
}

func (e *MemoryError) Error() string {
	return fmt.Sprintf("%s needs %d bytes, over the memory limit of %d", e.Work, e.Need, e.Limit)
}

// Allow returns a [*MemoryError] if the work needs too many bytes.
func (b Budget) Allow(work string, need float64) error {
	if limit := min(b.MaxMemory, math.MaxInt); need > float64(limit) {
		return &MemoryError{work, int64(min(need, 1<<62)), limit}
	}
	return nil
}

// afford refuses a proof that would take too much memory, or time out of all
// proportion to its size. It returns the order of the largest leaf's matrix.
func (p *Proof) afford(budget Budget) (order int, err error) {
	rows, cols := p.Data.Dims()
	n, links := float64(rows), float64(len(p.Together)+len(p.Apart))
	numbers, entries := n*float64(cols), n*n
	var work, memory float64
	if sparse, ok := p.Data.(*linalg.Sparse); ok {
		numbers, entries = float64(sparse.NonZeros()), float64(sparse.NonZeros())
	} else if p.Objective == Points {
		work, memory = entries*float64(cols+stepWork), 8*entries
	} else if p.Objective == Distances {
		memory = 8 * entries
	}
	err = p.eachLeaf(func(leaf *Leaf, path []decision) error {
		groups := float64(len(leaf.Y))
		order = max(order, min(len(leaf.Y), rows))
		numbers += groups + float64(1+len(leaf.R)+len(leaf.Cuts))
		work += groups*groups*groups + stepWork*(entries+n*(groups+10)+links+float64(len(path)))
		return nil
	})
	if err != nil {
		return 0, err
	}
	const perNode, perPair = 256, 32
	memory += float64(eig.Memory(order, 1)) + 8*float64(order)*float64(order+1) + perNode*n + perPair*(links+float64(len(p.Tree)))
	if err := budget.Allow("checking the proof", memory); err != nil {
		return 0, err
	}
	if work > freeWork+workPerNumber*numbers {
		return 0, fmt.Errorf("checking the proof would take about %.0e operations, out of all proportion to its size", work)
	}
	return order, nil
}
