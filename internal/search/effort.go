package search

// An effort holds the budgets of a deep search.
type effort struct {
	// The attempts of one generation do not depend on each other. Their number
	// is fixed so that the result does not depend on the threads.
	generation []offspring
	// A generation costs a multiple of the graph's size, so large graphs get
	// fewer: about this many elements in all.
	elements                       int64
	minGenerations, maxGenerations int64
	// The search ends after this many generations that gain less than minGain, and
	// half as many again as it took to get there.
	patience int
	// It also ends once this many starts from nothing have ended at the leader.
	quorum int
	// A walk's work, as a multiple of the graph's size.
	walkPasses int64
	// showsLeaders says that a proof may end the search early.
	showsLeaders bool
}

const (
	// A gain below this share of the value buys no more generations.
	minGain = 1e-5
	// The least and the most work of a walk.
	minWalkWork, maxWalkWork = 100_000, 40_000_000
	// A nudge's work, as a multiple of the graph's size, and its most.
	nudgePasses, maxNudgeWork = 40, 4_000_000
	// Up to this many nodes a short search finds the optimum, or branching will.
	smallNodes = 700
)

func thorough(nodes int) effort {
	e := effort{
		generation: []offspring{attempt.crossFresh, attempt.crossElite, attempt.crossRegrouped, attempt.walkFresh},
		elements:   2e6, minGenerations: 2, maxGenerations: 100, patience: 8, quorum: 10, walkPasses: 30, showsLeaders: true,
	}
	if nodes <= smallNodes {
		e.patience, e.quorum, e.walkPasses = 4, 3, 10
	}
	return e
}

var brisk = effort{
	generation: []offspring{attempt.crossFresh, attempt.crossFresh},
	elements:   6e5, minGenerations: 1, maxGenerations: 8, patience: 4, quorum: 3, walkPasses: 5,
}
