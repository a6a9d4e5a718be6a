package lowrank

// These were tuned together, for the least gap in the least time on real networks of some
// thousands of nodes. None of them bears on whether a bound is true.

// A tuning has the numbers that differ between the forms. A ratio's rows all take one step, which cannot
// shorten where the penalties are stiff, so its penalties are lower.
type tuning struct {
	// Noise is the length of a step's random part. In a ratio it keeps alive the directions that the projection
	// starves; without it an eigenvalue rises unseen, and the bound swings.
	momentum, noise float32
	// A step uses each multiplier plus its penalty times its violation, which is called pushed. The
	// multiplier then moves a share of the way there: its rate.
	multiplierRate, patchRate float32
	// A star's penalty falls with this power of the number of stars on its nodes. See choosePenalties.
	starPenalty float32
	loadPower   float64
	// Steps whose mean squared length is over this are diverging.
	divergentMovement float64
}

var (
	pairSumTuning = tuning{momentum: 0.835, noise: 0.012, multiplierRate: 0.32, patchRate: 0.08, starPenalty: 0.95, loadPower: 0.39, divergentMovement: 0.1}
	ratioTuning   = tuning{momentum: 0.895, noise: 0.08, multiplierRate: 0.28, patchRate: 0.11, starPenalty: 0.39, loadPower: 0.51, divergentMovement: 0.048}
)

// The steps.
const (
	// A step is the gradient over this share of a bound on the curvature. Momentum diverges
	// below about 0.7. The patches' penalties add the given share of a row's mass.
	curvatureShare, patchStiffness = 0.72, 0.035
	// Where the multipliers cancel a row's weights, the penalties alone would swing it. So it curves by this share of its mass.
	leastCurvature = 0.8
	// A ratio's step multiplies by C plus this share of its norm, which leaves no eigenvalue far below 0.
	powerShift = 1.08
	// The lengths of the random parts: of a first row, new columns, and the first sweep of a bound.
	startNoise, wideningNoise, settlingNoise = 0.7, 0.1, 0.04
	// A ratio settles in so many more directions than it has clusters. G leaves out those whose
	// eigenvalues exceed the last by less than this over k.
	settlingSpare, leastEigengap = 4, 1e-3
	// Momentum loses this much in all the sweeps of a bound, and at least so much in each.
	settlingFriction, leastFriction = 2.7, 0.03
	// A node's mass has this share of its null model's terms.
	nullMass = 0.1
	// A row that has come to rest has this share of its mass in the eigenvalue's scale.
	restingMass = 0.55
)

// The penalties.
const (
	starStiffness, floorPenalty = 0.2, 0.5
	// That of a limit on a row's sum is lower for a long sum, and for one that the rows can move far. See pushLimit.
	limitPenalty, limitOwn, limitSpread = 0.2, 0.3, 0.045
	// A patch's penalty is the first over its cluster's share, and at most the second.
	patchPenalty, mostPatchPenalty = 0.2, 5.5
	// In a ratio it is the first times k.
	ratioPatchPenalty, mostRatioPatchPenalty = 1.2, 3.8
	// At the start, Θ leaves this much of the null model between clusters.
	startRepulsion = 0.06
)

// A shorter row's constraints are scaled as if it had this squared length.
const shortestRow = 0.1

// The search for stars.
const (
	// SeparationInterval is the number of steps from one search to the next.
	SeparationInterval = 8
	// A hub of degree 4 gets so many tries, and others by this power of their degrees.
	triesPerNode, degreePower = 1.7, 0.5
	// A try draws so many nodes, by walks that go on with this chance.
	candidateTips, walkChance = 9, 0.18
	// A tip must add this much to the excess. A star's depth is its excess over the root of its tips.
	leastTipGain, leastStarDepth = 0.03, 0.017
	newStarsPerNode              = 1.1
	// A star is dropped if its multiplier is below the push of this excess.
	idleExcess = 0.04
)

// The sizes. An element is an entry of the edges, and a node counts as eight.
const (
	// The sizes are for a solver of matureAge steps, and start from those of youngAge.
	youngAge, matureAge = 20, 200
	// Rank and stars grow by this factor each time that the age doubles.
	rankGrowth = 1.3
	// Few clusters need several columns each, and many need little more than one.
	rankPerCluster, spareRank                          = 4.2, 110
	ratioRankPerCluster, leastRatioRank, mostRatioRank = 2, 64, 256
	mostRankElements, mostRank                         = 5e8, 1024
	termsPerElement, mostTerms                         = 5, 6e6
	// Patches grow by these powers of the edges and of the age.
	patchesPerEdge, patchEdgePower, patchAgePower = 52, 0.2, 0.4
	patchesPerCluster, mostPatches                = 3, 4096
	splitInterval                                 = 4
)
