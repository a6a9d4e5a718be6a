package plot

import (
	"cmp"
	"iter"
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/display/layout"
	"github.com/sdpcluster/sdpcluster/internal/measure"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// A tie is an edge between two vertices.
type tie struct {
	a, b   int32
	weight float64
}

// tiesOf ranges over the weights below the diagonal that are not 0.
func tiesOf(w linalg.Matrix) iter.Seq[tie] {
	rows := measure.RowsOf(w)
	n, _ := w.Dims()
	return func(yield func(tie) bool) {
		for i := range int32(n) {
			cols, weights := rows.Row(int(i))
			for e := 0; e < len(cols) && cols[e] < i; e++ {
				if weights[e] != 0 && !yield(tie{i, cols[e], weights[e]}) {
					return
				}
			}
		}
	}
}

// compareTies puts the weakest first. Equal ones come in a scrambled order, so that
// leaving some out favours no part of the graph.
func compareTies(s, t tie) int {
	if x, y := math.Abs(s.weight), math.Abs(t.weight); x != y {
		return cmp.Compare(x, y)
	}
	return cmp.Compare(s.scrambled(), t.scrambled())
}

func (t tie) scrambled() uint64 {
	x := (uint64(t.a)<<32 | uint64(t.b)) * 0x9e3779b97f4a7c15
	return (x ^ x>>29) * 0xbf58476d1ce4e5b9
}

// A tieSieve keeps the strongest few ties of each vertex.
type tieSieve struct {
	each int
	kept [][]tie // weakest first
}

func newTieSieve(vertices, each int) *tieSieve { return &tieSieve{each, make([][]tie, vertices)} }

func (s *tieSieve) add(t tie) {
	for _, end := range [2]int32{t.a, t.b} {
		kept := s.kept[end]
		full := len(kept) == s.each
		if full && compareTies(t, kept[0]) < 0 {
			continue
		}
		at, _ := slices.BinarySearchFunc(kept, t, compareTies)
		if full {
			copy(kept, kept[1:at])
			kept[at-1] = t
		} else {
			s.kept[end] = slices.Insert(kept, at, t)
		}
	}
}

// ties returns those kept at either end, weakest first.
func (s *tieSieve) ties() []tie {
	all := slices.Concat(s.kept...)
	slices.SortFunc(all, compareTies)
	return slices.Compact(all)
}

// strongest returns all the ties, weakest first, if their total is within budget.
// Otherwise it returns about so many: the strongest of each of the n vertices, and
// enough others that positive weights still connect whatever they did.
func strongest(all iter.Seq[tie], total, n, budget int) []tie {
	if total <= budget {
		return slices.SortedFunc(all, compareTies)
	}
	sieve, sets := newTieSieve(n, max(budget/n, 1)), graph.NewForest(n)
	for t := range all {
		sieve.add(t)
	}
	kept := sieve.ties()
	for _, t := range kept {
		if t.weight > 0 {
			sets.Join(t.a, t.b)
		}
	}
	for t := range all {
		if t.weight > 0 && sets.Join(t.a, t.b) {
			kept = append(kept, t)
		}
	}
	slices.SortFunc(kept, compareTies)
	return kept
}

// springs returns the positive ties, which come weakest first, with lengths that
// shrink gently as their weights grow.
func springs(ties []tie) []layout.Edge {
	ties = slices.DeleteFunc(slices.Clone(ties), func(t tie) bool { return t.weight <= 0 })
	edges := make([]layout.Edge, len(ties))
	for i, t := range ties {
		length := math.Pow(ties[len(ties)/2].weight/t.weight, 0.2)
		edges[i] = layout.Edge{A: int(t.a), B: int(t.b), Length: min(max(length, 0.4), 2)}
	}
	return edges
}
