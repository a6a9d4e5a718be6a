package verify

import (
	"context"
	"math"
	"slices"
	"sync"
)

// A pairSum adds up its form's B over the groups of linked nodes. What lies within a
// group is a constant, and no part of the net value.
type pairSum struct {
	*Proof
	*form
	linked *groups
	// small has the labels of the small components, which are in no group, or is nil.
	small []int32
	// shares has each group's volume over the total.
	shares []volume
	// edges has each group's, over the total, but for those to groups that it is apart from.
	edges [][]edge
	// partOf has each group's part, or None, and placeOf its place in that part's rows.
	partOf, placeOf []int32
	// Every sum of B over pairs, in both their orders, is a whole multiple of spacing, unless that is 0.
	spacing, leastWeight float64
	// A sum of weights errs by at most slack times the sum of its terms' magnitudes.
	slack, padding float64

	// trusting says to take each low-rank leaf's Tau as true.
	trusting bool
	// digest returns the problem's hash.
	digest func() [32]byte
	// risk adds up the chances that a test of Tau passed a false one.
	risk float64
}

type edge struct {
	to int32
	sum
}

// provePairSum bounds the net value. The pairs within a part add up to at most its
// tree's bound, and all the others to at most their positive weights.
func provePairSum(ctx context.Context, p *Proof, small []int32, t tools, padding float64, trusting bool) (*shown, error) {
	c, err := newPairSum(p, padding)
	if err != nil {
		return nil, err
	}
	c.small, c.trusting, c.digest = small, trusting, sync.OnceValue(p.hash)
	if err := c.placeParts(); err != nil {
		return nil, err
	}
	bound, parts := c.roundDown(c.across()), make([]TreeBounds, len(p.Subsets))
	size := bound
	for at := range p.Subsets {
		if parts[at], err = c.newPart(at, t).bounds(ctx); err != nil {
			return nil, p.inSubset(at, err)
		}
		own := c.roundDown(parts[at].Bound)
		bound, size = bound+own, size+math.Abs(own)
	}
	bound += padding * float64(len(parts)) * epsilon * size
	if !finite(bound) {
		return nil, errRange
	}
	return &shown{bound, "its parts and edges give", func(bound float64) (Result, error) { return c.result(bound, parts) }}, nil
}

func newPairSum(p *Proof, padding float64) (*pairSum, error) {
	f, err := p.newForm()
	if err != nil {
		return nil, err
	}
	c := &pairSum{Proof: p, form: f, linked: p.contract(nil), padding: padding}
	c.slack, c.shares = padding*float64(5*len(p.Masses)+16)*epsilon, make([]volume, len(c.linked.members))
	for i, a := range c.linked.of {
		if a != None {
			c.shares[a] = c.shares[a].plus(f.volumes[i])
		}
	}
	for a, v := range c.shares {
		c.shares[a] = v.over(f.total)
	}
	c.findSpacing()
	c.sumEdges()
	return c, nil
}

// findSpacing finds the greatest u of which every weight and term is a whole multiple, and from that the spacing.
func (c *pairSum) findSpacing() {
	least, divisor := math.Inf(1), 0.0
	for i := range c.Masses {
		_, values := c.row(i)
		for _, w := range values {
			if w != 0 {
				least = min(least, math.Abs(w))
			}
		}
	}
	if c.faint > 0 {
		least = min(least, c.faint)
	}
	c.leastWeight = min(least/c.total, math.MaxFloat64)
	for i := range len(c.Masses) + 1 {
		values := c.terms
		if i < len(c.Masses) {
			_, values = c.row(i)
		}
		for _, w := range values {
			if w == 0 || w == divisor {
				continue
			}
			if divisor = commonDivisor(w, divisor); divisor*0x1p40 < least {
				return
			}
		}
	}
	if c.spacing = c.spacingOf(divisor); c.spacing < 1e-280 || !finite(c.spacing) {
		c.spacing = 0
	}
}

// commonDivisor is Euclid's, and exact, as the remainder of two float64s is.
func commonDivisor(a, b float64) float64 {
	for b != 0 {
		a, b = b, math.Mod(a, b)
	}
	return math.Abs(a)
}

// roundDown lowers a bound to a multiple of the spacing.
func (c *pairSum) roundDown(bound float64) float64 {
	if c.spacing == 0 {
		return bound
	}
	up := 1 + math.Copysign(c.slack, bound)
	return min(bound, math.Floor(bound/c.spacing*up)*c.spacing*up)
}

// sumEdges adds up each node's row first, so that a weight between groups of c and d
// nodes meets c + d roundings, not c·d.
func (c *pairSum) sumEdges() {
	c.edges = make([][]edge, len(c.shares))
	group, member := newSparseRow(len(c.shares)), newSparseRow(len(c.shares))
	for a, members := range c.linked.members {
		for _, i := range members {
			cols, values := c.row(i)
			for at, w := range values {
				if b := int(c.linked.of[cols[at]]); w != 0 && b != a && !c.linked.forbids(min(a, b), max(a, b)) {
					member.add(int32(b), w/c.total)
				}
			}
			group.absorb(member)
		}
		c.edges[a] = make([]edge, len(group.cols))
		for at, b := range group.cols {
			c.edges[a][at] = edge{b, group.sums[b]}
		}
		group.clear()
	}
}

// raised returns a number that the exact sum is not above.
func (c *pairSum) raised(s sum) float64 { return s.value + c.slack*s.size }

// across adds up the positive weights between groups that share no part.
func (c *pairSum) across() (bound float64) {
	for a, edges := range c.edges {
		own := 0.0
		for _, e := range edges {
			if c.partOf[a] == None || c.partOf[a] != c.partOf[e.to] {
				e.join(c.null(c.shares[a], c.shares[e.to]))
				own += max(c.raised(e.sum), 0)
			}
		}
		bound += own
	}
	return bound * (1 + c.slack)
}

// net returns the sum of B over the different groups that share a cluster.
func (c *pairSum) net() (total sum) {
	before := make([]volume, len(c.Labels))
	labelOf := func(a int32) int32 { return c.Labels[c.linked.members[a][0]] }
	for a, edges := range c.edges {
		q := labelOf(int32(a))
		own := c.null(c.shares[a].plus(c.shares[a]), before[q])
		for _, e := range edges {
			if labelOf(e.to) == q {
				own.join(e.sum)
			}
		}
		total.join(own)
		before[q] = before[q].plus(c.shares[a])
	}
	return total
}

// whole returns the objective's value for labels that keep the groups whole, with the small components.
func (c *pairSum) whole(labels []int32) (total sum) {
	labels = slices.Clone(labels)
	first := slices.Max(labels) + 1
	for i, own := range c.small {
		if own != None {
			labels[i] = first + own
		}
	}
	k := slices.Max(labels) + 1
	inner, volumes := make([]sum, k), make([]volume, k)
	for i, q := range labels {
		var inward sum
		cols, values := c.row(i)
		for at, w := range values {
			if w = c.weight(i, cols[at], w); w != 0 && labels[cols[at]] == q {
				inward.add(w)
			}
		}
		inner[q].join(inward)
		volumes[q] = volumes[q].plus(c.volumes[i])
	}
	for q, v := range volumes {
		total.join(inner[q].over(c.total))
		total.join(c.null(v.over(c.total), volume{v.out - c.self, v.in - c.self}.over(c.total)))
	}
	return total
}

// result says what a bound on the net value means for the clustering.
func (c *pairSum) result(bound float64, parts []TreeBounds) (Result, error) {
	net, whole, constant := c.net(), c.whole(c.Labels), c.whole(c.linked.of)
	res := Result{Value: whole.value, Subsets: parts, Risk: c.risk}
	for _, s := range c.Subsets {
		res.Leaves += (len(s.Tree) + 1) / 2
	}
	constant.add(bound)
	res.Bound = max(c.raised(constant), whole.value)
	// The whole value is only as far from 0 as its rounding leaves sure.
	sure := math.Copysign(max(math.Abs(whole.value)-c.slack*whole.size, 0), whole.value)
	switch absoluteGap := bound - net.value + c.slack*net.size; {
	case absoluteGap < 0.9*c.spacing:
		res.Bound = whole.value
	case !(absoluteGap <= 1e-9*max(min(math.Abs(sure), math.Abs(net.value)), c.leastWeight)):
		res.Gap = max(relativeGap(absoluteGap, sure), relativeGap(absoluteGap, net.value))
	}
	if !finite(res.Value) || !finite(res.Bound) || !finite(res.Gap) || !finite(net.size) {
		return Result{}, errRange
	}
	return res, nil
}
