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
	var path course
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
		case method == "auto" && path.restsFar(planted.RecoveryError(solver.X(), in.labels), progress.Residual):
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

// A course is each iterate's relative distance from the planted matrix.
type course []float64

// restsFar records an iterate, and reports whether it would fail the recovery
// test tenfold even after many more iterations at its recent pace. The residual
// ‖X − Y‖/‖X‖ must be small too, but is not enough: with many tiny clusters X
// creeps a long way after the two have met. This is a stopping rule, not a proof.
func (c *course) restsFar(recoveryError, residual float64) bool {
	const recent, horizon, residuals = 3, 100, 15
	distance := math.Sqrt(recoveryError)
	if *c = append(*c, distance); len(*c) <= recent {
		return false
	}
	pace := max((*c)[len(*c)-1-recent]-distance, 0) / recent
	return distance-horizon*pace > math.Sqrt(10*planted.RecoveryThreshold) && distance > residuals*residual
}
