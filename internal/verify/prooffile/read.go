package prooffile

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/verify"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// Read reads a proof from a file of the given size. It does not check the claims.
func Read(ctx context.Context, file io.ReaderAt, size int64, budget verify.Budget) (*verify.Proof, error) {
	r, err := open(ctx, file, size, budget)
	if err != nil {
		return nil, cmp.Or(ctx.Err(), err)
	}
	if r.members["version"] == nil {
		return nil, errors.New("the file is not a proof: it has no format version")
	}
	v := scalar[int64](r, "version")
	if r.err == nil && (v < 1 || v > version) {
		return nil, fmt.Errorf("the proof has format version %d, but this release reads versions 1 to %d", v, version)
	}
	objective := verify.Objective(vector[byte](r, "objective"))
	if r.err == nil && (!objective.IsKnown() || v == 1 && objective.IsPairSum()) {
		return nil, fmt.Errorf("the proof's objective %.40q is unknown to this release", objective)
	}
	p := &verify.Proof{
		Problem: verify.Problem{
			Objective: objective, Masses: vector[float64](r, "masses"),
			K: r.count("k", math.MaxInt32), AssignAll: r.count("assign_all", 1) == 1,
			MinSize: r.count("min_size", math.MaxInt32), MaxSize: r.count("max_size", math.MaxInt32),
			Together: r.pairs("together"), Apart: r.pairs("apart"),
		},
		Shift: scalar[float64](r, "shift"), Note: string(vector[byte](r, "note")), Labels: vector[int32](r, "labels"),
		Bound: scalar[float64](r, "bound"), Optimal: r.count("optimal", 1) == 1,
	}
	if v == 1 {
		p.Tree = r.firstTree()
	} else {
		branches := r.branches(r.table("tree", 2), r.table("lengths", lengthColumns), r.stars())
		if v == 2 {
			r.readKinds(branches, "no_cone", verify.LP)
		} else {
			r.readKinds(branches, "kinds", verify.RowSums)
			r.readLowRank(branches)
			r.readLeftBy(branches)
		}
		p.Tree, p.Subsets = r.subsets(branches, objective)
		if objective.HasResolution() {
			p.Resolution = scalar[float64](r, "resolution")
		}
		if v > 2 && objective == verify.Modularity && r.members["out_degrees"] != nil {
			if p.Out, p.In = vector[float64](r, "out_degrees"), vector[float64](r, "in_degrees"); len(p.Out) == 0 {
				r.fail("it has no degrees in out_degrees")
			}
		}
		if r.members["min_component"] != nil {
			p.MinComponent = r.count("min_component", math.MaxInt32)
		}
	}
	if v > 2 && objective == verify.Points && r.members["item_width"] != nil {
		p.Data = r.sparseItems()
	} else if p.Objective.IsKMeans() {
		p.Data = r.items()
	} else {
		p.Data = r.weights(len(p.Masses))
	}
	if r.err != nil {
		return nil, cmp.Or(ctx.Err(), r.err)
	}
	if len(r.members) > 0 {
		return nil, fmt.Errorf("the proof's array %.40q has no place in it that this release knows of", slices.Min(slices.Collect(maps.Keys(r.members))))
	}
	return p, nil
}

func (r *reader) pairs(name string) [][2]int32 {
	flat := r.table(name, 2)
	pairs := make([][2]int32, len(flat)/2)
	for at := range pairs {
		pairs[at] = [2]int32(flat[2*at:])
	}
	return pairs
}

func (r *reader) items() *linalg.Dense {
	values, shape := get[float64](r, "items", 2)
	if len(values) == 0 {
		r.fail("it has no items")
		return nil
	}
	return linalg.NewDense(int(shape[0]), int(shape[1]), values)
}

func (r *reader) sparseItems() *linalg.SparseRows {
	width, cols, values := r.count("item_width", math.MaxInt32-1), vector[int32](r, "item_columns"), vector[float64](r, "item_values")
	starts, left := []int{0}, cols
	for _, length := range vector[int32](r, "item_lengths") {
		take(r, &left, length, "an item's entries")
		starts = append(starts, len(cols)-len(left))
	}
	items, err := linalg.NewSparseRows(width, starts, cols, values)
	if err != nil || width == 0 || len(starts) == 1 {
		r.fail("it has no items, or their entries are out of range, out of order or left over")
	}
	return items
}

func (r *reader) weights(n int) *linalg.Sparse {
	edges, weights := r.table("edges", 2), vector[float64](r, "weights")
	if len(edges) != 2*len(weights) {
		r.fail("it has %d edges and %d weights", len(edges)/2, len(weights))
		return nil
	}
	entries := make([]linalg.Entry, len(weights))
	for at, x := range weights {
		edge := edges[2*at:][:2]
		if edge[1] > edge[0] || at > 0 && slices.Compare(edges[2*at-2:][:2], edge) >= 0 {
			r.fail("edge %d is above the diagonal, or out of order", at)
			return nil
		}
		entries[at] = linalg.Entry{Row: int(edge[0]), Col: int(edge[1]), Value: x}
	}
	w, err := linalg.NewSparse(n, entries)
	if err != nil {
		r.fail("an edge has an end that is not among the %d nodes", n)
	}
	return w
}

// branches returns those of all the trees, end to end. Each has a row of lengths.
func (r *reader) branches(splits, lengths []int32, cuts []verify.Cut) []verify.Branch {
	y, low, high, rest := vector[float64](r, "y"), vector[float64](r, "low"), vector[float64](r, "high"), vector[float64](r, "r")
	branches := make([]verify.Branch, len(splits)/2)
	for at := range branches {
		if i, j := splits[2*at], splits[2*at+1]; i != verify.None || j != verify.None {
			branches[at] = verify.Branch{Split: true, I: i, J: j}
		}
		const what = "a leaf's multipliers"
		own := take(r, &lengths, lengthColumns, what)
		if r.err != nil {
			return nil
		}
		branches[at].Leaf = &verify.Leaf{
			Y: take(r, &y, own[0], what), Low: take(r, &low, own[1], what), High: take(r, &high, own[2], what),
			Cuts: take(r, &cuts, own[3], what), R: take(r, &rest, own[4], what),
		}
	}
	if len(lengths)+len(y)+len(low)+len(high)+len(cuts)+len(rest) > 0 {
		r.fail("it has multipliers that belong to no leaf")
	}
	return branches
}

// readKinds gives each branch its tau, and its kind from the named array. The format's version knows kinds up to last.
func (r *reader) readKinds(branches []verify.Branch, name string, last verify.Kind) {
	kinds, tau := vector[byte](r, name), vector[float64](r, "tau")
	if len(kinds) != len(branches) || len(tau) != len(branches) || slices.ContainsFunc(kinds, func(x byte) bool { return verify.Kind(x) > last }) {
		r.fail("it has not one tau, and one entry of %s from 0 to %d, for each branch", name, last)
		return
	}
	for at, b := range branches {
		b.Leaf.Kind, b.Leaf.Tau = verify.Kind(kinds[at]), tau[at]
	}
}

func (r *reader) readLeftBy(branches []verify.Branch) {
	if r.members["left_by"] == nil {
		return
	}
	shards := r.pairs("left_by")
	if len(shards) != len(branches) {
		r.fail("it has not one row of left_by for each branch")
		return
	}
	for at, shard := range shards {
		branches[at].LeftBy = shard
	}
}

func (r *reader) stars() []verify.Cut {
	tips, groups, gamma := vector[byte](r, "tips"), vector[int32](r, "stars"), vector[float64](r, "gamma")
	if len(tips) != len(gamma) {
		r.fail("it has %d cuts and %d multipliers for them", len(tips), len(gamma))
		return nil
	}
	cuts := make([]verify.Cut, len(tips))
	for at, count := range tips {
		if count < 1 || count > verify.MaxTips || int(count) >= len(groups) {
			r.fail("cut %d has %d tips, which are too few, too many or missing", at, count)
			return nil
		}
		if slices.Min(groups[:1+count]) < 0 {
			r.fail("cut %d is on a negative group", at)
			return nil
		}
		cuts[at], groups = verify.Star(gamma[at], groups[0], groups[1:1+count]...), groups[1+count:]
	}
	if len(groups) > 0 {
		r.fail("it has tips that belong to no cut")
	}
	return cuts
}

// subsets shares out the branches. The main tree's come first.
func (r *reader) subsets(branches []verify.Branch, objective verify.Objective) (tree []verify.Branch, subsets []verify.Subset) {
	if r.members["subsets"] == nil {
		return branches, nil
	}
	lengths, rows, weights := r.table("subsets", 2), vector[int32](r, "subset_rows"), vector[float64](r, "subset_weights")
	var joins []int32
	if objective.IsPairSum() {
		joins = vector[int32](r, "subset_joins")
	}
	own := int64(len(branches))
	for pair := range slices.Chunk(lengths, 2) {
		own -= int64(max(pair[1], 0))
	}
	const what = "a subset's rows, weights or branches"
	tree, subsets = take(r, &branches, int32(max(own, -1)), what), make([]verify.Subset, len(lengths)/2)
	for at := 0; at < len(subsets) && r.err == nil; at++ {
		size := lengths[2*at]
		subsets[at] = verify.Subset{Rows: take(r, &rows, size, what), Weights: take(r, &weights, size, what), Tree: take(r, &branches, lengths[2*at+1], what)}
		if objective.IsPairSum() {
			subsets[at].Joins = take(r, &joins, size, "a part's joins")
		}
	}
	if len(rows)+len(weights)+len(joins) > 0 {
		r.fail("it has rows or weights that belong to no subset")
	}
	return tree, subsets
}

// take cuts the first n elements off a list.
func take[T any](r *reader, list *[]T, n int32, what string) (first []T) {
	if n < 0 || int(n) > len(*list) {
		r.fail("%s are missing", what)
		return nil
	}
	first, *list = (*list)[:n:n], (*list)[n:]
	return first
}
