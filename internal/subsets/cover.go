// Package subsets bounds k-means on a large table by decomposition. Like the anticlustering of
// Croella, Piccialli and Sudoso (Strong bounds for large-scale Minimum Sum-of-Squares Clustering,
// 2025), it splits the points into subsets that each look like the whole.
//
// Split each point's weight among some subsets. Any k centres cost as much on the whole as on all
// the subsets together, and on each at least as much as its own best k do. So the least sum of
// squares of the whole is at least the sum of any lower bounds on the subsets'. That holds for any
// split, and is tight if the best centres of every subset are those of the whole.
//
// The split is stratified sampling, in three phases:
//
//  1. Split the points that matter most into several shares.
//  2. Cut each cluster of a good clustering into strata of near shares, by bisection.
//  3. Give each subset one share of every stratum, and swap shares until the subsets' means are
//     near the cluster's.
//
// The caller bounds each subset, and keeps the bounds in a [Cover].
package subsets

import (
	"cmp"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/problem/geometry"
	"github.com/sdpcluster/sdpcluster/internal/verify"
)

// A Subset is some rows with weights of their own, and what is known of them.
type Subset struct {
	// Its Tree is set only if a proof is kept. Rows rise.
	verify.Subset
	// Least is at most its least sum of squares.
	Least float64
}

// A Cover is subsets that use no point's weight more than once. A stretch of consecutive subsets
// can be pooled and split anew, while the others keep their bounds.
type Cover []Subset

// Whole returns the cover with one subset, in which equal points are merged.
func Whole(items geometry.Items) Cover {
	numbers, firsts := items.Distinct(items.Len())
	return Cover{{Subset: verify.Subset{Rows: firsts, Weights: items.MassesBy(numbers, len(firsts))}}}
}

// Least returns a number that the sum of squares of no k clusters is below. It
// allows for the rounding in the shares of a weight, and in its own sum.
func (c Cover) Least() (sum float64) {
	for _, s := range c {
		sum += s.Least
	}
	return sum * (1 - float64(len(c)+1024)*0x1p-52)
}

// Size returns the number of rows in all the subsets.
func (c Cover) Size() (rows int) {
	for _, s := range c {
		rows += len(s.Rows)
	}
	return rows
}

// Mass returns the weight in all the subsets.
func (c Cover) Mass() (mass float64) {
	for _, s := range c {
		for _, w := range s.Weights {
			mass += w
		}
	}
	return mass
}

// Bytes returns about the memory that the subsets and their proofs hold.
func (c Cover) Bytes() (bytes float64) {
	for _, s := range c {
		bytes += 128 + 12*float64(len(s.Rows))
		for _, b := range s.Tree {
			if b.Leaf != nil {
				bytes += 256 + 8*float64(len(b.Leaf.Y)+len(b.Leaf.R)) + 40*float64(len(b.Leaf.Cuts))
			}
		}
	}
	return bytes
}

// Stretches cuts the cover into count stretches of about equal mass, or fewer if
// it has too few subsets. Those of a count are unions of those of twice that count.
func (c Cover) Stretches(count int) (stretches []Cover) {
	total, before, last, from := c.Mass(), 0.0, 0, 0
	for at := range c {
		mass := c[at : at+1].Mass()
		place := int((before + mass/2) / total * float64(count))
		if before += mass; place != last && at > from {
			stretches, from = append(stretches, c[from:at:at]), at
		}
		last = place
	}
	return append(stretches, c[from:])
}

// Pooled returns all the weight of the cover as one subset.
func (c Cover) Pooled() (pooled Subset) {
	if len(c) == 1 {
		return Subset{Subset: verify.Subset{Rows: c[0].Rows, Weights: c[0].Weights}}
	}
	shares := make([]share, 0, c.Size())
	for _, s := range c {
		for at, row := range s.Rows {
			shares = append(shares, share{row: row, weight: s.Weights[at]})
		}
	}
	return subsetOf(shares)
}

// subsetOf adds up the shares of each row.
func subsetOf(shares []share) (s Subset) {
	slices.SortFunc(shares, func(a, b share) int { return cmp.Or(int(a.row-b.row), cmp.Compare(a.weight, b.weight)) })
	s.Rows, s.Weights = make([]int32, 0, len(shares)), make([]float64, 0, len(shares))
	for at, sh := range shares {
		if at > 0 && sh.row == shares[at-1].row {
			s.Weights[len(s.Weights)-1] += sh.weight
		} else {
			s.Rows, s.Weights = append(s.Rows, sh.row), append(s.Weights, sh.weight)
		}
	}
	return s
}

// Items returns the subset's points and weights.
func (s Subset) Items(all geometry.Items) geometry.Items {
	items := all.Part(s.Rows)
	items.Masses = s.Weights
	return items
}
