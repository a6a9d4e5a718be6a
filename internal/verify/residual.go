package verify

import (
	"context"
	"math"
	"sync/atomic"
)

// rowsPerPart is enough rows to be worth a thread's while.
const rowsPerPart = 64

// A residual gives a leaf's W − L, a row of the upper triangle at a time.
type residual struct {
	*checker
	*groups
	leaf  *Leaf
	stars []starIndex
	// roots holds √m, and halves half the count of nodes, for each group.
	roots, halves []float64
	// Apart from its cuts, entry (a, b) meets at most 2·(roundings_a + roundings_b).
	roundings []float64
	// gains says that a pair that is not forbidden may have a positive weight.
	gains atomic.Bool
}

// A row is one thread's room. Before the diagonal, its entries mean nothing.
type row struct {
	sums, member []sum
	// cuts counts the cuts in each entry.
	cuts    []int32
	scratch []float64
}

func (c *checker) newResidual(leaf *Leaf, g *groups) (r *residual, err error) {
	r = &residual{checker: c, groups: g, leaf: leaf}
	for a, members := range g.members {
		r.roots, r.halves = append(r.roots, math.Sqrt(g.mass[a])), append(r.halves, float64(len(members))/2)
		r.roundings = append(r.roundings, float64(2*len(members)+c.steps+8))
	}
	r.stars, err = indexStars(leaf.Cuts, len(g.members), c.pool)
	return r, err
}

// share returns the most by which an entry errs, as a share of its size, even once
// it is divided by the roots.
func (r *residual) share(a, b int, row *row) float64 {
	return r.padding * epsilon * (r.roundings[a] + r.roundings[b] + float64(row.cuts[b]))
}

// norm returns the Frobenius norm of a symmetric matrix. Given a row of W − L,
// entries appends that matrix's diagonal entry, and then those after it that are not 0.
// The rows are formed side by side, and added up in one order.
func (r *residual) norm(ctx context.Context, entries func(a int, row *row, list []float64) []float64) float64 {
	n := len(r.members)
	norms, rooms := make([]float64, n), make([]*row, r.pool.Threads())
	r.pool.For((n+rowsPerPart-1)/rowsPerPart, func(part, worker int) {
		if rooms[worker] == nil {
			rooms[worker] = &row{make([]sum, n), make([]sum, n), make([]int32, n), make([]float64, len(r.Masses))}
		}
		row := rooms[worker]
		for a := part * rowsPerPart; a < min(n, (part+1)*rowsPerPart) && ctx.Err() == nil; a++ {
			r.form(a, row)
			list := entries(a, row, row.scratch[:0])
			norms[a] = math.Hypot(list[0], math.Sqrt2*length(list[1:]))
		}
	})
	return length(norms)
}

// length returns the Euclidean length of numbers that are not negative, with no
// overflow or underflow on the way. A NaN is never lost.
func length(list []float64) float64 {
	var largest, squares float64
	for _, x := range list {
		largest = max(largest, x)
	}
	if largest == 0 {
		return 0
	}
	for _, x := range list {
		x /= largest
		squares += x * x
	}
	return largest * math.Sqrt(squares)
}

// form sets row a of W − L.
func (r *residual) form(a int, row *row) {
	r.sumWeights(a, row)
	if r.positive {
		r.dropForbidden(a, row.sums)
	}
	least, most := r.sizes()
	subtractRows(row.sums[a:], a, r.leaf.Y, 1, r.groups.mass, 0)
	subtractRows(row.sums[a:], a, r.leaf.High, 1, r.halves, most)
	subtractRows(row.sums[a:], a, r.leaf.Low, -1, r.halves, least)
	clear(row.cuts[a:])
	subtractStars(r.stars, int32(a), row)
}

// sumWeights sets the sums to the groups' weights. It adds up each node's row
// first, so that a weight meets c_a + c_b roundings, not c_a·c_b. No later group
// has a node before this one's first.
func (r *residual) sumWeights(a int, row *row) {
	first := r.members[a][0]
	clear(row.sums[a:])
	r.addRow(row.sums, first, first, r.Shift, r.of, row.scratch)
	for _, i := range r.members[a][1:] {
		clear(row.member[a:])
		r.addRow(row.member, i, first, r.Shift, r.of, row.scratch)
		for b := a; b < len(row.sums); b++ {
			row.sums[b].join(row.member[b])
		}
	}
}

// dropForbidden zeroes the positive weights of forbidden pairs, which are 0 in every
// P. It notes any other weight that may be positive.
func (r *residual) dropForbidden(a int, sums []sum) {
	gains := r.gains.Load()
	for b := a; b < len(sums); b++ {
		entry, steps := sums[b], float64(len(r.members[a])+len(r.members[b])+r.steps)
		if entry.size != 0 && r.forbids(a, b) {
			kept := min(entry.value, 0)
			sums[b] = sum{kept, -kept}
		} else if !gains && !(entry.value+r.padding*steps*epsilon*entry.size <= 0) {
			gains = true
			r.gains.Store(true)
		}
	}
}

// subtractRows takes Σ_i sign·x_i·(2·Σ_j factor_j·P_ij − limit·P_ii) off row a, which
// is given from its diagonal on.
func subtractRows(sums []sum, a int, x []float64, sign float64, factors []float64, limit int) {
	if len(x) == 0 {
		return
	}
	x, factors = x[a:][:len(sums)], factors[a:][:len(sums)]
	own, factor := sign*x[0], sign*factors[0]
	for b := range sums {
		first, second := own*factors[b], x[b]*factor
		sums[b].join(sum{-first - second, math.Abs(first) + math.Abs(second) + tiny})
	}
	sums[0].add(own * float64(limit))
}
