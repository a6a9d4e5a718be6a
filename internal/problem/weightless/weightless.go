// Package weightless sets aside the points of weight 0 in a k-means problem. They change
// no sum of squares, so the solver and the proof see only the others, and they join the
// nearest cluster afterwards.
//
// That keeps every bound true under size limits too. In any allowed clustering the
// others meet MaxSize by themselves, and MinSize less the number of such points, so
// that is the problem solved. Its answer has room for them if k clusters can hold all
// the points. It is refused if they are too few to bring every cluster up to MinSize.
package weightless

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/problem/geometry"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/internal/verify"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// A Split parts the points that have weight from those that have none.
type Split struct {
	All geometry.Items
	// Kept lists the points with weight.
	Kept []int32
	// The size limits count all the points.
	MinSize, MaxSize int
}

// SetAside also returns the statement for the points with weight. The items are those of s, with its masses.
func SetAside(s problem.Statement, all geometry.Items, k int) (z *Split, rest problem.Statement, err error) {
	z, rest = &Split{All: all, MinSize: s.MinSize, MaxSize: s.MaxSize}, problem.Statement{MinSize: s.MinSize, MaxSize: s.MaxSize}
	for i, mass := range all.Masses {
		if mass > 0 {
			z.Kept, rest.Masses = append(z.Kept, int32(i)), append(rest.Masses, mass)
		}
	}
	switch {
	case z.Kept == nil:
		err = errors.New("every point has weight 0")
	case k > len(z.Kept):
		err = fmt.Errorf("k is %d, but the points with a weight above 0 number only %d", k, len(z.Kept))
	case s.MaxSize > 0 && s.MinSize > s.MaxSize:
		err = &problem.Infeasible{Reason: fmt.Sprintf("the least size, %d, is above the largest, %d", s.MinSize, s.MaxSize)}
	case k > 1:
		err = z.checkRoom(k)
	}
	if err = cmp.Or(err, s.CheckLinks()); err == nil {
		rest.Links, err = z.narrowLinks(s.Links)
	}
	if err != nil {
		return nil, s, err
	}
	if s.MinSize > 1 {
		rest.MinSize = max(s.MinSize-z.count(), 1)
	}
	rest.Data = z.narrowMatrix(s.Data)
	return z, rest, nil
}

func (z *Split) count() int { return z.All.Len() - len(z.Kept) }

// AdoptSizes takes the size limits from a problem of the points with weight, such as a proof's.
func (z *Split) AdoptSizes(least, most int) {
	if z.MaxSize = most; least > 1 {
		z.MinSize = least + z.count()
	}
}

func (z *Split) checkRoom(k int) error {
	switch n := z.All.Len(); {
	case z.MinSize > n/k:
		return &problem.Infeasible{Reason: fmt.Sprintf("with k = %d, clusters of at least %d need more than the %d points, counting those of weight 0", k, z.MinSize, n)}
	case z.MaxSize > 0 && (n-1)/k >= z.MaxSize:
		return &problem.Infeasible{Reason: fmt.Sprintf("with k = %d, clusters of at most %d cannot hold all %d points, counting those of weight 0", k, z.MaxSize, n)}
	}
	return nil
}

func (z *Split) narrowLinks(links []problem.Link) ([]problem.Link, error) {
	links = slices.Clone(links)
	for at, l := range links {
		a, hasA := slices.BinarySearch(z.Kept, int32(l.A))
		b, hasB := slices.BinarySearch(z.Kept, int32(l.B))
		if !hasA || !hasB {
			return nil, fmt.Errorf("link %d of %d ties a point of weight 0, which must be free to join its nearest cluster: remove the link, or give the point a small weight", at+1, len(links))
		}
		links[at].A, links[at].B = a, b
	}
	return links, nil
}

func (z *Split) narrowMatrix(w linalg.Matrix) linalg.Matrix {
	if sparse, ok := w.(*linalg.SparseRows); ok {
		return sparse.Pick(z.Kept)
	}
	var data []float64
	for _, i := range z.Kept {
		if z.All.Points != nil {
			data = append(data, z.All.Points.Row(int(i))...)
			continue
		}
		for _, j := range z.Kept {
			data = append(data, w.At(int(i), int(j)))
		}
	}
	return linalg.NewDense(len(z.Kept), len(data)/len(z.Kept), data)
}

// Narrow returns the labels of the points with weight.
func (z *Split) Narrow(labels []int) []int {
	kept := make([]int, len(z.Kept))
	for at, i := range z.Kept {
		kept[at] = labels[i]
	}
	return kept
}

// Allows checks k clusters of all the points.
func (z *Split) Allows(labels []int32, k int) error {
	if i := slices.Index(labels, graph.Unassigned); i >= 0 {
		return fmt.Errorf("point %d is unassigned, which k-means does not allow", i)
	}
	clusters := graph.GroupBy(labels, k)
	for q := range k {
		if members := clusters.Members(q); z.MaxSize > 0 && len(members) > z.MaxSize {
			return &problem.Breach{Rule: problem.LargestSize, Nodes: members[:1], Size: len(members), Limit: z.MaxSize}
		}
	}
	for q := range k {
		if members := clusters.Members(q); len(members) < z.MinSize {
			return &problem.Breach{Rule: problem.LeastSize, Nodes: members[:1], Size: len(members), Limit: z.MinSize}
		}
	}
	return CheckCentres(labels, z.All.Masses, k)
}

// CheckCentres refuses a cluster that has no weight. The masses may be nil.
func CheckCentres(labels []int32, masses []float64, k int) error {
	weighted := make([]bool, k)
	for i, mass := range masses {
		weighted[labels[i]] = weighted[labels[i]] || mass > 0
	}
	if q := slices.Index(weighted, false); masses != nil && q >= 0 {
		return fmt.Errorf("the cluster of point %d, counted from 0, has only points of weight 0, and so no centre", slices.Index(labels, int32(q)))
	}
	return nil
}

// Widen returns a label for every point, given those of the points with weight. The
// others keep their places in the given clusters of all the points, unless those are nil.
func (z *Split) Widen(labels []int, k int, given []int32) ([]int, error) {
	if err := z.checkRoom(k); err != nil {
		return nil, err
	}
	placed, err := z.place(labels, k)
	if err != nil || given == nil {
		return placed, err
	}
	renamed := make([]int, k)
	for at, i := range z.Kept {
		renamed[given[i]] = labels[at]
	}
	for i, q := range given {
		placed[i] = renamed[q]
	}
	return placed, nil
}

// place puts each point of weight 0 in the nearest cluster that has room, unless one that is too small needs it.
func (z *Split) place(labels []int, k int) ([]int, error) {
	all, placed, sizes := make([]int32, z.All.Len()), make([]int, z.All.Len()), make([]int, k)
	for at, q := range labels {
		all[z.Kept[at]], placed[z.Kept[at]] = int32(q), q
		sizes[q]++
	}
	means := z.All.Means(all, k)
	var free []int
	for i, mass := range z.All.Masses {
		if mass > 0 {
			continue
		}
		free = append(free, i)
		best, least := -1, 0.0
		for q, mean := range means {
			if squared := mean.Squared(i); (z.MaxSize == 0 || sizes[q] < z.MaxSize) && (best < 0 || squared < least) {
				best, least = q, squared
			}
		}
		placed[i] = best
		sizes[best]++
	}
	for q, mean := range means {
		if sizes[q] >= z.MinSize {
			continue
		}
		detour := func(i int) float64 { return mean.Squared(i) - means[placed[i]].Squared(i) }
		slices.SortStableFunc(free, func(i, j int) int { return cmp.Compare(detour(i), detour(j)) })
		for _, i := range free {
			if from := placed[i]; sizes[q] < z.MinSize && sizes[from] > z.MinSize {
				placed[i], sizes[from], sizes[q] = q, sizes[from]-1, sizes[q]+1
			}
		}
		if sizes[q] < z.MinSize {
			return nil, errors.New("several clusters compete for the points of weight 0 to reach the least size, which cannot be solved: remove those points, or give them a small weight")
		}
	}
	return placed, nil
}

// WidenError makes an error about the points with weight number them among all. A nil split changes nothing.
func (z *Split) WidenError(err error) error {
	if z == nil {
		return err
	}
	if e, ok := errors.AsType[*problem.Infeasible](err); ok {
		e.Nodes = z.widenNodes(e.Nodes)
	} else if e, ok := errors.AsType[*problem.Breach](err); ok {
		e.Nodes = z.widenNodes(e.Nodes)
	} else if e, ok := errors.AsType[*verify.Mismatch](err); ok {
		if e.Row = int(z.Kept[e.Row]); z.All.Columns() == 0 {
			e.Col = int(z.Kept[e.Col])
		}
	}
	return err
}

func (z *Split) widenNodes(nodes []int32) (all []int32) {
	for _, i := range nodes {
		all = append(all, z.Kept[i])
	}
	return all
}
