// Package verify checks a proof that no clustering passes a bound. It trusts
// nothing that the solver did, and shares only linear algebra and threads with it.
// docs/proofs.md has the argument and the file format.
package verify

import "github.com/sdpcluster/sdpcluster/linalg"

// None stands where there is no node, group or cluster.
const None = -1

// A Problem is stated in the caller's own numbers and nodes.
type Problem struct {
	Objective Objective
	// Data is the caller's matrix. For k-means it is a *linalg.Dense.
	Data linalg.Matrix
	// Masses has one for each node, whatever the objective. For k-means they are the
	// items' weights, from 1e-100 to 1e100.
	Masses []float64

	// Resolution is that of modularity or CPM, and otherwise 0.
	Resolution float64
	// Out and In, unless nil, make modularity directed: they hold each node's degrees in arcs A,
	// for Data = A + Aᵀ with each loop once. Two sides are arcs from the first to the second.
	Out, In []float64

	K         int
	AssignAll bool
	// MinSize and MaxSize limit the nodes in each cluster; 0 is no limit.
	MinSize, MaxSize int
	// A pair in Together shares a cluster, or both stay unassigned. A pair in Apart
	// never shares one.
	Together, Apart [][2]int32
	// A component with fewer nodes than MinComponent, none of them linked, is one of the K
	// clusters, whatever the size limits. Bound and the tree are then for the other clusters.
	MinComponent int

	// aside marks the nodes of those components, once they are taken out of K and the labels.
	aside []bool
	// counts, for a part, has the number of nodes in each of its rows.
	counts []int
}

// A Proof is a problem, a clustering, two claims, and what backs them.
type Proof struct {
	Problem
	// Shift is a number c. Bound and the leaves refer to the weights W − c·diag(m),
	// under which every value is lower by kc. It is 0 for k-means.
	Shift float64
	// Note is free text, and no part of the claims.
	Note string

	// Labels holds each node's cluster, from 0 to K − 1, or None.
	Labels []int32
	// Bound claims that no clustering's value is over Bound + kc. For a pair sum it is on
	// the net value, which leaves out the diagonal and the pairs that together links join.
	Bound float64
	// Optimal claims that the gap between Labels and Bound is closed.
	Optimal bool

	// Tree is a full binary tree, in preorder.
	Tree []Branch
	// Subsets bound k-means on points by the sum of their own bounds. The proof has
	// the lower of that and the tree's, and either may be absent. A pair sum has no
	// tree, and its subsets are parts.
	Subsets []Subset
}

// A Subset is k-means on some of the problem's rows, with weights of its own, the
// same k, and no limits or links. Over all subsets no point's weight is used more
// than once, where rows with equal coordinates pool theirs. A subset's bound is at
// most 0, and is 0 if it has at most k rows or no tree.
//
// A part is a pair sum on some rows, which number the groups of linked nodes. No two parts
// share a row, and the weights only scale their leaves.
type Subset struct {
	// Rows are all different, and Weights has one for each.
	Rows    []int32
	Weights []float64
	// Joins, for a part, has for each row the place of one that it is taken to be with, or None.
	Joins []int32
	// The nodes of Tree are places in Rows.
	Tree []Branch
}

// A Branch is a split on the nodes I and J, or else a leaf. In a split's first
// child they are together, as a link would put them, and in its second apart. If J
// is None, I is in (assigned) in the first child, and out in the second.
//
// A split's bound is the lesser of its own and the greater of its children's.
type Branch struct {
	Split bool
	I, J  int32
	// Leaf holds the branch's own multipliers. With nil or the zero Leaf, its own
	// bound is +Inf, except at a leaf that is contradictory or has at most k groups.
	Leaf *Leaf
	// LeftBy, unless it is zero, is the index and the count of a shard that has left this
	// leaf to the others. It is no part of the claims.
	LeftBy [2]int32
}

// A Leaf holds the multipliers that bound the clusterings below it.
//
// They are indexed by its groups: the classes of nodes under the together links
// and decisions, without those that are out, in order of their least nodes. A
// group is out if it has a node that is, or both nodes of an apart pair. It is
// required under AssignAll, or if it has a node that is in. The weights W, masses m
// and counts of nodes c are summed over groups.
//
// With P_ij = 1/m(C) if groups i and j share the cluster C, and 0 otherwise, let L
// be the symmetric matrix for which
//
//	⟨L, P⟩ = Σ_i 2·Y_i Σ_j m_j P_ij + Σ_cuts Gamma·(left − right)
//	       + Σ_i High_i (Σ_j c_j P_ij − max·P_ii) + Σ_i Low_i (min·P_ii − Σ_j c_j P_ij)
//
// where min is 1 and max is the number of nodes if there is no such limit. A pair is
// forbidden if it is apart, or has over max nodes. Let A_ij = (W_ij − L_ij)/√(m_i m_j).
//
// For [SDP], B_ij = max(R_ij, A_ij), or R_ij for a forbidden pair. The bound is
// 2ΣY plus the sum of B's k largest eigenvalues.
//
// For [LP], B = A − Tau·I, with 0 for a forbidden pair. The bound is
// 2ΣY + k·Tau + √k·‖[B]₊‖_F.
//
// Either is at most 0 if only forbidden pairs have W_ij > 0.
//
// In a part of a pair sum, P_ij is 1 within a cluster, Y belongs to P_ii = 1, and a cut has 1
// in the place of P_ii. The terms of Low and High are as above, P_ii included, and min is 1
// unless the part holds every group. The bound is ΣY + ΣGamma plus Σm times B's largest eigenvalue.
//
// For [LowRank], with F[Patches_a, a] = PatchWeights_a, and the floors' multipliers in both triangles of Ξ, let
//
//	C = W + Fᵀ·Theta·F + Ξ − L − G·Gᵀ.
//
// Tau claims that no eigenvalue of C_ab/√(m_a·m_b) is above it. The checker tests that, and the
// bound is 2ΣY + ΣG²/m + k·Tau. In a part, W is the pair sum's weights, with a zero diagonal and no edge on a
// forbidden pair, and m is Masses. The bound is then what L's inequalities allow, plus Tau·Σm.
//
// docs/proofs.md has [Additive] and [RowSums].
type Leaf struct {
	Kind Kind
	// Y has one for each group. It is not negative unless the group is required.
	Y []float64
	// Low and High are each empty, or have one for each group. None is negative.
	Low, High []float64
	Cuts      []Cut
	// R is a lower triangle, row after row: R_ij is at i(i+1)/2 + j. If it is empty,
	// B is A, with 0 for a forbidden pair's W_ij if that is positive.
	R []float64
	// Tau is 0 in an SDP leaf.
	Tau float64

	// Masses has one for each group, from 1e-100 to 1e100.
	Masses []float64
	// Patches has each group's, from 0 to m − 1, and Theta is a symmetric m×m matrix by rows.
	// No weight or entry of Theta is negative. All three may be empty together.
	Patches             []int32
	PatchWeights, Theta []float64
	Floors              []Floor
	// G has any number of vectors, end to end, each with one for each group.
	G []float64
}

// A Kind says which bound a leaf's multipliers are for. Its values are stored in files.
type Kind uint8

// The kinds. The first three have Y, Low, High and Cuts. The last two are for a ratio on a graph, and Additive also for dense points.
const (
	SDP      Kind = iota // with R
	LP                   // with Tau
	LowRank              // with Tau, the patches, Floors, and Masses for a pair sum or G for a ratio
	Additive             // only Tau, and in Patches each group's cluster or None
	RowSums              // only Tau and High
)

// A Floor is the inequality P_IJ ≥ 0 for two different groups. Its multiplier Xi is not
// negative, unless the pair is forbidden.
type Floor struct {
	I, J int32
	Xi   float64
}

// IsEmpty reports whether the leaf is nil, or has no multipliers.
func (leaf *Leaf) IsEmpty() bool {
	return leaf == nil || leaf.numbers() == 0
}

// numbers counts the entries of the leaf's lists.
func (leaf *Leaf) numbers() int {
	return len(leaf.Y) + len(leaf.Low) + len(leaf.High) + len(leaf.Cuts) + len(leaf.R) + leaf.lowRankNumbers()
}

// lowRankNumbers counts the entries of the lists that only a [LowRank] leaf has.
func (leaf *Leaf) lowRankNumbers() int {
	return len(leaf.Masses) + len(leaf.Patches) + len(leaf.PatchWeights) + len(leaf.Theta) + len(leaf.Floors) + len(leaf.G)
}

// MaxTips is the most tips that a star can have.
const MaxTips = 6

// A Cut is the star Σ_j P_Hub,j ≤ P_Hub,Hub + Σ_{j<h} P_jh, for j and h among its tips.
type Cut struct {
	Hub int32
	// Tips holds one or more different groups, none the hub, and then None.
	Tips [MaxTips]int32
	// Gamma is its multiplier, which is not negative.
	Gamma float64
}

// Star returns the cut with these tips, of which there are at most MaxTips.
func Star(gamma float64, hub int32, tips ...int32) Cut {
	cut := Cut{hub, [MaxTips]int32{None, None, None, None, None, None}, gamma}
	copy(cut.Tips[:len(tips)], tips)
	return cut
}
