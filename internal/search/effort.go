package search

// An effort holds the budgets of a deep search.
type effort struct {
	// The search ends after this many generations that gain less than minGain, and
	// half as many again as it took to get there.
	patience int
	// It also ends once this many starts from nothing have ended at the best clustering.
	quorum int
	// An iterated local search's work, as a multiple of the graph's size.
	localPasses int64
}

const (
	// A generation costs a multiple of the graph's size, so large graphs get fewer: about this many elements in all.
	searchElements                 = 2e6
	minGenerations, maxGenerations = 2, 100
	// A gain below this share of the value buys no more generations.
	minGain = 1e-5
	// The least and the most work of an iterated local search.
	minLocalWork, maxLocalWork = 100_000, 40_000_000
	// The work of Perturb, as a multiple of the graph's size, and its most.
	perturbPasses, maxPerturbWork = 40, 4_000_000
	// Up to this many nodes a short search finds the optimum, or branching will.
	smallNodes = 700
)

func effortFor(nodes int) effort {
	if nodes <= smallNodes {
		return effort{patience: 4, quorum: 3, localPasses: 10}
	}
	return effort{patience: 8, quorum: 10, localPasses: 30}
}
