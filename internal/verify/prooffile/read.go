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
	if v := scalar[int64](r, "version"); r.err == nil && v != version {
		return nil, fmt.Errorf("the proof has format version %d, but this release reads version %d", v, version)
	}
	p := &verify.Proof{
		Problem: verify.Problem{
			Objective: verify.Objective(vector[byte](r, "objective")), Masses: vector[float64](r, "masses"),
			K: r.count("k", math.MaxInt32), AssignAll: r.count("assign_all", 1) == 1,
			MinSize: r.count("min_size", math.MaxInt32), MaxSize: r.count("max_size", math.MaxInt32),
			Together: r.pairs("together"), Apart: r.pairs("apart"),
		},
		Shift: scalar[float64](r, "shift"), Note: string(vector[byte](r, "note")), Labels: vector[int32](r, "labels"),
		Bound: scalar[float64](r, "bound"), Optimal: r.count("optimal", 1) == 1, Tree: r.tree(),
	}
	if p.Objective.IsKMeans() {
		p.Data = r.items()
	} else {
		p.Data = r.weights(len(p.Masses))
	}
	if len(r.members) > 0 {
		r.fail("its array %.40q has no place in it", slices.Min(slices.Collect(maps.Keys(r.members))))
	}
	if r.err != nil {
		return nil, cmp.Or(ctx.Err(), r.err)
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

func (r *reader) tree() []verify.Branch {
	splits, lengths, cuts := r.table("tree", 2), r.table("leaves", leafColumns), r.cuts()
	y, low, high, rest := vector[float64](r, "y"), vector[float64](r, "low"), vector[float64](r, "high"), vector[float64](r, "r")
	tree := make([]verify.Branch, len(splits)/2)
	for at := range tree {
		if i, j := splits[2*at], splits[2*at+1]; i != verify.None || j != verify.None {
			tree[at] = verify.Branch{I: i, J: j}
		} else if own := take(r, &lengths, leafColumns); r.err == nil {
			tree[at].Leaf = &verify.Leaf{
				Y: take(r, &y, own[0]), Low: take(r, &low, own[1]), High: take(r, &high, own[2]), Cuts: take(r, &cuts, own[3]), R: take(r, &rest, own[4]),
			}
		} else {
			return nil
		}
	}
	if len(lengths)+len(y)+len(low)+len(high)+len(cuts)+len(rest) > 0 {
		r.fail("it has multipliers that belong to no leaf")
	}
	return tree
}

func (r *reader) cuts() []verify.Cut {
	groups, gamma := r.table("cuts", 3), vector[float64](r, "gamma")
	if len(groups) != 3*len(gamma) {
		r.fail("it has %d cuts and %d multipliers for them", len(groups)/3, len(gamma))
		return nil
	}
	cuts := make([]verify.Cut, len(gamma))
	for at := range cuts {
		cuts[at] = verify.Cut{I: groups[3*at], J: groups[3*at+1], H: groups[3*at+2], Gamma: gamma[at]}
	}
	return cuts
}

// take cuts the first n elements off a list.
func take[T any](r *reader, list *[]T, n int32) (first []T) {
	if n < 0 || int(n) > len(*list) {
		r.fail("a leaf's multipliers are missing")
		return nil
	}
	first, *list = (*list)[:n:n], (*list)[n:]
	return first
}
