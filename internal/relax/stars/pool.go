// Package stars is the cut pool of the LP and the SDP. Its cuts are star inequalities (see
// [model.Star]): the 2-partition inequalities of Grötschel and Wakabayashi (1990) with one node on
// one side, which De Rosa and Khajavirad (2022) carry over to k-means. With two tips they are the
// triangle inequalities.
//
// A solver repeats three phases:
//
//  1. Separate grows violated stars greedily from each hub, keeps the deepest, and drops idle
//     cuts. A star's depth is the distance by which the point violates it.
//  2. Compile lays the cuts out for the vector kernels.
//  3. Sweep projects a point on the cuts, by coordinate ascent on their multipliers (Hildreth's
//     method).
//
// The solver keeps a slot for each entry of P that a cut touches. A slot holds the entry before it
// is clipped at 0. It moves by its step length, called its give, whenever the multiplier of one of
// its cuts moves by 1.
//
// The nodes are split into blocks, and an entry belongs to the block of its later node. A cut's
// level is that of the least subtree, in a binary tree over the blocks, that holds all its
// entries. Subtrees of one level share no entry, so they are swept side by side, and the result
// does not depend on the threads.
package stars

import (
	"math/bits"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/internal/compute/parallel"
	"github.com/sdpcluster/sdpcluster/internal/relax/eigbound"
	"github.com/sdpcluster/sdpcluster/internal/relax/model"
)

// A Metric is the norm in which points are projected. An entry's give, the inverse of its weight
// in that norm, is Ease[i]·Ease[j], or Own[i] on the diagonal.
type Metric struct{ Ease, Own []float64 }

// A Pool holds the cuts of one relaxation.
type Pool struct {
	Metric
	blocks    []block
	blockOf   []uint8
	threads   *parallel.Pool
	separator separator
}

// A block holds the cuts whose hubs are its nodes.
type block struct {
	from, to int
	// cuts are sorted by hub.
	cuts   []model.Cut
	levels []level
	// stale says that the lists hold later multipliers than the cuts do.
	stale bool
	// mostPerNode is the most cuts that hold one node.
	mostPerNode int
}

// NewPool returns an empty pool. The blocks lie between the given edges, and their
// number is a power of two.
func NewPool(metric Metric, edges []int, threads *parallel.Pool) *Pool {
	p := &Pool{Metric: metric, blocks: make([]block, len(edges)-1), blockOf: make([]uint8, len(metric.Own)), threads: threads}
	for b := range p.blocks {
		p.blocks[b] = block{from: edges[b], to: edges[b+1], levels: make([]level, bits.Len(uint(len(p.blocks))))}
		for i := edges[b]; i < edges[b+1]; i++ {
			p.blockOf[i] = uint8(b)
		}
	}
	return p
}

// Len returns the number of cuts.
func (p *Pool) Len() (count int) {
	for b := range p.blocks {
		count += len(p.blocks[b].cuts)
	}
	return count
}

// Terms returns the number of entries in all the cuts, to which a sweep's time is proportional.
func (p *Pool) Terms() (count int) {
	for b := range p.blocks {
		p.blocks[b].eachList(func(l *list, _ int) { count += len(l.entries) })
	}
	return count
}

// Cuts returns a copy of those whose multipliers are positive, times factor. Node i
// is called names[i], unless that is nil.
func (p *Pool) Cuts(factor float64, names []int32) []model.Cut {
	starts := make([]int, len(p.blocks)+1)
	p.threads.For(len(p.blocks), func(b, _ int) {
		p.blocks[b].collect()
		for at := range p.blocks[b].cuts {
			if p.blocks[b].cuts[at].Gamma > 0 {
				starts[b+1]++
			}
		}
	})
	for b := range p.blocks {
		starts[b+1] += starts[b]
	}
	cuts := make([]model.Cut, starts[len(p.blocks)])
	p.threads.For(len(p.blocks), func(b, _ int) {
		kept := cuts[starts[b]:starts[b]]
		for at := range p.blocks[b].cuts {
			if c := &p.blocks[b].cuts[at]; c.Gamma > 0 {
				kept = append(kept, model.Cut{Star: c.Called(names), Gamma: factor * c.Gamma})
			}
		}
	})
	return cuts
}

// Hold replaces the cuts by the given ones, which are sorted by hub, with their
// multipliers times factor. Compile must follow.
func (p *Pool) Hold(cuts []model.Cut, factor float64) {
	for b := range p.blocks {
		end, _ := slices.BinarySearchFunc(cuts, p.blocks[b].to, func(c model.Cut, hub int) int { return int(c.Hub) - hub })
		p.blocks[b].cuts, cuts = cuts[:end:end], cuts[end:]
		for at := range p.blocks[b].cuts {
			p.blocks[b].cuts[at].Gamma *= factor
		}
		p.blocks[b].stale = false
	}
}

// eachList calls visit with every list, and with no two at once that share an entry.
func (p *Pool) eachList(visit func(l *list, tips int)) {
	for height := range p.blocks[0].levels {
		p.threads.For(len(p.blocks)>>height, func(subtree, _ int) {
			for b := subtree << height; b < (subtree+1)<<height; b++ {
				p.blocks[b].levels[height].each(visit)
			}
		})
	}
}

// Sweep improves each multiplier in turn, and moves the slots to match.
func (p *Pool) Sweep(slots, gives []float64) {
	p.eachList(func(l *list, tips int) { kernel.SweepStars(l.steps, l.entries, tips, slots, gives) })
}

// Rounding returns twice the share of its terms' magnitudes by which a sum can err,
// if it has a term for each cut on one entry and a few more.
func (p *Pool) Rounding() float64 {
	terms := 32
	for b := range p.blocks {
		terms += p.blocks[b].mostPerNode
	}
	return 2 * float64(terms) * eigbound.Epsilon
}

// Charge takes each multiplier off the slots on its cut's left side, and adds it to
// those on the right. Each such term is raised by the share Rounding.
func (p *Pool) Charge(slots []float64) {
	share := p.Rounding()
	p.eachList(func(l *list, tips int) { l.charge(tips, slots, 1-share, 1+share) })
}

// Scale multiplies the multipliers.
func (p *Pool) Scale(factor float64) {
	p.threads.For(len(p.blocks), func(at, _ int) {
		b := &p.blocks[at]
		for c := 0; c < len(b.cuts) && !b.stale; c++ {
			b.cuts[c].Gamma *= factor
		}
		b.eachList(func(l *list, _ int) {
			for at := range l.steps {
				l.steps[at].Gamma *= factor
			}
		})
	})
}
