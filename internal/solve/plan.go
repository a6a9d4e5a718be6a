package solve

import (
	"context"
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/bounds"
	"github.com/sdpcluster/sdpcluster/internal/branchcut"
	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/search"
	"github.com/sdpcluster/sdpcluster/internal/verify"
)

// A plan is the stages that a problem goes through, and the settings of each.
// It is chosen once, from the problem's shape and the method.
type plan struct {
	stages []stage
	// certificates are tried, cheapest first, on each new best clustering.
	certificates []stage
	effort
	proving   bounds.Settings
	branching branchcut.Settings
	lowRank   lowRankBudget
	polish    func(r *run, ctx context.Context, labels []int32) search.Clustering
	// deepen is nil if a pair sum gets no deep search.
	deepen deepRound
	// merge takes in the subsets of a resumed proof, with the bounds that the checker found.
	merge func(r *run, given []verify.Subset, checked []verify.TreeBounds) error
	// memory is about the most bytes held at once, where the weights are listed.
	memory int64
	// subsetMemory is the bytes for the subsets of k-means, their proofs and their solvers.
	subsetMemory float64
	// skipped is why work ends if no stage iterates.
	skipped Status
	// planner made this plan, and makes those for parts of the problem.
	planner planner
}

// A planner chooses a plan.
type planner func(problem.Shape, Settings) (*plan, error)

// inFull plans all that the method asks for. It alone asks which form the objective has.
func inFull(s problem.Shape, set Settings) (*plan, error) {
	if _, ok := s.Form.(problem.PairForm); ok {
		return forPairSum(s, set)
	}
	d := newDraft(s, set, set.Method, inFull)
	if set.Resume != nil {
		return d.fromProofs()
	}
	return d.finish(d.closeGap())
}

// inSurvey leaves out the deep search and the iterations, and measures each proof's margin.
func inSurvey(s problem.Shape, set Settings) (*plan, error) {
	d := newDraft(s, set, Quick, inSurvey)
	d.proving.Margins = true
	return d.finish(d.boundBySpectrum())
}

// atAGlance leaves out the eigenvectors and the n×n arrays too.
func atAGlance(s problem.Shape, set Settings) (*plan, error) {
	d := newDraft(s, set, Quick, atAGlance)
	d.proving.Margins, d.embed, d.factor, d.decompose = true, false, false, false
	return d.finish(d.boundBySpectrum())
}

// A draft is a plan in the making.
type draft struct {
	plan
	room
	shape problem.Shape
	set   Settings
	// asked is the method given, where set has the one planned by.
	asked Method
	// tooLarge is set if there is no room to list the weights.
	tooLarge error
}

func newDraft(s problem.Shape, set Settings, method Method, by planner) *draft {
	d := &draft{shape: s, set: set, plan: plan{effort: thorough(s), planner: by, merge: (*run).mergeCover}}
	if d.connects() && !set.GoesOn() && set.Method != ADMM && s.Given > cuttingNodes {
		d.effort = forCommunities(s)
	}
	d.asked, d.set.Method = method, method
	method = d.set.method()
	d.set.Method = method
	d.room, d.tooLarge = newRoom(s, d.set)
	d.plan.skipped, d.memory = d.room.skipped, d.room.withThreads(s, set)
	if !d.searchesOn {
		d.embed = d.embed && bounds.LeastWork(s.Nodes, s.Edges, s.K) <= d.spectralWork
	}
	d.lowRank = newLowRankBudget(s, d.set, d.spare)
	if s.Nodes > cuttingNodes && d.lowRank.fits(s) {
		d.memory = max(d.memory, int64(d.set.limit()-d.spare+d.lowRank.memory))
	}
	d.proving = bounds.Settings{
		Seed: set.Seed, Duals: set.keepsDuals(), Leaves: set.keepsLeaves(s), Tolerance: OptimalGap, BlockMemory: d.blocks, Thorough: s.Nodes <= everyCertificateNodes,
	}
	d.plan.branching = branchcut.Settings{Memory: d.room.branching, Threads: set.Threads, KeepProof: set.Claim != nil, Shard: set.Shard}
	if method != Exact && s.Nodes <= cuttingNodes {
		d.plan.branching.Work = autoWork
	}
	if method != Exact && s.Nodes > cuttingNodes {
		d.plan.branching.Steps = branchcut.Uncut
	}
	d.polish, d.subsetMemory = (*run).polishWeights, max(d.set.limit()-d.bytes, float64(d.room.branching))
	return d
}

// connects reports whether the search starts from connected clusters.
func (d *draft) connects() bool { return d.set.Connected && d.shape.AssignAll }

// finish puts the stages that find the clusters before those that bound them.
func (d *draft) finish(bounding []stage) (*plan, error) {
	d.certificates = d.chooseCertificates()
	if d.keepsToCoordinates() {
		return d.onCoordinates()
	}
	if d.connects() {
		bounding = append(bounding, (*run).keepConnected)
	}
	d.stages = append(d.searchAndProve(), bounding...)
	if d.startsOnCoordinates() {
		d.stages = append(d.firstOnCoordinates(), when((*run).canList, d.stages...))
	}
	d.stages = append(d.stages, d.lastStages((*run).solveLightPart)...)
	return &d.plan, d.refusal()
}

// lastStages make the answer.
func (d *draft) lastStages(lightPart stage) []stage {
	stages := []stage{(*run).conclude, lightPart}
	if d.set.Method != Quick {
		stages = slices.Insert(stages, 0, when((*run).wantsFactor, (*run).fitRatio))
	}
	if d.set.Claim != nil {
		stages = append(stages, (*run).keepProof)
	}
	return stages
}

func (d *draft) chooseCertificates() []stage {
	n, refinements := float64(d.shape.Nodes), 0
	if d.decompose {
		refinements = maxRefinements
	}
	if d.set.Method == Quick {
		refinements = min(refinements, int(math.Pow(spectralNodes/n, 3)))
	}
	switch dense := proveDensely(refinements); {
	case !d.factor:
		return []stage{(*run).proveByBlocks, (*run).proveByLanczos}
	case n <= sparseFirstNodes:
		return []stage{dense}
	case float64(d.shape.Edges) >= denseShare*n*n:
		return []stage{(*run).proveByBlocks, dense}
	default:
		return []stage{(*run).proveByBlocks, (*run).proveByLanczos, dense}
	}
}

// searchAndProve alternates ever dearer searches with the certificates.
func (d *draft) searchAndProve() []stage {
	stages := []stage{(*run).listWeights}
	if d.connects() {
		stages = append(stages, (*run).searchConnected)
	}
	if !d.searchesOn {
		return append(stages, when((*run).lacksClustering, (*run).guess), (*run).proveByBlocks, (*run).prove)
	}
	stages = append(stages, (*run).guess, (*run).proveByBlocks)
	switch {
	case !d.embed:
	case d.shape.Columns > 0:
		stages = append(stages, try((*run).roundPoints))
	case d.shape.MinSize > 1 && !d.boundsDensely():
		stages = append(stages, try((*run).roundWideEigenvectors))
	default:
		stages = append(stages, try((*run).roundEigenvectors))
	}
	stages = append(stages, (*run).prove)
	if d.factor && d.shape.Nodes > cuttingNodes && !d.shape.Limited() {
		stages = append(stages, try((*run).nudge))
	}
	return stages
}

// boundsDensely reports whether spectral bounds come from full decompositions.
func (d *draft) boundsDensely() bool {
	if d.set.Method == Quick {
		return d.decompose && d.shape.Nodes <= min(d.denseNodes, quickSpectralNodes)
	}
	return d.decompose && (d.shape.Nodes <= d.denseNodes || !d.embed)
}

// boundBySpectrum takes the bounds that need no iteration.
func (d *draft) boundBySpectrum() (stages []stage) {
	dense, large := d.boundsDensely(), d.shape.Nodes > cuttingNodes
	// On a small problem, branch and cut will soon do better.
	sized := (d.shape.MinSize > 1 || d.shape.MaxSize > 0) && (large || d.room.branching == 0)
	if sized {
		stages = append(stages, try((*run).boundByCappedSums))
	}
	if d.proving.Leaves {
		return append(stages, try((*run).boundByCertificate), try((*run).boundByPrices))
	}
	if sized && (d.searchesOn || pricingCost*bounds.LeastWork(d.shape.Nodes, d.shape.Edges, min(d.shape.K, pricedClusters)) <= d.spectralWork) {
		stages = append(stages, try(when((*run).limitsBite, (*run).boundByPrices)))
	}
	switch {
	case dense && sized && large:
		return append(stages, try(when((*run).spectrumMayHelp, (*run).boundByDecomposition)))
	case dense:
		return append(stages, try((*run).boundByDecomposition))
	case d.embed:
		stages = append(stages, try((*run).findSpectrum))
	}
	return append(stages, try((*run).boundWithoutSquares))
}

// closeGap lowers the bound where no certificate held. The paper's relaxation is
// worth solving if a certificate may come of it, which can also prove uniqueness,
// or if nothing better can be had.
func (d *draft) closeGap() []stage {
	stages := d.boundBySpectrum()
	if d.searchesOn {
		stages = slices.Insert(stages, 0, (*run).deepen)
	}
	branches := d.room.branching > 0
	if d.dealsSubsets() {
		stages = append(stages, try(coverOnce(d.tableWork())), try(coverWithin(d.tableWork())))
	}
	switch {
	case d.set.Method == ADMM && d.set.Gap > 0:
		return append(stages, try((*run).solveRelaxation))
	case d.set.Method == ADMM:
		return append(stages, when((*run).hasTime, (*run).solveRelaxation))
	case d.descends():
		return append(stages, d.aroundDescent()...)
	case d.iterate && !branches:
		return append(stages, try((*run).iterateToVerdict))
	case d.iterate && !d.shape.Limited():
		stages = append(stages, when((*run).isUnrefuted, try((*run).iterateToVerdict)))
	}
	if branches {
		stages = append(stages, try((*run).branch))
	}
	return stages
}

// descends reports whether the plan has the low-rank solver. On a dense graph, ADMM costs no more.
func (d *draft) descends() bool {
	s, n := d.shape, float64(d.shape.Nodes)
	provable := d.proving.Leaves || !d.set.keepsDuals()
	return (d.set.Method == Auto || d.set.Method == Exact) && provable && !s.KMeans && s.Nodes > cuttingNodes && (!d.iterate || float64(s.Edges) < denseShare*n*n)
}

// aroundDescent returns the low-rank solver's stage, with ADMM's where that is cheap or may give a proof.
func (d *draft) aroundDescent() (stages []stage) {
	cheap := d.searchesOn && d.shape.Nodes <= cheapIteratingNodes
	if d.iterate && d.searchesOn && !d.shape.Limited() {
		stages = append(stages, try(when(func(r *run, _ context.Context) bool { return !r.refuted || cheap && !r.set.GoesOn() }, (*run).iterateToVerdict)))
	}
	stages = append(stages, try(when((*run).mayGoOn, (*run).boundRatioInLowRank)))
	if d.searchesOn && d.embed {
		stages = append(stages, try(when((*run).mayGoOn, (*run).roundFactor)))
	}
	if d.room.branching > 0 && (cheap || d.set.GoesOn()) {
		stages = append(stages, try(when((*run).mayGoOn, (*run).branch)))
	}
	return stages
}

// try returns a stage that is left out once the run is done or out of time.
func try(s stage) stage { return when((*run).hasWork, s) }
