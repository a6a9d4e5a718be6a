package verify

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/compute/operator"
)

// A linearLeaf is one of a ratio's, whose check takes time and memory linear in its numbers and the edges.
type linearLeaf struct {
	*checker
	*groups
	leaf *Leaf
	path []decision
	// group and member are room for edgesOf.
	group, member *sparseRow
	// slack is the most by which a weight between groups errs, as a share of its terms' sizes.
	slack float64
	// gains says that edgesOf has met a weight that may be positive.
	gains bool
}

func (c *checker) linearBound(ctx context.Context, leaf *Leaf, g *groups, path []decision) (bound float64, err error) {
	n := len(g.members)
	l := &linearLeaf{c, g, leaf, path, newSparseRow(n), newSparseRow(n), c.padding * float64(2*len(c.Masses)+8) * epsilon, false}
	switch {
	case leaf.Kind == RowSums:
		bound, err = l.rowSumsBound()
	case slices.ContainsFunc(g.mass, func(mass float64) bool { return !isWeight(mass) }):
		return 0, errRange
	case leaf.Kind == Additive:
		bound, err = l.additiveBound(ctx)
	default:
		bound, err = l.lowRankBound(ctx)
	}
	if !l.gains && finite(bound) {
		bound = min(bound, 0)
	}
	return bound, err
}

// edgesOf returns group a's weights to the groups from the given one on. A forbidden pair has no
// positive weight; no clustering holds it, so its rounding is harmless. The next call overwrites the row.
func (l *linearLeaf) edgesOf(a, from int32) *sparseRow {
	l.group.clear()
	for _, i := range l.members[a] {
		cols, values := l.row(i)
		for at, j := range cols {
			if b := l.of[j]; b >= from && values[at] != 0 && int(j) != i {
				l.member.add(b, values[at])
			}
		}
		if loop := l.loop(i, l.Shift); loop != 0 && a >= from {
			l.member.add(a, loop)
		}
		l.group.absorb(l.member)
	}
	for at := 0; at < len(l.group.cols) && len(l.Apart)+len(l.path)+l.MaxSize > 0; at++ {
		if b := l.group.cols[at]; l.forbids(int(min(a, b)), int(max(a, b))) {
			kept := min(l.group.sums[b].value, 0)
			l.group.sums[b] = sum{kept, tiny - kept}
		}
	}
	l.gains = l.gains || slices.ContainsFunc(l.group.cols, func(b int32) bool {
		w := l.group.sums[b]
		return w.value+l.slack*(w.size-tiny) > 0
	})
	return l.group
}

// rowSumsBound takes each cluster's density as a mean of its groups' sums within it. Their shares
// of those means add up to k, and the least size caps each.
func (l *linearLeaf) rowSumsBound() (float64, error) {
	if len(l.leaf.High) != len(l.members) {
		return 0, fmt.Errorf("its multipliers do not fit its %d groups", len(l.members))
	}
	least, most := l.sizes()
	lightest := math.Inf(1)
	for a, members := range l.members {
		lightest = min(lightest, l.groups.mass[a]/float64(len(members)))
	}
	var total sum
	total.add(float64(l.K) * l.leaf.Tau)
	for a, rate := range l.leaf.High {
		var kept sum
		kept.add(rate * float64(max(most-len(l.members[a]), 0)))
		row := l.edgesOf(int32(a), 0)
		for _, b := range row.cols {
			if w := row.sums[b]; int(b) == a {
				kept.join(w)
			} else {
				kept.add(max(w.value+l.slack*w.size-rate*float64(len(l.members[b]))*(1-2*epsilon), 0))
			}
		}
		own, share := kept.over(l.groups.mass[a]), min(l.groups.mass[a]/lightest/float64(least), 1)
		total.add(share * max(own.value+2*l.slack*own.size-l.leaf.Tau, 0))
	}
	return total.value + 2*l.slack*total.size, nil
}

// lowRankBound has C as in [Leaf]. With X_ab = √(m_a m_b)·P_ab,
//
//	⟨W, P⟩ = ⟨C, P⟩ − ⟨Theta, F·P·Fᵀ⟩ − ⟨Ξ, P⟩ + ⟨L, P⟩ + ⟨G·Gᵀ, P⟩.
//
// The second and third products are not negative, and the fourth is at most 2ΣY. As 0 ⪯ X ⪯ I, the last
// is at most ΣG²/m, and the first at most k·Tau. Errors in C cost at most k times their largest row sum over its mass.
func (l *linearLeaf) lowRankBound(ctx context.Context) (float64, error) {
	leaf, n, mass := l.leaf, len(l.members), l.groups.mass
	stars, err := indexStars(leaf.Cuts, n, l.pool)
	if err = cmp.Or(leaf.checkFit(l.groups), err); err != nil {
		return 0, err
	}
	if err := leaf.checkFloors(l.groups); err != nil {
		return 0, err
	}
	if len(leaf.Masses) > 0 {
		return 0, errors.New("a low-rank leaf of a ratio has no masses of its own")
	}
	diagonal, errs := make([]sum, n), make([]float64, n)
	c := &operator.Operator{Diagonal: make([]float64, n), LowRank: []operator.Term{operator.Outer(-2, leaf.Y, mass), operator.Squares(leaf.G, n)}}
	c.Pairs = leaf.mergePairs(l.countEdges(), stars, func(a int32) *sparseRow {
		diagonal[a] = l.edgesOf(a, a).sums[a]
		return l.edgesOf(a, a+1)
	}, func(a, b int32, size float64, terms int) {
		size *= l.slack + l.padding*float64(terms)*epsilon
		errs[a], errs[b] = errs[a]+size, errs[b]+size
	})
	for at := range leaf.Cuts {
		diagonal[leaf.Cuts[at].Hub].add(leaf.Cuts[at].Gamma)
	}
	least, most := l.sizes()
	for a := range leaf.High {
		diagonal[a].add(float64(most) * leaf.High[a])
	}
	for a := range leaf.Low {
		diagonal[a].add(-float64(least) * leaf.Low[a])
	}
	var total sum
	rounding := 0.0
	for a, entry := range diagonal {
		c.Diagonal[a] = entry.value
		rounding = max(rounding, (errs[a]+(l.slack+l.padding*float64(len(leaf.Cuts))*epsilon)*entry.size)/mass[a])
		total.add(2 * leaf.Y[a])
	}
	leaf.addSharedTerms(c, l.groups)
	if err := l.test(ctx, c, leaf.Tau); err != nil {
		return 0, err
	}
	for vector := range slices.Chunk(leaf.G, n) {
		var squares sum
		for a, x := range vector {
			squares.add(x * (x / mass[a]))
		}
		total.join(squares)
	}
	total.add(float64(l.K) * leaf.Tau)
	total.add(float64(l.K) * rounding)
	return total.value + (2*l.slack+l.padding*float64(len(leaf.G)/n)*epsilon)*total.size, nil
}

// test confirms that the operator has no eigenvalue above tau, but for [Reseal].
func (l *linearLeaf) test(ctx context.Context, c *operator.Operator, tau float64) error {
	if l.known != nil {
		return nil
	}
	risk, err := testTau(ctx, c, l.groups.mass, tau, seed(l.digest(), Subset{}, l.leaf, l.path), l.pool)
	l.risk += risk
	return err
}

// countEdges returns the number of pairs of nodes that have one.
func (l *linearLeaf) countEdges() (count float64) {
	for i := range l.Masses {
		cols, values := l.row(i)
		for at, j := range cols {
			if int(j) > i && values[at] != 0 {
				count++
			}
		}
	}
	return count
}
