package bounds

import "math"

// A Target says how good a bound must be, and what it may cost.
type Target struct {
	// Value is that of the best clustering, and Goal is the bound to beat.
	Value, Goal float64
	// Work is the multiplications that each stage may take. They are counted,
	// not timed, so that results repeat.
	Work float64
	// Share is the part of a gap that is not worth working for.
	Share float64
}

// slack returns the loss that does not matter in a bound of the given size.
func (t Target) slack(bound float64) float64 { return t.Share * math.Abs(bound-t.Value) }

// isWorth reports whether a bound of the given size gains enough on the goal.
func (t Target) isWorth(bound float64) bool { return bound+t.slack(bound) < t.Goal }

// passesPerProduct is about how often a step passes over a block, beside its product.
const passesPerProduct = 8

// However little or much work is allowed, a stage takes so many steps.
const leastSteps, mostSteps = 30, 2000

// LeastWork returns what the shortest search for the leading subspace takes.
func LeastWork(nodes, edges, k int) float64 {
	return leastSteps * (float64(edges) + passesPerProduct*float64(nodes)) * float64(blockWidth(k))
}

// affordable returns how many steps on a block of the given width the work allows.
func (p *Prover) affordable(t Target, width int) int {
	return int(min(max(t.Work/float64(width)/float64(len(p.g.Cols)+passesPerProduct*p.g.Len()), leastSteps), mostSteps))
}
