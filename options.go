package sdpcluster

import (
	"time"

	"github.com/sdpcluster/sdpcluster/internal/solve"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// A Method says how to get the bound.
type Method int

const (
	// Auto guesses the clusters and tries to prove them optimal. Failing that, up to 500
	// nodes it goes on as Exact does, for a fixed budget of a few seconds' work. A larger
	// network gets a [LowRankBound], within a budget that grows to about a minute; and up to
	// [AutoADMMNodes] nodes ADMM too, if the graph is dense or a proof may come of it.
	// [KMeans] says what it does on many points.
	Auto = Method(solve.Auto)
	// ADMM searches, and then solves the paper's relaxation from zero to the tolerance, at any size.
	ADMM = Method(solve.ADMM)
	// Quick is Auto without the iterations.
	Quick = Method(solve.Quick)
	// Exact adds cuts and branches until the best clustering is proved optimal, or
	// a limit is reached. Its time can grow exponentially.
	Exact = Method(solve.Exact)
)

// AutoADMMNodes is the largest graph on which [Auto] runs ADMM.
const AutoADMMNodes = solve.IteratingNodes

var methodNames = nameList{"method", []string{"auto", "admm", "quick", "exact"}}

// String returns "auto", "admm", "quick" or "exact".
func (m Method) String() string { return methodNames.name(int(m)) }

// MarshalText returns the method's name.
func (m Method) MarshalText() ([]byte, error) { return methodNames.marshal(int(m)) }

// UnmarshalText sets the method from its name.
func (m *Method) UnmarshalText(text []byte) error { return methodNames.unmarshal(text, (*int)(m)) }

// Options state the problem and set the budgets. The zero value is ready to use.
// Reaching a limit on iterations or time is a [Status], not an error. A field that is set, and
// does not apply to the call, is an error or gets a [Warning] of the kind "ignored_option".
type Options struct {
	Objective Objective
	// Resolution is that of NewmanModularity, where 0 means 1, or of CPM. A higher one gives smaller clusters.
	// It is the γ of igraph and networkx. Gephi's resolution is its inverse: give 1/r for Gephi's r.
	Resolution float64
	// Arcs, if not nil, make modularity directed (Leicht and Newman). Each leads from its Row to its
	// Col, and parallel ones add up. The matrix must be the one that [linalg.NewSparse] makes of them.
	Arcs []linalg.Entry
	// Sides, if not nil, gives each node 0 or 1, and makes modularity two-mode (Barber). Every edge must join the two.
	Sides []int
	// Masses, if not nil, gives each node a positive mass of the caller's own.
	// Objective must then be left at Density. In k-means a point counts as if it
	// were repeated so often, but for the size limits, which count rows. There a
	// mass may be 0: the point joins the nearest cluster that the limits allow. It rules out
	// KeepDual and links to it, and a MinSize that several clusters need it to reach.
	Masses []float64
	// AssignAll puts every node in a cluster.
	AssignAll bool
	// Input says what the matrix holds. The k-means inputs imply AssignAll.
	Input Input
	// MinSize and MaxSize limit the number of nodes in each cluster; 0 means no limit.
	MinSize, MaxSize int
	// AutoMinSize, in place of MinSize, sets the least size to ⌈min(n/2k, 3n/k²)⌉.
	// That keeps a sparse network from falling into one giant cluster and crumbs.
	AutoMinSize bool
	// MinComponent makes a cluster of each component that has fewer nodes and no link.
	// Those count in k, but are free of the least size, which AutoMinSize then sets for the
	// rest. Bound and Verdict speak of the clusterings that do the same. 0 is no such rule.
	MinComponent int
	// Connected starts the search from modularity's communities, and keeps the clusters
	// connected as far as the components and limits allow. One that is not is returned only
	// if it is proved optimal, or within Gap. With Quick or Auto's budget, past 500 nodes, there is no other
	// search, which can cost a few percent of the value. It needs AssignAll to have any effect.
	Connected bool
	// Links keep pairs of nodes together or apart. No result breaks a link or a
	// size limit, and Bound, Verdict and Unique speak of the clusterings that meet
	// them all. If none does, the error is an [*InfeasibleError] or [ErrNotFound].
	Links []Link

	// Init, if not nil, holds a label for each node, or a negative number for one that is to be placed.
	// The search of [Cluster] starts from those alone, though a method that iterates may meet a better
	// clustering on the way to its bound. The value never falls, unless the labels break a limit or a
	// link: then they are repaired, with a warning. Clusters keep their numbers where those are below K.
	Init []int
	// Levels, for a pair sum, asks for so many lists in Result.Levels.
	Levels int

	Method Method
	// Tol is the relative accuracy to which the paper's relaxation is solved; 0 means 1e-4.
	// Auto stops short of it once no proof can come, and goes past it while one can.
	Tol float64
	// Gap, if not 0, ends the work once Result.Gap is at most this, with the status
	// [GapReached]. Auto then has no budget, and goes on as Exact does, unless
	// KeepDual is set. The verdict [Optimal] still needs [OptimalGap].
	Gap float64
	// MaxIter limits the iterations, and apart from those each subset's. 0 means 5e8/n²,
	// within 300 to 20,000, or no limit for Exact, for Auto where it goes on as Exact does, and
	// for a pair sum of over 600 nodes.
	MaxIter int
	// TimeLimit limits the whole call; 0 means no limit.
	TimeLimit time.Duration
	// MaxMemory is the most bytes to use beside the input; 0 means 8 GiB. Auto and
	// Quick leave out the steps that do not fit. See [Memory].
	MaxMemory int64
	// Threads is the most goroutines at work; 0 means GOMAXPROCS. With 1, none starts.
	Threads int
	// Seed picks the random starts.
	Seed uint64

	// KeepDual asks for Result.Dual, which holds an n×n matrix. One such dual
	// cannot express cuts or branches: it makes Auto leave them out, and is an error
	// with Exact, size limits or links.
	KeepDual bool
	// KeepFactor asks for Result.Factor. It is an error with Quick.
	KeepFactor bool
	// KeepProof asks for Result.ProofTree, which holds up to half an n×n matrix for each
	// leaf; but for a large network it is linear in the edges, unless an n×n method gave the bound.
	// The leaves count towards MaxMemory. See [ErrNoProof].
	KeepProof bool
	// Resume holds proofs of this same problem to go on from, in place of a search.
	// They are checked, whatever the time limit, and merged, so the result is never worse
	// than any of them. Auto then goes on as Exact does, and Quick does no more.
	// It is an error with ADMM, KeepDual, [ChooseK] and [CompareK].
	Resume []*ProofTree
	// ResumeFrom continues Resume with proofs that are too large to hold together. Each function is
	// called once, in turn, with the bytes that it may take, as for [ReadProofTree]. Of its proof,
	// only what betters the earlier ones is kept.
	ResumeFrom []func(maxMemory int64) (*ProofTree, error)
	// Shard, with Resume, works on one share of the open branches, the subsets or the large parts.
	Shard Shard
	// Checkpoint, if not nil, is called now and then, on the caller's goroutine, with
	// a proof of the best so far. It needs KeepProof, and does not change the result.
	Checkpoint func(*ProofTree)
	// CheckpointInterval is the least time between checkpoints. 0 means 30 seconds,
	// or as much longer as keeps them to 3% of the time.
	CheckpointInterval time.Duration
	// Progress, if not nil, is called on the caller's goroutine as work proceeds.
	Progress func(Progress)
}

// AutoMinComponent, as Options.MinComponent, stands for the least size of a cluster. [ChooseK]
// follows it, and so does [Certify] as far as its labels do. Elsewhere it is no rule.
const AutoMinComponent = -1

// A Phase is a part of the work.
type Phase int

// The phases, which may come in any order and more than once.
const (
	Searching = Phase(solve.Searching) // looking for clusters
	Proving   = Phase(solve.Proving)   // building and testing a bound
	Iterating = Phase(solve.Iterating) // solving the relaxation
	Branching = Phase(solve.Branching) // adding cuts and branches
	Covering  = Phase(solve.Covering)  // bounding subsets of the points
)

var phaseNames = nameList{"phase", []string{"searching", "proving", "iterating", "branching", "covering"}}

// String returns the phase's name in lower case.
func (p Phase) String() string { return phaseNames.name(int(p)) }

// Progress describes the work so far.
type Progress struct {
	Phase Phase
	// K is the number of clusters being tried.
	K int
	// Iteration counts the iterations, but for those on subsets.
	Iteration int
	// Value, Bound and Gap are the best so far, as in a Result.
	Value, Bound, Gap float64
	Elapsed           time.Duration
	// OpenBranches counts the branches whose bounds are still too high.
	OpenBranches int
	// SolvedSubsets counts those done in this pass over the points, of about Subsets.
	SolvedSubsets, Subsets int
}
