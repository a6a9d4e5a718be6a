package verify

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/compute/operator"
)

// A certificate is the additive one for some clusters of a leaf's groups. docs/proofs.md has its terms.
type certificate struct {
	*linearLeaf
	// clusters lists each one's groups by rising level, and then those in none.
	clusters      [][]int32
	volume, level []float64
	// links is room for linksOf.
	links *sparseRow
}

// additiveBound is the clusters' value, plus k times the excess of Tau over the last t at which their
// multipliers have the right signs. Each number on the way is a sum of at most 3n terms, whose sizes
// add up to a small multiple of the reach; so one allowance covers t and the eigenvalue.
func (l *linearLeaf) additiveBound(ctx context.Context) (float64, error) {
	c, err := l.newCertificate()
	if err != nil {
		return 0, err
	}
	matrix, reach := c.measure()
	if !(reach < 1e150) {
		return 0, errRange
	}
	// The clusters' own vectors have the eigenvalue 0, so the others are raised above that.
	for a, mass := range l.groups.mass {
		matrix.Diagonal[a] += reach * mass
	}
	if err := l.test(ctx, matrix, l.leaf.Tau+reach); err != nil {
		return 0, err
	}
	labels := slices.Clone(l.of)
	for i, a := range labels {
		if a != None {
			labels[i] = l.leaf.Patches[a]
		}
	}
	value, slack := l.value(labels, l.K, l.Shift)
	excess := float64(l.K) * max(l.leaf.Tau-c.lastMultiplier(ctx)+16*l.slack*(reach+math.Abs(l.leaf.Tau)), 0)
	return value + l.padding*slack + excess + 2*epsilon*(math.Abs(value)+excess), ctx.Err()
}

func (l *linearLeaf) newCertificate() (*certificate, error) {
	n := len(l.members)
	if len(l.leaf.Patches) != n {
		return nil, fmt.Errorf("its clusters do not fit its %d groups", n)
	}
	c := &certificate{linearLeaf: l, clusters: make([][]int32, l.K+1), volume: make([]float64, l.K+1), level: make([]float64, n), links: newSparseRow(l.K)}
	for a, q := range l.leaf.Patches {
		if q == None {
			q = int32(l.K)
		} else if !below(q, l.K) {
			return nil, fmt.Errorf("the cluster of group %d is out of range", a)
		}
		c.clusters[q], c.volume[q] = append(c.clusters[q], int32(a)), c.volume[q]+l.groups.mass[a]
	}
	if q := slices.Index(c.volume[:l.K], 0); q >= 0 {
		return nil, fmt.Errorf("its cluster %d is empty", q)
	}
	// The value is taken from the whole weights, so it must not hold one that edgesOf drops.
	for _, members := range c.clusters[:l.K] {
		nodes := 0
		for _, a := range members {
			if nodes += len(l.members[a]); nodes > l.most || slices.ContainsFunc(l.apart[a], func(b int32) bool { return l.leaf.Patches[b] == l.leaf.Patches[a] }) {
				return nil, fmt.Errorf("the cluster of group %d is too large, or holds a pair that is apart", a)
			}
		}
	}
	return c, nil
}

// measure sets the levels. It returns the weights, and their largest row sum of magnitudes over its mass.
func (c *certificate) measure() (matrix *operator.Operator, reach float64) {
	n, most, of := len(c.members), int(c.countEdges()), c.leaf.Patches
	pairs := operator.Rows{Start: make([]int, 1, n+1), Cols: make([]int32, 0, most), Values: make([]float64, 0, most)}
	matrix, reach = &operator.Operator{Diagonal: make([]float64, n), Clusters: of}, 1e-150 // The allowance then covers underflow.
	for a := range int32(n) {
		row, size := c.edgesOf(a, 0), 0.0
		for _, b := range row.cols {
			w := row.sums[b]
			if size += w.size; of[b] == of[a] {
				c.level[a] += w.value
			}
			if b > a {
				pairs.Cols, pairs.Values = append(pairs.Cols, b), append(pairs.Values, w.value)
			}
		}
		pairs.Start, matrix.Diagonal[a], reach = append(pairs.Start, len(pairs.Cols)), row.sums[a].value, max(reach, size/c.groups.mass[a])
	}
	for q, members := range c.clusters[:c.K] {
		density := 0.0
		for _, a := range members {
			density += c.level[a] / c.volume[q]
		}
		for _, a := range members {
			c.level[a] = (c.level[a]/c.groups.mass[a] - density/2) / c.volume[q]
		}
		slices.SortFunc(members, func(a, b int32) int { return cmp.Compare(c.level[a], c.level[b]) })
	}
	matrix.Pairs = pairs
	return matrix, reach
}

// linksOf returns group a's weights to the other clusters. The next call overwrites the row.
func (c *certificate) linksOf(a int32) *sparseRow {
	c.links.clear()
	row := c.edgesOf(a, 0)
	for _, b := range row.cols {
		if t := c.leaf.Patches[b]; t != None && t != c.leaf.Patches[a] {
			c.links.join(t, row.sums[b])
		}
	}
	return c.links
}

func (c *certificate) lowestLevel(q int32) float64 { return c.level[c.clusters[q][0]] }

// A side is one cluster's share of the least entry of Ξ between it and another.
type side struct {
	least, weight float64
	// linked counts the members, from the lowest level up, before the first with no edge to the other.
	other, linked int32
	met           bool
}

// lastMultiplier returns the greatest multiplier of the trace at which none of the others is negative.
func (c *certificate) lastMultiplier(ctx context.Context) float64 {
	last, loose := math.Inf(1), c.clusters[c.K]
	ownLimit := func(q int32) float64 { return 2 * c.volume[q] * c.lowestLevel(q) }
	limit := func(q, t int32, entry float64) { last = min(last, 2*entry/(1/c.volume[q]+1/c.volume[t])) }
	for q := int32(0); int(q) < c.K && (!c.AssignAll || len(loose) > 0); q++ {
		last = min(last, ownLimit(q))
	}
	for _, a := range loose {
		for _, t := range c.linksOf(a).cols {
			last = min(last, ownLimit(t)-2*c.links.sums[t].value/c.groups.mass[a])
		}
	}
	sides, earlier := make([]side, c.K), make([][]side, c.K)
	for q := int32(0); int(q) < c.K && ctx.Err() == nil; q++ {
		met := c.gatherSides(q, sides)
		for _, e := range earlier[q] {
			limit(q, e.other, sides[e.other].least+e.least+e.weight/c.volume[q]/c.volume[e.other])
		}
		// With no edge between them, the limit of two clusters is a mean of their own.
		for t := int32(0); int(t) < c.K && ownLimit(q) < last; t++ {
			if t != q && !sides[t].met {
				limit(q, t, c.lowestLevel(q)+c.lowestLevel(t))
			}
		}
		for _, t := range met {
			if t > q {
				earlier[t] = append(earlier[t], sides[t])
			}
			sides[t] = side{}
		}
		earlier[q] = nil
	}
	return last
}

// gatherSides fills in those of cluster q, and returns the clusters that it has edges to.
func (c *certificate) gatherSides(q int32, sides []side) (met []int32) {
	members := c.clusters[q]
	for rank, a := range members {
		for _, t := range c.linksOf(a).cols {
			s, weight := &sides[t], c.links.sums[t].value
			if !s.met {
				*s, met = side{least: math.Inf(1), other: q, met: true}, append(met, t)
			}
			s.least, s.weight = min(s.least, c.level[a]-weight/c.groups.mass[a]/c.volume[t]), s.weight+weight
			if int(s.linked) == rank {
				s.linked++
			}
		}
	}
	for _, t := range met {
		if s := &sides[t]; int(s.linked) < len(members) {
			s.least = min(s.least, c.level[members[s.linked]])
		}
	}
	return met
}
