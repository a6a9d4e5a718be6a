package sdpcluster

import (
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/bounds"
	"github.com/sdpcluster/sdpcluster/internal/solve"
	"github.com/sdpcluster/sdpcluster/kkt"
	"github.com/sdpcluster/sdpcluster/linalg"
)

const (
	// Unassigned is the label of a node in no cluster.
	Unassigned = -1
	// OptimalGap is the largest gap whose verdict is [Optimal].
	OptimalGap = solve.OptimalGap
)

// A Clustering is k disjoint, non-empty clusters.
type Clustering struct {
	// Labels holds each node's cluster, or Unassigned. Clusters count from 0,
	// largest first; among equals, the one with the earliest node comes first. Options.Init sets another order.
	Labels []int
	// Value is the sum of the clusters' densities.
	Value    float64
	Clusters []ClusterInfo
	// SumOfSquares is set for k-means alone.
	SumOfSquares *SumOfSquares `json:",omitempty"`
	// Centers holds each cluster's mean, for k-means on points alone. A [Model] places new points by them.
	Centers [][]float64 `json:",omitempty"`
}

// renumber gives each cluster a new number, and counts its nodes again.
func (c *Clustering) renumber(numbers []int) {
	clusters, centers := slices.Clone(c.Clusters), slices.Clone(c.Centers)
	for q, number := range numbers {
		if c.Clusters[number] = (ClusterInfo{Density: clusters[q].Density}); centers != nil {
			c.Centers[number] = centers[q]
		}
	}
	for i, q := range c.Labels {
		if q != Unassigned {
			c.Labels[i] = numbers[q]
			c.Clusters[numbers[q]].Size++
		}
	}
}

// ClusterInfo describes one cluster.
type ClusterInfo struct {
	Size int
	// Density is W(C, C)/m(C).
	Density float64
}

// A Result is a clustering and what was proved about it.
type Result struct {
	Clustering
	K int
	// Resolution is that in force, or 0 for an objective that has none.
	Resolution float64 `json:",omitempty"`
	// Levels is set if Options.Levels is. The first list is Labels. Each later one divides every cluster of
	// the one before as a network of its own, by the search alone. Bound and Verdict are for the first.
	Levels [][]int `json:",omitempty"`
	// MinSize and MinComponent are those in force, however they were set. SmallComponents
	// counts the clusters that MinComponent made.
	MinSize, MinComponent, SmallComponents int `json:",omitempty"`

	// Bound is at least the value of every clustering into K clusters, or for a pair sum any number.
	Bound float64
	// Gap is (Bound − Value)/max(|Value|, |Bound|), or 0 where the difference is
	// mere rounding. What no clustering can change is first taken off both, so that
	// it hides nothing: a constant diagonal, the total sum of squares of k-means,
	// and clusters so heavy that they alone would close the gap.
	Gap     float64
	Verdict Verdict
	// Unique is true only if no other clustering can reach Value.
	Unique bool
	// FailureProbability is the chance, over the seed, that Bound or Unique is
	// wrong. It is at most 1e-12, and 0 unless a bound rests on a randomised eigenvalue test.
	FailureProbability float64
	Proof              Proof
	Status             Status

	// Relaxation is nil unless there were iterations on the whole problem.
	Relaxation *Relaxation
	// Masses holds the nodes' masses.
	Masses []float64
	// Membership says how firmly each node sits in its cluster, or in none, from 0 to 1: by its row
	// of the relaxation's solution. It is nil with Quick, and wherever else the work ended with
	// neither a proof nor that solution. A proved clustering is its own solution, and has 1 throughout.
	Membership []float64 `json:",omitempty"`
	// Factor is the V for which that solution is X = V·Vᵀ, with a row for each node. It is set with
	// Membership if Options.KeepFactor is, and it fits in Options.MaxMemory.
	Factor *linalg.Dense `json:"-"`
	// Dual is set if Options.KeepDual is. It gives Bound, or a lower bound, for
	// the matrix A = W/√(m·mᵀ): see package kkt.
	Dual *kkt.Dual
	// ProofTree is set if Options.KeepProof is. It proves Bound, up to rounding, for
	// the best clustering known: Better, if there is one. It shares the input matrix.
	ProofTree *ProofTree `json:"-"`
	// Better is set if Certify found a clustering of higher value.
	Better *Clustering
	// Warnings say why the result may be of no use. Show them to the user.
	// Certify gives only those about the input, the options and the shards.
	Warnings []Warning `json:",omitempty"`
}

// Relaxation describes the last iterate.
type Relaxation struct {
	// Value is Tr(AY). It tends to the relaxation's optimum, and is no bound.
	Value      float64
	Iterations int
	// Status is why the iterations ended.
	Status Status
	// Branches counts the branches taken up, from 1 once cuts or limits came in.
	// Value is then that of the tightened relaxation, before any split. After
	// Options.Resume from a proof that has splits, it is that proof's bound.
	Branches int `json:",omitempty"`
}

// A Verdict sums up a result.
type Verdict int

const (
	// Bounded says that the best clustering's value lies between Value and Bound.
	Bounded Verdict = iota
	// Optimal says that the gap is at most OptimalGap, and no better clustering is known.
	Optimal
)

var verdictNames = nameList{"verdict", []string{"bounded", "optimal"}}

// String returns "bounded" or "optimal".
func (v Verdict) String() string { return verdictNames.name(int(v)) }

// A Proof names the argument behind a bound. Later releases may add more.
type Proof int

const (
	// RowSumBound is the sum of the k largest positive row sums of W over m.
	RowSumBound = Proof(bounds.RowSums)
	// SpectralBound is at least the sum of the k largest eigenvalues.
	SpectralBound = Proof(bounds.Spectral)
	// AdditiveCertificate is the dual that the clusters give in closed form.
	AdditiveCertificate = Proof(bounds.Additive)
	// WaterFillingCertificate is a dual that cancels noise between the clusters.
	WaterFillingCertificate = Proof(bounds.WaterFilling)
	// RefinedCertificate is water-filling with its top eigenvalues pushed down.
	RefinedCertificate = Proof(bounds.Refined)
	// ADMMCertificate is an iterate's dual, fitted to the clusters.
	ADMMCertificate = Proof(bounds.FromADMM)
	// RelaxationBound is an iterate's own dual.
	RelaxationBound = Proof(bounds.Relaxation)
	// BranchAndCut is the highest bound among branches that cover every clustering.
	BranchAndCut = Proof(bounds.BranchAndCut)
	// ResumedBound is that of Options.Resume, checked afresh.
	ResumedBound = Proof(bounds.Resumed)
	// SubsetBound is the sum of the bounds of subsets that share out the points of k-means.
	SubsetBound = Proof(bounds.Subsets)
	// EdgeBound is the value of a pair sum if every pair that gains shared a cluster, and no other.
	EdgeBound = Proof(bounds.Edges)
	// LowRankBound comes from a thin factor of the relaxation, in time and memory linear in the edges.
	LowRankBound = Proof(bounds.LowRank)
)

var proofNames = nameList{"proof", []string{"row_sums", "spectral", "additive", "water_filling", "refined", "from_admm", "relaxation", "branch_and_cut", "resumed", "subsets", "edges", "low_rank"}}

// String returns a short name, such as "water_filling".
func (p Proof) String() string { return proofNames.name(int(p)) }

// A Status says why work ended. Later releases may add more.
type Status int

const (
	// Proved: the bound met the best clustering found.
	Proved = Status(solve.Proved)
	// Converged: the relaxation was solved to the tolerance.
	Converged = Status(solve.Converged)
	// Stalled: the bound had nearly stopped falling, well above the value.
	Stalled = Status(solve.Stalled)
	// IterationLimit: Options.MaxIter was reached.
	IterationLimit = Status(solve.IterationLimit)
	// TimeLimit: Options.TimeLimit or the context's deadline was reached.
	TimeLimit = Status(solve.TimeLimit)
	// Canceled: the context was canceled.
	Canceled = Status(solve.Canceled)
	// NoIterations: the method was Quick.
	NoIterations = Status(solve.NoIterations)
	// NodeLimit: Auto's budget buys no useful steps on a problem of this size, or Quick
	// had over AutoADMMNodes points to cluster.
	NodeLimit = Status(solve.NodeLimit)
	// MemoryLimit: going on would have passed Options.MaxMemory.
	MemoryLimit = Status(solve.MemoryLimit)
	// WorkLimit: Auto spent its budget for steps, cuts, branches and subsets. Exact has none.
	WorkLimit = Status(solve.WorkLimit)
	// GapReached: the bound came within Options.Gap of the best clustering found.
	GapReached = Status(solve.GapReached)
	// ShardDone: the share of Options.Shard is done, and those of other shards are left.
	ShardDone = Status(solve.ShardDone)
)

var statusNames = nameList{"status", []string{
	"proved", "converged", "stalled", "iteration_limit", "time_limit", "canceled", "no_iterations", "node_limit", "memory_limit",
	"work_limit", "gap_reached", "shard_done",
}}

// String returns a short name, such as "iteration_limit".
func (s Status) String() string { return statusNames.name(int(s)) }
