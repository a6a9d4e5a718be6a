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
	// rules has the part's weights as masses, its joins as links, and its apart links.
	rules   Problem
	placeOf map[int32]int32
}

// placeParts returns the part of each group, or None.
func (c *pairSum) placeParts() ([]int32, error) {
	partOf := slices.Repeat([]int32{None}, len(c.shares))
	for at, s := range c.Subsets {
		if len(s.Joins) != len(s.Rows) || len(s.Rows) == 0 || len(s.Tree) == 0 {
			return nil, c.inSubset(at, errors.New("it needs a tree, and a join for each row"))
		}
		for _, a := range s.Rows {
			if !below(a, len(partOf)) || partOf[a] != None {
				return nil, c.inSubset(at, fmt.Errorf("row %d is out of range, or in another subset too", a))
			}
			partOf[a] = int32(at)
		}
	}
	return partOf, nil
}

func (c *pairSum) newPart(s Subset, t tools) *part {
	p := &part{pairSum: c, Subset: s, tools: t, rules: Problem{Masses: s.Weights, AssignAll: true}, placeOf: map[int32]int32{}}
	for place, a := range s.Rows {
		p.placeOf[a] = int32(place)
	}
	for place, a := range s.Rows {
		for _, b := range c.linked.apart[a] {
			if other, inside := p.placeOf[b]; inside {
				p.rules.Apart = append(p.rules.Apart, [2]int32{int32(place), other})
			}
		}
	}
	return p
}

func (p *part) bounds(ctx context.Context) (TreeBounds, error) {
	if err := p.takeJoins(); err != nil {
		return TreeBounds{}, err
	}
	return treeBounds(ctx, p.Subset.Tree, len(p.Rows), func(at int, path []decision) (float64, error) {
		return p.ownBound(ctx, p.Subset.Tree[at], path)
	})
}

// takeJoins checks that some best clustering has each joining node with its target.
//
// Moving node i to j's cluster gains at least B_ij less the other |B_ih|, whatever the
// clustering. If that is not negative, i has no apart link, and j itself stays where it
// is, then all such moves can be made in turn.
func (p *part) takeJoins() error {
	single, row, linked := p.rules.contract(nil), make([]sum, len(p.Rows)), make([]bool, len(p.Rows))
	for _, pair := range p.rules.Apart {
		linked[pair[0]], linked[pair[1]] = true, true
	}
	shares := p.sharesOf(single)
	for i, j := range p.Joins {
		if j == None {
			continue
		}
		if !below(j, len(row)) || p.Joins[j] != None || linked[i] {
			return fmt.Errorf("node %d cannot join %d, as that is out of range or joins another, or it has an apart link", i, j)
		}
		p.weightsOf(single, shares, i, row)
		others := 0.0
		for h, w := range row {
			if h != i && h != int(j) {
				others += math.Abs(w.value) + p.slack*w.size
			}
		}
		if !(row[j].value-p.slack*row[j].size >= others*(1+p.slack)) {
			return fmt.Errorf("node %d joins %d, but its other weights may outweigh that one", i, j)
		}
		p.rules.Together = append(p.rules.Together, [2]int32{int32(i), j})
	}
	return nil
}

func (p *part) sharesOf(g *groups) []float64 {
	shares := make([]float64, len(g.members))
	for place, a := range g.of {
		shares[a] += p.shares[p.Rows[place]]
	}
	return shares
}

// weightsOf sets row b to the sum of B between the groups a and b.
func (p *part) weightsOf(g *groups, shares []float64, a int, row []sum) {
	for b, share := range shares {
		row[b] = p.null(shares[a], share)
	}
	row[a] = sum{}
	member, before := make([]sum, len(row)), 0.0
	for _, place := range g.members[a] {
		clear(member)
		member[a] = p.null(2*p.shares[p.Rows[place]], before)
		for _, e := range p.edges[p.Rows[place]] {
			if other, inside := p.placeOf[e.to]; inside {
				member[g.of[other]].join(e.sum)
			}
		}
		for b := range row {
			row[b].join(member[b])
		}
		before += p.shares[p.Rows[place]]
	}
}

// ownBound returns a number that no clustering under the path can pass. Every one has the
// pairs within the groups. For the others it takes the lesser of their positive weights
// and what the multipliers give.
func (p *part) ownBound(ctx context.Context, b Branch, path []decision) (float64, error) {
	if err := b.Leaf.checkNumbers(); err != nil {
		return 0, err
	}
	if b.Split && b.Leaf.IsEmpty() {
		return math.Inf(1), nil
	}
	g := p.rules.contract(path)
	if g == nil {
		return math.Inf(-1), nil
	}
	var total sum
	between, shares, row := 0.0, p.sharesOf(g), make([]sum, len(g.members))
	for a := range row {
		p.weightsOf(g, shares, a, row)
		total.add(p.raised(row[a]))
		own := 0.0
		for other := a + 1; other < len(row); other++ {
			if w := p.raised(row[other]); !(w <= 0) && !g.forbids(a, other) {
				own += 2 * w
			}
		}
		between += own
	}
	if !b.Leaf.IsEmpty() {
		dual, err := p.dualBound(ctx, b.Leaf, g)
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
//
// With P_ab = 1 within a cluster, X_ab = √(m_a m_b)·P_ab is semidefinite, has no negative
// entry, is zero on forbidden pairs, and has the trace Σm. The constraints give
// ⟨L, P⟩ ≤ ΣY + ΣGamma. So the sum is at most that, plus Σm times the largest eigenvalue of
// any matrix that is nowhere else below (B − L)/√(m_a m_b). An error E in that matrix costs at
// most Σm·‖E‖_F, and an entry that R surely replaces has none.
func (p *part) dualBound(ctx context.Context, leaf *Leaf, g *groups) (float64, error) {
	n := len(g.members)
	stars, err := indexStars(leaf.Cuts, n, p.pool)
	if err = cmp.Or(leaf.checkFit(g), err); err != nil {
		return 0, err
	}
	if len(leaf.R) == 0 || len(leaf.Low)+len(leaf.High) > 0 {
		return 0, errors.New("a leaf of a pair sum needs R, and has no size limits")
	}
	var total sum
	matrix, shares, trace := p.solver.Input().View(0, 0, n, n), p.sharesOf(g), 0.0
	norms, errs := make([]float64, n), make([]float64, n)
	r := &row{sums: make([]sum, n), cuts: make([]int32, n)}
	for a, mass := range g.mass {
		p.weightsOf(g, shares, a, r.sums)
		clear(r.cuts)
		subtractStars(stars, int32(a), r)
		r.sums[a] = sum{}
		r.sums[a].add(-leaf.Y[a])
		for b := a; b < n; b++ {
			entry, floor := r.sums[b].over(math.Sqrt(mass)*math.Sqrt(g.mass[b])), leaf.R[packed(a, b)]
			x, slack := max(entry.value, floor), (p.slack+p.padding*float64(r.cuts[b])*epsilon)*entry.size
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
