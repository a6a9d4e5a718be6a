package problem

import "github.com/sdpcluster/sdpcluster/internal/problem/graph"

// Shift returns the c for which the net values are those of W − c·diag(m).
func (src *Source) Shift() float64 { return src.shift }

// MassUnit returns the caller's mass for a mass of 1 in the problem.
func (src *Source) MassUnit() float64 { return src.massUnit }

// FirstMembers returns, for each of the problem's nodes, the first of the caller's in it.
func (src *Source) FirstMembers() []int32 {
	nodes := make([]int32, src.Len())
	for i := range nodes {
		nodes[i] = int32(i)
	}
	return graph.FirstMembers(src.Lower(nodes))
}

// IsLimited reports whether size limits or apart links rule out any clustering
// that the paper's relaxation allows.
func (p Problem) IsLimited() bool { return p.MinSize > 1 || p.MaxSize > 0 || len(p.Apart) > 0 }
