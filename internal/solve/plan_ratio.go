package solve

import (
	"context"
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/bounds"
	"github.com/sdpcluster/sdpcluster/internal/branchcut"
	"github.com/sdpcluster/sdpcluster/internal/problem"
)

// A ratioPlanner chooses the stages for an objective with a given k, of which k-means is one.
type ratioPlanner struct {
	run   *run
	shape problem.Shape
	// set has the method to plan by, and asked is the one that was given.
	set   Settings
	asked Method
	room
	effort
	memory int64
	// tooLarge is set if there is no room to list the weights.
	tooLarge error
	// again plans a part of the problem in the same way.
	again planner

	// The groups of stages from which it chooses.
	centres   *centreSearch
	search    *ratioSearch
	certifier *certifier
	spectral  *spectralBounder
	subsets   *subsetBounder
	admm      *admm
	lowRank   *lowRanker
	brancher  *brancher
	recorder  *recorder
}

func newRatioPlanner(r *run, s problem.Shape, method Method, again planner) *ratioPlanner {
	p := &ratioPlanner{run: r, shape: s, set: r.set, asked: method, effort: thorough(s), again: again}
	if p.searchesOnlyConnected() {
		p.effort = forCommunities(s)
	}
	p.set.Method = method
	p.set.Method = p.set.method()
	p.room, p.tooLarge = newRoom(s, p.set)
	r.status, p.memory = p.skipped, p.withThreads(s, p.set)
	p.embed = p.embed && bounds.LeastWork(s.Nodes, s.Edges, s.K) <= p.leastStepsWork
	p.makeGroups()
	// Quick needs the low-rank solver only for boundByRowMultipliers.
	usesLowRank := p.set.Method != Quick || s.HasSizeLimits() || p.certifier.settings.Leaves
	if usesLowRank && s.Nodes > cuttingNodes && p.lowRank.budget.fits(s) {
		p.memory = max(p.memory, int64(p.set.limit()-p.spare+p.lowRank.budget.memory))
	}
	return p
}

// makeGroups gives each group of stages its budget, and the others that it calls on.
func (p *ratioPlanner) makeGroups() {
	r, s, set := p.run, p.shape, p.set
	p.certifier = &certifier{run: r, settings: bounds.Settings{
		Seed: set.Seed, Duals: set.keepsDuals(), Leaves: set.keepsLeaves(s), Tolerance: OptimalGap, BlockMemory: p.blocks, Thorough: s.Nodes <= everyCertificateNodes,
	}}
	p.brancher = newBrancher(r, p.branching, polishWeights)
	if set.Method != Exact && s.Nodes <= cuttingNodes {
		p.brancher.settings.Work = autoWork
	} else if set.Method != Exact {
		p.brancher.settings.Steps = branchcut.Uncut
	}
	p.lowRank = &lowRanker{run: r, budget: newLowRankBudget(s, set, p.spare), branchingMemory: p.branching}
	p.spectral = &spectralBounder{run: r, certifier: p.certifier, lowRank: p.lowRank, effort: p.effort}
	p.search = &ratioSearch{run: r, certifier: p.certifier, spectral: p.spectral, brancher: p.brancher}
	p.admm = &admm{run: r, certifier: p.certifier, search: p.search}
	p.subsets = &subsetBounder{run: r, memory: max(set.limit()-p.bytes, float64(p.branching))}
	p.centres, p.recorder = &centreSearch{r}, newRecorder(r)
}

// searches are the stages that find a plan's clusterings, for the places at which it calls on them.
type searches struct {
	// The first is on the coordinates of k-means, and the second on the listed weights.
	first, firstListed stage
	// deeper and deeperListed come once no certificate holds, and fromFactor after the low-rank solver.
	deeper, deeperListed, fromFactor stage
}

// only returns searches that go no further than their first clustering.
func (p *ratioPlanner) only(first, firstListed stage) searches {
	return searches{first, inTurn(firstListed, p.certifier.proveByBlocks, p.certifier.prove), inTurn(), inTurn(), inTurn()}
}

// connects reports whether the search starts from connected clusters.
func (p *ratioPlanner) connects() bool { return p.run.set.Connected && p.shape.AssignAll }

// searchesOnlyConnected reports whether it ends there too: on a large network, within a budget.
func (p *ratioPlanner) searchesOnlyConnected() bool {
	return p.connects() && !p.run.set.GoesOn() && p.run.set.Method != ADMM && p.shape.Given > cuttingNodes
}

// ownSearches alternate ever dearer searches with the certificates.
func (p *ratioPlanner) ownSearches() searches {
	s, c, try := p.search, p.certifier, p.run.try
	if p.searchesOnlyConnected() {
		return p.only(p.centres.searchCentres, inTurn(s.searchConnected, when(p.run.lacksClustering, s.guess)))
	}
	listed := []stage{s.guess, c.proveByBlocks}
	if p.connects() {
		listed = slices.Insert(listed, 0, stage(s.searchConnected))
	}
	switch {
	case !p.embed:
	case p.shape.Columns > 0:
		listed = append(listed, try(s.roundPoints))
	case p.shape.MinSize > 1 && !p.boundsDensely():
		listed = append(listed, try(s.roundWideEigenvectors))
	default:
		listed = append(listed, try(s.roundEigenvectors))
	}
	if listed = append(listed, c.prove); p.factor && p.shape.Nodes > cuttingNodes && !p.shape.Limited() {
		listed = append(listed, try(s.perturb))
	}
	return searches{p.centres.searchCentres, inTurn(listed...), try(p.centres.deepenCentres, c.proveBySeparation), s.deepen, s.roundFactor}
}

// plan puts the stages that find the clusters before those that bound them on the listed weights.
func (p *ratioPlanner) plan(find searches, bound func(searches) []stage) (plan, error) {
	p.certifier.certificates = p.chooseCertificates()
	if p.keepsToCoordinates() {
		return p.onCoordinates(find)
	}
	stages := slices.Concat([]stage{p.search.listWeights, find.firstListed}, bound(find), []stage{p.search.keepConnected})
	if p.startsOnCoordinates() {
		stages = append(p.firstOnCoordinates(find), when(p.certifier.canList, stages...))
	}
	return p.finish(stages, solveLightPart(p.run, p.again)), p.refusal()
}

// survey plans the searches, and the bounds that need no iteration.
func (p *ratioPlanner) survey() (plan, error) {
	p.certifier.settings.Margins = true
	return p.plan(p.ownSearches(), func(searches) []stage { return p.boundBySpectrum() })
}

// fromProofs plans to go on from saved proofs, which stand for every stage before the low-rank solver and branching.
func (p *ratioPlanner) fromProofs() (plan, error) {
	res, try := &resumer{recorder: p.recorder}, p.run.try
	if res.merge = res.mergeCover; p.keepsToCoordinates() {
		return p.onCoordinates(p.only(res.resume, inTurn()))
	}
	stages := []stage{p.search.listWeights, res.resume}
	if p.descends() {
		stages = append(stages, try(p.certifier.release, p.lowRank.boundRatioInLowRank))
	}
	if p.branching > 0 {
		stages = append(stages, try(when(p.run.mayGoOn, p.branch())))
	}
	return p.finish(stages, solveLightPart(p.run, p.again)), p.refusal()
}

// finish adds the stages that make the answer.
func (p *ratioPlanner) finish(stages []stage, lightPart stage) plan {
	if p.set.Method != Quick {
		stages = append(stages, when(p.lowRank.wantsFactor, p.lowRank.fitRatio))
	}
	if stages = append(stages, p.search.finish, p.run.conclude, lightPart); p.set.Claim != nil {
		stages = append(stages, p.recorder.keepProof, strengthenProof(p.brancher, p.certifier.settings))
	}
	return plan{stages, p.memory}
}

// chooseCertificates lists them cheapest first.
func (p *ratioPlanner) chooseCertificates() []stage {
	c, n, refinements := p.certifier, float64(p.shape.Nodes), 0
	if p.decompose {
		refinements = maxRefinements
	}
	if p.set.Method == Quick {
		refinements = min(refinements, int(math.Pow(spectralNodes/max(n, 100), 4)))
	}
	switch dense := c.proveDensely(refinements); {
	case !p.factor:
		return []stage{c.proveByBlocks, c.proveByLanczos}
	case n <= sparseFirstNodes:
		return []stage{dense}
	case float64(p.shape.Edges) >= denseShare*n*n:
		return []stage{c.proveByBlocks, dense}
	default:
		return []stage{c.proveByBlocks, c.proveByLanczos, dense}
	}
}

// boundsDensely reports whether spectral bounds come from full decompositions.
func (p *ratioPlanner) boundsDensely() bool {
	if p.set.Method == Quick {
		return p.decompose && p.shape.Nodes <= min(p.denseNodes, quickSpectralNodes)
	}
	return p.decompose && (p.shape.Nodes <= p.denseNodes || !p.embed)
}

// boundBySpectrum takes the bounds that need no iteration.
func (p *ratioPlanner) boundBySpectrum() (stages []stage) {
	s, try, dense, large := p.spectral, p.run.try, p.boundsDensely(), p.shape.Nodes > cuttingNodes
	// On a small problem, branch and cut will soon do better.
	sized := p.shape.HasSizeLimits() && (large || p.branching == 0)
	if sized {
		stages = append(stages, try(s.boundByCappedSums))
	}
	if p.certifier.settings.Leaves {
		return append(stages, try(s.boundByCertificate), try(s.boundByRowMultipliers))
	}
	if sized && fittingCost*bounds.LeastWork(p.shape.Nodes, p.shape.Edges, min(p.shape.K, fittedClusters)) <= p.leastStepsWork {
		stages = append(stages, try(when(s.limitsTighten, s.boundByRowMultipliers)))
	}
	switch {
	case dense && sized && large:
		return append(stages, try(when(s.spectrumMayHelp, s.boundByDecomposition)))
	case dense:
		return append(stages, try(s.boundByDecomposition))
	case p.embed:
		stages = append(stages, try(s.findSpectrum))
	}
	return append(stages, try(s.boundWithoutSquares))
}

// closeGap lowers the bound where no certificate held. The paper's relaxation is
// worth solving if a certificate may come of it, which can also prove uniqueness,
// or if nothing better can be had.
func (p *ratioPlanner) closeGap(find searches) []stage {
	stages, try := append([]stage{find.deeperListed}, p.boundBySpectrum()...), p.run.try
	if p.takesSubsets() {
		stages = append(stages, try(p.subsets.coverOnce(p.tableWork())), try(p.subsets.coverWithin(p.tableWork())))
	}
	switch {
	case p.set.Method == ADMM && p.set.Gap > 0:
		return append(stages, try(p.admm.solveRelaxation))
	case p.set.Method == ADMM:
		return append(stages, when(hasTime, p.admm.solveRelaxation))
	case p.descends():
		return append(stages, p.aroundDescent(find)...)
	case p.iterate && p.branching == 0:
		return append(stages, try(p.admm.iterateToVerdict))
	case p.iterate && !p.shape.Limited():
		stages = append(stages, when(p.certifier.isUnrefuted, try(p.admm.iterateToVerdict)))
	}
	if p.branching > 0 {
		stages = append(stages, try(p.branch()))
	}
	return stages
}

// branch returns the stage of branch and cut, which takes over the certificates' memory.
func (p *ratioPlanner) branch() stage { return inTurn(p.certifier.release, p.brancher.branch) }

// descends reports whether the plan has the low-rank solver. On a dense graph, ADMM costs no more.
func (p *ratioPlanner) descends() bool {
	s, n := p.shape, float64(p.shape.Nodes)
	provable := p.certifier.settings.Leaves || !p.set.keepsDuals()
	return (p.set.Method == Auto || p.set.Method == Exact) && provable && !s.KMeans && s.Nodes > cuttingNodes && (!p.iterate || float64(s.Edges) < denseShare*n*n)
}

// aroundDescent returns the low-rank solver's stage, with ADMM's where that is cheap or may give a proof.
func (p *ratioPlanner) aroundDescent(find searches) (stages []stage) {
	r, cheap := p.run, p.shape.Nodes <= min(p.admmNodes, cheapIteratingNodes)
	if p.iterate && p.shape.Nodes <= p.admmNodes && !p.shape.Limited() {
		isWorthwhile := func(ctx context.Context) bool { return p.certifier.isUnrefuted(ctx) || cheap && !r.set.GoesOn() }
		stages = append(stages, r.try(when(isWorthwhile, p.admm.iterateToVerdict)))
	}
	if stages = append(stages, r.try(when(r.mayGoOn, p.certifier.release, p.lowRank.boundRatioInLowRank))); p.embed {
		stages = append(stages, r.try(when(r.mayGoOn, find.fromFactor)))
	}
	if p.branching > 0 && (cheap || p.set.GoesOn()) {
		stages = append(stages, r.try(when(r.mayGoOn, p.branch())))
	}
	return stages
}
