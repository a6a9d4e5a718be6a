package main

import (
	"context"
	"math"

	"github.com/sdpcluster/sdpcluster"
	"github.com/sdpcluster/sdpcluster/admm"
	"github.com/sdpcluster/sdpcluster/planted"
)

// settle decides whether the relaxation recovers a trial's planted clusters.
func settle(ctx context.Context, t trial) (outcome, error) {
	in, err := t.draw(ctx)
	if err != nil {
		return outcome{}, err
	}
	if t.method == "auto" {
		result, err := in.certify(ctx)
		if err != nil {
			return outcome{}, err
		}
		if result.Unique {
			return in.judge(ctx, answerOf(result))
		}
	}
	solver := admm.NewSolver(t.n, 0)
	a, err := in.iterate(ctx, solver, t.method)
	if err != nil {
		return outcome{}, err
	}
	return in.judge(ctx, a.from(solver))
}

// certify tries to prove the planted clusters the unique optimum. It gives up as
// soon as better ones turn up, since a proof of those would not settle the trial.
func (in instance) certify(ctx context.Context) (*sdpcluster.Result, error) {
	ctx, giveUp := context.WithCancel(ctx)
	defer giveUp()
	return sdpcluster.Certify(ctx, in.Weights(), in.labels, sdpcluster.Options{
		Method: sdpcluster.Quick, KeepDual: true, MaxMemory: noLimit,
		Progress: func(p sdpcluster.Progress) {
			if p.Value > in.value*(1+sdpcluster.OptimalGap) {
				giveUp()
			}
		},
	})
}

// iterationLimit applies to every method but the paper's, which has its own.
const iterationLimit = 1000

// iterate runs ADMM from zero. The answer's matrices are still in the solver.
func (in instance) iterate(ctx context.Context, solver *admm.Solver, method string) (a answer, err error) {
	settings := admm.Settings{MaxIter: iterationLimit}
	if method == "paper" {
		settings = admm.PaperSettings(in.N(), in.K())
	}
	if err := solver.Reset(in.Problem, settings); err != nil {
		return a, err
	}
	for a.settledBy == "" {
		progress, err := solver.Step(ctx)
		if err != nil {
			return a, err
		}
		converged, err := solver.Converged(ctx)
		if err != nil {
			return a, err
		}
		switch a.iterations = progress.Iteration; {
		case converged:
			a.settledBy = byConvergence
		case method == "auto" && restsFar(planted.RecoveryError(solver.X(), in.labels), progress.Residual):
			a.settledBy = byDistance
		case a.iterations == settings.MaxIter:
			a.settledBy = byLimit
		}
	}
	a.bound, err = solver.Bound(ctx)
	return a, err
}

// from fills in the matrices of the solver's current iterate.
func (a answer) from(solver *admm.Solver) answer {
	solver.Dual(&a.dual)
	a.x = solver.X()
	return a
}

// restsFar reports whether an iterate fails the recovery test tenfold, and is
// many times further from the planted matrix than X is from Y, which measures
// how far it still moves. This is a stopping rule, not a proof.
func restsFar(recoveryError, residual float64) bool {
	return recoveryError > 10*planted.RecoveryThreshold && math.Sqrt(recoveryError) > 15*residual
}
