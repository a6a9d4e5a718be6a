package solve

import (
	"math"

	"github.com/sdpcluster/sdpcluster/internal/problem"
)

// OptimalGap is the largest gap that counts as optimal. It is about the least
// that ADMM reaches in float64 at a tolerable cost.
const OptimalGap = 1e-7

// lightShare is the share of a cluster's density below which all the lighter
// ones together get a problem of their own. They would otherwise be judged to a
// tolerance over a thousand times too loose.
const lightShare = 1e-3

// The sizes, in nodes, at which the pipeline changes course.
const (
	// Up to here every certificate is cheap, so the one that settles ties goes first.
	everyCertificateNodes = 256
	// Up to here iterations are cheap, so Auto is slow to give up on them.
	patientNodes = 300
	// Past here the solver's arrays are worth a collection before others are made.
	collectNodes = 300
	// Up to here Auto goes on to cuts and branches: its budget buys enough iterations.
	cuttingNodes = 500
	// The same for a part of a pair sum.
	cuttingPairNodes = 600
	// Up to here ADMM takes seconds, so it runs beside the low-rank solver even where no proof can come of it.
	cheapIteratingNodes = 1000
	// Up to here a bound is brief enough to finish after an interruption.
	briefBoundNodes = 1500
	// IteratingNodes is the largest graph on which Auto runs ADMM: a few hundred
	// iterations then take minutes.
	IteratingNodes = 3000
	// Past here a full eigendecomposition takes seconds, so none is made.
	decomposingNodes = 3000
	// Past here one costs more than an iterative spectral bound. Quick changes over sooner,
	// and its refinements of a certificate dwindle to one here.
	spectralNodes, quickSpectralNodes = 2000, 1000
	// Past here n×n certificates and spectra are dear, so those that need no such array go first.
	sparseFirstNodes = 1000
	// Past here a sparse graph or a table gets no n×n certificate, which would dwarf it.
	denseCertificateNodes = 5000
)

// Memory, in bytes and in arrays.
const (
	// The graph, its rounded copy, and its operator or contractions.
	bytesPerEdge = 36
	bytesPerNode = 640
	// Beyond these, k counts as large and no n×k array is made.
	embeddingColumns = 200
	embeddingCells   = 5e6
	// The iterative eigensolver and k-means keep about this many n×k arrays.
	embeddingArrays = 20
	// Auto gives branch and cut this multiple of the least memory that it needs,
	// or less where MaxIter allows only a few branches.
	autoBranchingShares, iterationsPerShare = 8, 500
)

// Effort.
const (
	// Auto's budget for branch and cut, in the nanoseconds of one core that
	// package branchcut estimates. It is counted, not timed, so that results repeat.
	autoWork = 3e9
	// A pair sum needs large stars from the start.
	pairTips = 6
	// Refining a water-filling certificate costs an eigendecomposition each time,
	// and a certificate from an iterate can wait for a better iterate instead.
	maxRefinements, iterateRefinements = 10, 2
	// k-means runs this often on one embedding: twice for each way to scale it.
	roundingStarts = 4
	// On the points themselves a start costs little beside their distances.
	pointStarts = 16
	// Where the search meets no allowed clustering, backtracking gets about a second.
	placementSteps = 2e8
	// Auto takes a bound, which costs about an iteration, once in this many.
	boundInterval = 5
	// ADMM takes its first bound here, for the sake of an interrupted run, and
	// sooner where iterations are slow.
	firstBound, firstSlowBound = 32, 8
)

// An effort says how hard to work on the bounds of a ratio.
type effort struct {
	// The multiplications that each stage of the bound may take, and the share of
	// the gap that it may leave unclaimed.
	spectralWork, spectralShare float64
	// A stage is left out if its fewest steps take more multiplications than this.
	leastStepsWork float64
	// Up to admmNodes, ADMM may run before the low-rank solver.
	admmNodes int
	// Past denseNodes, iterative eigensolvers stand in for full decompositions.
	denseNodes int
	// A run of Lanczos on a graph too large for n×k arrays goes on only while it may
	// close this share of the gap.
	leastLongGain float64
}

// thorough lets the bound take longer on a large graph, as reading and searching do.
func thorough(s problem.Shape) effort {
	return effort{leastStepsWork: math.Inf(1), admmNodes: IteratingNodes, spectralWork: max(8e9, 1500*float64(s.Edges)), spectralShare: 0.003, denseNodes: spectralNodes}
}

// forCommunities gives the bound about as long as the search takes, since the gap is several
// percent whatever is done. Many clusters need a wider block of vectors, and so more work.
func forCommunities(s problem.Shape) effort {
	work := max(3e8, 500*float64(s.Edges)) * max(1, float64(s.K)/16)
	return effort{spectralWork: work, leastStepsWork: work, spectralShare: 0.015, denseNodes: briefBoundNodes, leastLongGain: 0.15}
}

// DefaultMaxIter returns the limit on iterations that keeps their time about
// the same at every size.
func DefaultMaxIter(nodes int) int {
	return int(min(max(5e8/float64(nodes)/float64(nodes), 300), 20000))
}

// AutoMaxIter is DefaultMaxIter, or 0 for a large pair sum: its parts take steps of very
// different costs, so only the counted work limits them.
func AutoMaxIter(o problem.Objective, nodes int) int {
	if o.FreeK() && nodes > cuttingPairNodes {
		return 0
	}
	return DefaultMaxIter(nodes)
}

// A large network. Its work is counted as autoWork is, and its steps are the low-rank solver's.
const (
	// A part of up to so many groups goes to branch and cut first, until it has this share of such a gap.
	smallPartNodes, smallPartGap = 100, 1e-4
	// Each group of such a part adds this to the budget for them all.
	workPerSmallGroup = 1e5
	// A node that has joined another costs nothing in a step of branch and cut, but this much in each rounding.
	polishWorkPerJoin = 600
	// A part with under one in so many of the nodes waits for the others before it offers better clusters.
	partsPerOffer = 64
	// Auto takes so many steps, within a budget that grows with the network to about a minute
	// of two cores. If that does not buy leastSteps, it takes none.
	autoSteps, leastSteps                             = 216, 48
	leastNetworkWork, workPerElement, mostNetworkWork = 6e9, 8e4, 7e10
	// Those steps leave about this gap on so many nodes, and this over the rank if that is below the clusters.
	unsettledNodes, unsettledGap, crowdedGap = 10_000, 0.01, 2
	// They leave about this gap where the clusters are chains: over so long, and under so wide.
	chainGap, chainLength, chainWidth = 0.04, 50, 4
	// Exact takes steps for this much work, times the cube of the nodes, before it branches.
	denseWorkPerCube = 20
	// Past this many nodes, garbage is collected as soon as it is made.
	eagerCollectNodes = 100_000

	// The first bound comes after so many steps, and the others after so many times as many.
	firstBoundStep, resumedBoundStep, boundGrowth, lateBoundGrowth = 24, 72, 3, 1.6
	// Each settles for longer than the one before, and costs about so many times as much.
	boundCostGrowth = 2
	// For a goal they may come sooner. A bound's excess over the estimate falls by this power of the steps.
	leastBoundGrowth, excessPower = 1.25, 0.8
	// The work has stalled once so many bounds in a row each close under this share of the gap.
	idleBounds, stalledShare = 2, 0.02
	// The factor settles for more sweeps as the steps go on. A fresh one settles before they do.
	leastSweeps, sweepsPerStep, mostSweeps, resumingSweeps = 12, 0.3, 200, 60
	// The eigenvalue is found to this share of the gap.
	eigenvalueShare = 0.03

	// A graph with this share of all the weights is dense.
	denseShare = 1.0 / 16
	// Fitting multipliers to the rows and the size limits takes so many steps, within a spectral bound's multiplications, each of which is this much work.
	leastFittingSteps, mostFittingSteps, workPerProduct = 30, 200, 0.3
	// Its least steps cost some times those for the leading subspace, of at most so many clusters.
	fittingCost, fittedClusters = 2, 28
	// Steps for membership alone may take this much.
	fittingWork = 2e9

	// A deep round of the search takes this much for each element, and the search has this share beside the bound.
	deepRoundWork, searchShare = 500, 0.3
	// Where that share of the budget allows, it gets at least so many rounds, and so much work.
	deepRounds, leastSearchWork = 20, 1e9
	// It ends after so many in a row that gain nothing, or so many in all.
	idleDeepRounds, mostDeepRounds = 20, 1000
)

// Choosing k.
const (
	// shortlistSize is how many of the widest eigengaps are tried.
	shortlistSize = 4
	// Eigengaps are read up to this k, from a full or an iterative decomposition.
	maxDenseK, maxIterativeK = 200, 32
	// A proof counts in a k's favour only if its eigengap is at least this share
	// of the widest: any union of components certifies, for one.
	contenderShare = 0.25
	// The other rules survey this many values beside their choice, for the user to see. Those
	// share so many nodes; or fewer beside a proved choice, which costs far less than one of them.
	runnersUp, runnersUpNodes, provedRunnersUpNodes = 2, 20_000, 4000
	// Past this many nodes the Laplacian's spectrum is read from a graph of
	// patches: that is cheap, and keeps its eigenvalues well above ratioFloor.
	unpatchedNodes, patchCount = 2000, 500
	// The eigengaps of a large graph without clusters, and those among many like clusters, are below the first.
	// That after the last such cluster is above the second.
	narrowEigengap, wideEigengap = 0.05, 0.1
	// ratioFloor keeps the ratio of eigenvalues finite on a graph in pieces.
	ratioFloor = 1e-4
	// A graph with no clusters has a ratio of about 2, and one with blurred ones below this.
	sharpRatio = 4
	// Beside a cluster this many times their size, the others are crumbs.
	crumbsPerGiant = 20
	// Two clusters can have a modularity of at most 1/2, where a finer split of the
	// same graph has about 0.7. So this share lets a true pair through.
	modularityShare = 0.7
	// Past this many nodes, k is the least that keeps this share of the best modularity.
	eigengapNodes, largeModularityShare = 10_000, 0.98
	// Sizes are even if their mean square is at most this many times their mean, squared.
	evenSpread = 1.4
	// The count from label propagation goes first if it has this share.
	nearlyBestModularity = 0.9
	// Eigengaps are read up to this multiple of the k with the best modularity.
	pastBestModularity = 4
	// An elbow is sought up to this k, and judged by at least so many later falls.
	maxElbowK, elbowLookahead = 40, 2
)

// k-means.
const (
	// Auto's budget for a table, as autoWork is counted: so much for each point, but at most about a minute's.
	workPerPoint, mostTableWork = 1.4e6, 6e10
	// Within as much again, Auto tries to prove the whole: if its clusters have at most
	// so many points, if no wider gap than this is asked for, and if small subsets leave less than that.
	provableClusterSize, provingGap, provableGap = 300, 2e-3, 0.12
	// Up to this order the scatter matrix is brief enough to finish after an interruption.
	briefScatterOrder = 64
)

// Subsets of a table.
const (
	// The first have so many rows, or so many for each cluster, and leave about firstGap.
	// They take about firstWorkPerPair times their size for each row, and are smaller if the budget is short.
	firstSize, firstSizePerCluster, leastSizePerCluster, firstGap = 48, 5, 2, 0.04
	firstWorkPerPair                                              = 1500
	// As they grow, the gap falls and the work for each row rises by about these powers of their size.
	gapPower, workPower = 1.7, 1.3
	// A stretch is split anew only into subsets that are this much larger, and at most that much.
	leastGrowth, mostGrowth = 1.3, 5
	// A pass aims at these shares of the goal and of the budget, since both laws are rough.
	goalShare, budgetShare = 0.93, 0.9
	// After a pass that keeps this share of the gap, with subsets so much larger, the whole problem promises more.
	keptByAPass, boldGrowth = 0.95, 2
	// The whole is worth solving as one subset if merging equal points leaves at most this share.
	mergedShare = 0.7
	// A stretch has up to this many subsets. Fewer would be split less evenly.
	stretchParts = 32
	mostBatches  = 16
	// A subset is solved to this share of the gap expected, or for as much work as so
	// many SDP steps. However short the budget, it gets a few rounds.
	toleranceShare, subsetSteps, leastWorkPerRow = 0.3, 140, 5e4
	// Splitting, searching and setting up take about so much for each row.
	setupWorkPerRow = 1e4
)
