// Package verify checks a proof that no clustering passes a bound. It trusts
// nothing that the solver did, and shares only linalg and eig with it.
// docs/proofs.md has the argument and the file format.
package verify

import "github.com/sdpcluster/sdpcluster/linalg"

// None stands where there is no node, group or cluster.
const None = -1

// An Objective says what a problem's data and masses are.
type Objective string

// The objectives. The last two are k-means: W = −d²/2, with unit masses and
// every node assigned, so that a value is minus a sum of squares.
const (
	Density    Objective = "density"          // weights, and masses of 1
	Normalized Objective = "normalized"       // weights, and masses from the degrees
	OwnMasses  Objective = "masses"           // weights, and any positive masses
	Points     Objective = "kmeans_points"    // a point in each row
	Distances  Objective = "kmeans_distances" // the distances d; their diagonal is ignored
)

// IsKMeans reports whether the data are points or distances, not weights.
func (o Objective) IsKMeans() bool { return o == Points || o == Distances }

// A Problem is stated in the caller's own numbers and nodes.
type Problem struct {
	Objective Objective
	// Data is the caller's matrix. For k-means it is a *linalg.Dense.
	Data linalg.Matrix
	// Masses has one for each node, whatever the objective.
	Masses []float64

	K         int
	AssignAll bool
	// MinSize and MaxSize limit the nodes in each cluster; 0 is no limit.
	MinSize, MaxSize int
	// A pair in Together shares a cluster, or both stay unassigned. A pair in Apart
	// never shares one.
	Together, Apart [][2]int32
}

// A Proof is a problem, a clustering, two claims, and the tree that backs them.
type Proof struct {
	Problem
	// Shift is a number c. Bound and the leaves refer to the weights W − c·diag(m),
	// under which every value is lower by kc. It is 0 for k-means.
	Shift float64
	// Note is free text, and no part of the claims.
	Note string

	// Labels holds each node's cluster, from 0 to K − 1, or None.
	Labels []int32
	// Bound claims that no clustering's value is over Bound + kc.
	Bound float64
	// Optimal claims that the gap between Labels and Bound is closed.
	Optimal bool

	// Tree is a full binary tree, in preorder.
	Tree []Branch
}

// A Branch is a leaf if Leaf is set, and otherwise a split on the problem's
// nodes I and J. In a split's first child they are together, as a link would put
// them, and in its second apart. If J is None, I is in (assigned) in the first
// child, and out in the second.
type Branch struct {
	I, J int32
	Leaf *Leaf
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
// where min is 1 and max is the number of nodes if there is no such limit. Let
// B_ij = max(R_ij, (W_ij − L_ij)/√(m_i m_j)), or R_ij for a forbidden pair: one
// that is apart, or has over max nodes. The leaf's bound is 2ΣY plus the sum of B's
// k largest eigenvalues. It is at most 0 if only forbidden pairs have W_ij > 0.
//
// The zero Leaf serves where a required group is out, or at most k groups are left.
type Leaf struct {
	// Y has one for each group. It is not negative unless the group is required.
	Y []float64
	// Low and High are each empty, or have one for each group. None is negative.
	Low, High []float64
	Cuts      []Cut
	// R is a lower triangle, row after row: R_ij is at i(i+1)/2 + j. It stands for
	// A + Ξ − L/√(m·mᵀ). If it is empty, Ξ is 0 and B_ij is (W_ij − L_ij)/√(m_i m_j),
	// with 0 for a forbidden pair's W_ij if that is positive.
	R []float64
}

// A Cut is P_IJ + P_IH ≤ P_II + P_JH on three different groups, or P_IJ ≤ P_II
// if H is None.
type Cut struct {
	I, J, H int32
	// Gamma is its multiplier, which is not negative.
	Gamma float64
}
