package verify

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
)

// A part is a pair sum on some of the groups of linked nodes. Its own nodes are places in Rows.
type part struct {
	*pairSum
	Subset
	tools
	number int32
	// rules has the part's weights as masses, its joins as links, its apart links and its size limits.
	rules Problem
	// group and member are room for edgesOf.
	group, member *sparseRow
}

// placeParts finds each group's part, and its place there.
func (c *pairSum) placeParts() error {
	c.partOf, c.placeOf = slices.Repeat([]int32{None}, len(c.shares)), make([]int32, len(c.shares))
	for at, s := range c.Subsets {
		if len(s.Joins) != len(s.Rows) || len(s.Rows) == 0 || len(s.Tree) == 0 {
			return c.inSubset(at, errors.New("it needs a tree, and a join for each row"))
		}
		for place, a := range s.Rows {
			if !below(a, len(c.partOf)) || c.partOf[a] != None {
				return c.inSubset(at, fmt.Errorf("row %d is out of range, or in another subset too", a))
			}
			c.partOf[a], c.placeOf[a] = int32(at), int32(place)
		}
	}
	return nil
}

func (c *pairSum) newPart(number int, t tools) *part {
	s := c.Subsets[number]
	p := &part{
		pairSum: c, Subset: s, tools: t, number: int32(number), rules: Problem{Masses: s.Weights, AssignAll: true},
		group: newSparseRow(len(s.Rows)), member: newSparseRow(len(s.Rows)),
	}
	// A cluster may reach the least size with nodes outside the part, unless there are none.
	if _, p.rules.MaxSize = c.sizes(); len(s.Rows) == len(c.shares) {
		p.rules.MinSize = c.MinSize
	}
	for place, a := range s.Rows {
		p.rules.counts = append(p.rules.counts, c.linked.count[a])
		for _, b := range c.linked.apart[a] {
			if other := p.place(b); other != None {
				p.rules.Apart = append(p.rules.Apart, [2]int32{int32(place), other})
			}
		}
	}
	return p
}

// place returns that of a group of linked nodes, or None if it is outside the part.
func (p *part) place(a int32) int32 {
	if p.partOf[a] != p.number {
		return None
	}
	return p.placeOf[a]
}

func (p *part) bounds(ctx context.Context) (TreeBounds, error) {
	if err := p.takeJoins(); err != nil {
		return TreeBounds{}, err
	}
	return treeBounds(ctx, p.Subset.Tree, len(p.Rows), func(at int, path []decision) (float64, error) {
		return p.ownBound(ctx, p.Subset.Tree[at], path)
	})
}

func (p *part) sharesOf(g *groups) []volume {
	shares := make([]volume, len(g.members))
	for place, a := range g.of {
		shares[a] = shares[a].plus(p.shares[p.Rows[place]])
	}
	return shares
}

// edgesOf returns the edges from a leaf's group a to the later groups that are not forbidden
// to it, and the sum of B within a. The next call overwrites the row.
func (p *part) edgesOf(g *groups, a int) (later *sparseRow, within sum) {
	p.group.clear()
	var before volume
	for _, place := range g.members[a] {
		share := p.shares[p.Rows[place]]
		inward := p.null(share.plus(share), before)
		for _, e := range p.edges[p.Rows[place]] {
			other := p.place(e.to)
			if other == None {
				continue
			}
			if b := int(g.of[other]); b == a {
				inward.join(e.sum)
			} else if b > a && !g.forbids(a, b) {
				p.member.join(int32(b), e.sum)
			}
		}
		p.group.absorb(p.member)
		within.join(inward)
		before = before.plus(share)
	}
	return p.group, within
}

// ownBound returns a number that no clustering under the path can pass. Every one has the
// pairs within the groups. For the others it takes the lesser of their positive weights
// and what the multipliers give.
func (p *part) ownBound(ctx context.Context, b Branch, path []decision) (float64, error) {
	if err := b.Leaf.checkNumbers(p.Objective); err != nil {
		return 0, err
	}
	if b.Split && b.Leaf.IsEmpty() {
		return math.Inf(1), nil
	}
	g := p.rules.contract(path)
	if g == nil || g.breakSizes(p.rules.MinSize) {
		return math.Inf(-1), nil
	}
	var total sum
	between, shares := 0.0, p.sharesOf(g)
	for a, share := range shares {
		edges, within := p.edgesOf(g, a)
		total.add(p.raised(within))
		// The null model is never positive, so only a pair with an edge can be.
		own := 0.0
		for _, other := range edges.cols {
			w := p.null(share, shares[other])
			w.join(edges.sums[other])
			own += 2 * max(p.raised(w), 0)
		}
		between += own
	}
	if !b.Leaf.IsEmpty() {
		dual, err := p.dualBound(ctx, b.Leaf, g, path)
		if err != nil {
			return 0, err
		}
		between = min(between, dual)
	}
	if total.add(between); !finite(p.raised(total)) {
		return 0, errRange
	}
	return p.raised(total), nil
}

// dualBound bounds the sum of B over the pairs of different groups.
func (p *part) dualBound(ctx context.Context, leaf *Leaf, g *groups, path []decision) (float64, error) {
	stars, err := indexStars(leaf.Cuts, len(g.members), p.pool)
	if err = cmp.Or(leaf.checkFit(g), err); err != nil {
		return 0, err
	}
	if leaf.Kind == LowRank {
		return p.lowRankBound(ctx, leaf, g, stars, path)
	}
	return p.sdpBound(ctx, leaf, g, stars)
}

// sdpBound is dualBound for an SDP leaf.
//
// With P_ab = 1 within a cluster, X_ab = √(m_a m_b)·P_ab is semidefinite, has no negative
// entry, is zero on forbidden pairs, and has the trace Σm. The constraints give
// ⟨L, P⟩ ≤ ΣY + ΣGamma. So the sum is at most that, plus Σm times the largest eigenvalue of
// any matrix that is nowhere else below (B − L)/√(m_a m_b). An error E in that matrix costs at
// most Σm·‖E‖_F, and an entry that R surely replaces has none.
func (p *part) sdpBound(ctx context.Context, leaf *Leaf, g *groups, stars []starIndex) (float64, error) {
	n := len(g.members)
	if len(leaf.R) == 0 {
		return 0, errors.New("a leaf of a pair sum needs R or low rank")
	}
	least, most := p.rules.sizes()
	halves := make([]float64, n)
	for a, count := range g.count {
		halves[a] = float64(count) / 2
	}
	var total sum
	matrix, shares, trace := p.solver.Input().View(0, 0, n, n), p.sharesOf(g), 0.0
	norms, errs := make([]float64, n), make([]float64, n)
	r := &row{sums: make([]sum, n), cuts: make([]int32, n)}
	for a, mass := range g.mass {
		edges, _ := p.edgesOf(g, a)
		for b := a; b < n; b++ {
			r.sums[b] = p.null(shares[a], shares[b])
			r.sums[b].join(edges.sums[b])
		}
		clear(r.cuts)
		subtractStars(stars, int32(a), r)
		r.sums[a] = sum{}
		r.sums[a].add(-leaf.Y[a])
		subtractRows(r.sums[a:], a, leaf.High, 1, halves, most)
		subtractRows(r.sums[a:], a, leaf.Low, -1, halves, least)
		for b := a; b < n; b++ {
			entry, floor := r.sums[b].over(math.Sqrt(mass)*math.Sqrt(g.mass[b])), leaf.R[packed(a, b)]
			x, slack := max(entry.value, floor), (p.slack+p.padding*float64(r.cuts[b]+8)*epsilon)*entry.size
			if errs[b] = min(slack, max(0, entry.value+slack-floor)); g.forbids(a, b) {
				x, errs[b] = floor, 0
			}
			matrix.Set(b, a, x)
		}
		norms[a] = math.Sqrt2 * length(errs[a:])
		total.add(leaf.Y[a])
		trace += mass
	}
	values, err := p.solver.Values(ctx, matrix)
	if err != nil {
		return 0, err
	}
	for at := range leaf.Cuts {
		total.add(leaf.Cuts[at].Gamma)
	}
	total.add(trace * values[n-1])
	total.add(trace * (p.padding*float64(n+2)*4*epsilon*(max(-values[0], values[n-1])+tiny) + length(norms)))
	return total.value + p.padding*float64(2*n+len(leaf.Cuts)+8)*epsilon*total.size, nil
}
