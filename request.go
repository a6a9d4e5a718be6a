package sdpcluster

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/sdpcluster/sdpcluster/internal/bytesize"
	"github.com/sdpcluster/sdpcluster/internal/compute/parallel"
	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/problem/weightless"
	"github.com/sdpcluster/sdpcluster/internal/solve"
	"github.com/sdpcluster/sdpcluster/internal/verify"
	"github.com/sdpcluster/sdpcluster/internal/warning"
	"github.com/sdpcluster/sdpcluster/kkt"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// A request is a call's arguments, checked and put in the pipeline's terms.
type request struct {
	stated   problem.Statement
	input    *problem.Input
	rules    problem.Rules
	settings solve.Settings
	// degrees are those of a directed or two-mode network.
	degrees problem.Degrees
	// resolution is that in force, or 0.
	resolution float64

	// weightless is nil unless there are points of weight 0. The fields above are then for the others.
	weightless *weightless.Split
	given      []int32 // Certify's labels, for all the nodes

	// noProof is the error that goes with a result that lacks its proof.
	noProof error
}

// newRequest is for k clusters, or for the given labels, which have so many, unless they are nil.
func newRequest(w linalg.Matrix, k int, given []int32, opts Options) (*request, error) {
	_, err := nodeCount(w)
	if err != nil {
		return nil, err
	}
	if k != opts.fixedK(k) {
		return nil, errFreeK(opts.Objective)
	}
	req := &request{stated: opts.statement(w), given: given, resolution: opts.resolution()}
	if opts.hasWeightless() {
		if req.weightless, req.stated, err = setAsideWeightless(req.stated, k, opts); err != nil {
			return nil, err
		}
	}
	if req.settings, err = opts.settings(req.stated.Len()); err != nil {
		return nil, err
	}
	if opts.Input == Weights {
		req.input, err = weightsInput(w, k, opts)
	} else {
		req.input, err = kMeansInput(req.stated, k, opts)
	}
	if err != nil {
		return nil, err
	}
	if req.degrees, err = opts.degrees(w); err != nil {
		return nil, err
	}
	if err := req.stated.CheckLinks(); err != nil {
		return nil, err
	}
	req.input.Link(req.stated.LinkedPairs())
	least := opts.MinComponent
	if least == AutoMinComponent && given != nil {
		least = req.input.MinComponentOf(given, k, opts.MinSizeFor)
	}
	if err := req.setAside(least, k, opts); err != nil {
		return nil, err
	}
	if opts.KeepProof {
		*req.settings.Claim = req.claim(opts)
	}
	req.matchResumed(opts)
	return req, nil
}

func (o Options) statement(w linalg.Matrix) problem.Statement {
	return problem.Statement{Data: w, Masses: o.Masses, Links: convertLinks[problem.Link](o.Links), MinSize: o.MinSize, MaxSize: o.MaxSize}
}

// rules returns those for k clusters of n nodes.
func (o Options) rules(n, k int) problem.Rules {
	return problem.Rules{Objective: o.objective(k, problem.Degrees{}), MinSize: o.MinSizeFor(n, k), MaxSize: o.MaxSize, Balanced: o.AutoMinSize}
}

// claim states the problem for a proof, which keeps the matrix.
func (req *request) claim(opts Options) verify.Problem {
	p := verify.Problem{Objective: verify.Objective(opts.Objective.String()), Data: req.stated.Data, Masses: slices.Clone(req.input.Mass), AssignAll: req.rules.AssignAll, MaxSize: opts.MaxSize, Resolution: opts.resolution()}
	p.Out, p.In = req.degrees.Out, req.degrees.In
	p.Together, p.Apart = req.stated.LinkedPairs()
	switch {
	case opts.Input == KMeansPoints:
		p.Objective = verify.Points
	case opts.Input == KMeansDistances:
		p.Objective = verify.Distances
	case opts.Masses != nil:
		p.Objective = verify.OwnMasses
	}
	return p
}

// nodeCount returns the number of rows of w.
func nodeCount(w linalg.Matrix) (int, error) {
	if w == nil || w == (*linalg.Dense)(nil) || w == (*linalg.Sparse)(nil) || w == (*linalg.SparseRows)(nil) {
		return 0, errors.New("the weight matrix is nil")
	}
	n, _ := w.Dims()
	return n, nil
}

func weightsInput(w linalg.Matrix, k int, opts Options) (*problem.Input, error) {
	objective := opts.Objective.definition()
	if !opts.Objective.takes(optionK) {
		k = 1
	}
	checked, err := kkt.NewProblem(w, k, opts.Masses, opts.AssignAll)
	if err == nil && objective.check != nil {
		err = objective.check(w)
	}
	if err != nil {
		return nil, err
	}
	mass := slices.Clone(checked.Masses())
	if objective.masses != nil {
		if mass, err = objective.masses(w); err != nil {
			return nil, err
		}
	}
	return problem.FromWeights(w, mass)
}

// settings checks the options and fills in those left at zero. It starts the clock.
func (o Options) settings(n int) (solve.Settings, error) {
	start := time.Now()
	set := solve.Settings{
		Method: solve.Method(o.Method), Tol: cmp.Or(o.Tol, 1e-4), Gap: o.Gap, MaxIter: o.MaxIter,
		MaxMemory: cmp.Or(o.MaxMemory, bytesize.DefaultLimit), Threads: parallel.Threads(o.Threads), Seed: o.Seed, KeepDual: o.KeepDual,
		KeepFactor: o.KeepFactor, Connected: o.Connected,
	}
	if o.putCheckpoints(&set); o.MaxIter == 0 && !set.GoesOn() {
		set.MaxIter = solve.AutoMaxIter(o.objective(1, problem.Degrees{}), n)
	}
	if o.KeepProof {
		set.Claim = &verify.Problem{}
	}
	if o.TimeLimit > 0 {
		set.Deadline = start.Add(o.TimeLimit)
	}
	if o.Progress != nil {
		set.Progress = func(p solve.Progress) {
			o.Progress(Progress{
				Phase: Phase(p.Phase), K: p.K, Iteration: p.Iteration, OpenBranches: p.Open, SolvedSubsets: p.Solved, Subsets: p.Subsets,
				Value: p.Value, Bound: p.Bound, Gap: p.Gap, Elapsed: time.Since(start),
			})
		}
	}
	return set, o.check()
}

func (o Options) check() error {
	if err := cmp.Or(objectiveNames.check(int(o.Objective)), methodNames.check(int(o.Method)), inputNames.check(int(o.Input)), o.checkObjective(), o.checkLimits(), o.checkMinComponent(), o.checkCheckpoints(), o.checkInit()); err != nil {
		return err
	}
	switch {
	case o.Masses != nil && !o.Objective.takes(optionMasses):
		return fmt.Errorf("both Masses and the %s objective are set; each decides the masses, so give one", o.Objective)
	case o.AutoMinSize && o.MinSize != 0:
		return errors.New("both MinSize and AutoMinSize are set; each decides the least size, so give one")
	case o.KeepDual && o.Method == Exact:
		return errors.New("KeepDual gives one dual solution, which cannot express the cuts and branches of Exact; use KeepProof")
	case o.KeepFactor && o.Method == Quick:
		return errors.New("KeepFactor gives the relaxation's solution, and Quick solves no relaxation")
	case !(o.Tol >= 0 && o.Tol < 1):
		return fmt.Errorf("the tolerance is %g; it must be between 0 and 1", o.Tol)
	case !(o.Gap >= 0 && o.Gap < 1):
		return fmt.Errorf("the gap is %g; it must be at least 0, and below 1", o.Gap)
	case o.MaxIter < 0:
		return fmt.Errorf("the iteration limit is %d; it cannot be negative", o.MaxIter)
	case o.TimeLimit < 0:
		return fmt.Errorf("the time limit is %v; it cannot be negative", o.TimeLimit)
	case o.MaxMemory < 0:
		return fmt.Errorf("the memory limit is %d; it cannot be negative", o.MaxMemory)
	case o.Threads < 0:
		return fmt.Errorf("the thread count is %d; it cannot be negative", o.Threads)
	}
	return nil
}

// result puts the pipeline's outcome in the public types.
func (req *request) result(a *solve.Answer, err error) (*Result, error) {
	if err != nil {
		return nil, publicError(req.weightless.WidenError(err))
	}
	res := &Result{
		Clustering: req.clustering(a.Description, a), K: len(a.Sizes), Bound: a.Bound, Gap: a.Gap, Verdict: verdictOf(a.Optimal), Unique: a.Unique,
		FailureProbability: a.FailureProbability, Proof: Proof(a.Kind), Status: Status(a.Status), Masses: req.input.Mass,
		Resolution: req.resolution, MinSize: a.MinSize, MinComponent: a.MinComponent, SmallComponents: a.SmallComponents,
	}
	if req.settings.KeepDual {
		res.Dual = a.Dual
	}
	if a.Proof != nil {
		res.ProofTree = &ProofTree{proof: *a.Proof}
	} else if a.ProofErr != nil {
		req.noProof = fmt.Errorf("%w: %w", ErrNoProof, publicProofError(a.ProofErr))
	}
	if a.Undivided {
		res.Warnings = []Warning{warning.New(warning.NothingToDivide, "there is nothing to divide among the shards: the work left is one part, too large for branches, so shard 0 does it all")}
	}
	if r := a.Relaxation; r != nil {
		res.Relaxation = &Relaxation{Value: r.Value, Iterations: r.Iterations, Status: Status(r.Status), Branches: r.Branches}
	}
	if a.Better != nil {
		res.Better = new(req.clustering(*a.Better, a))
	}
	if req.weightless != nil {
		return req.widen(res)
	}
	res.Membership, res.Factor = a.Membership, a.Factor
	return res, nil
}

// widen makes a result speak of the points of weight 0 too.
func (req *request) widen(res *Result) (*Result, error) {
	err := res.Clustering.widen(req.weightless, req.given)
	if err == nil && res.Better != nil {
		err = res.Better.widen(req.weightless, nil)
	}
	if err != nil {
		return nil, err
	}
	if req.weightless.MinSize > 1 {
		res.MinSize = req.weightless.MinSize
	}
	// Moving a point of weight 0 gives another clustering of the same value.
	res.Masses, res.Unique = req.weightless.All.Masses, res.Unique && res.K == 1
	return res, nil
}

func (req *request) clustering(d problem.Description, a *solve.Answer) Clustering {
	c := Clustering{Labels: make([]int, len(d.Labels)), Value: d.Value, Clusters: make([]ClusterInfo, len(d.Sizes))}
	for i, q := range d.Labels {
		c.Labels[i] = int(q)
	}
	for q, size := range d.Sizes {
		c.Clusters[q] = ClusterInfo{Size: size, Density: d.Densities[q]}
	}
	c.SumOfSquares, c.Centers = req.sumOfSquares(d, a), centersOf(req.input.Items(), d.Labels, len(d.Sizes))
	return c
}

func (req *request) sumOfSquares(d problem.Description, a *solve.Answer) *SumOfSquares {
	if !req.input.IsKMeans() {
		return nil
	}
	return &SumOfSquares{Value: 0 - d.Net, LowerBound: a.LeastSquares}
}

func verdictOf(optimal bool) Verdict {
	if optimal {
		return Optimal
	}
	return Bounded
}
