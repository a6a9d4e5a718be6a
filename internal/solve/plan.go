package solve

import (
	"context"
	"errors"

	"github.com/sdpcluster/sdpcluster/internal/problem"
)

// A plan is the stages that a run goes through. It is chosen once, from the problem's shape and the method.
type plan struct {
	stages []stage
	// memory is about the most bytes held at once, where the weights are listed.
	memory int64
}

// A planner chooses a plan for a run that has yet to begin. It sets the status with which that ends if no stage iterates.
type planner func(*run, problem.Shape) (plan, error)

// inFull plans all that the method asks for, by the form of the objective.
func inFull(r *run, s problem.Shape) (plan, error) {
	if _, ok := s.Form.(problem.PairForm); ok {
		p := newPairPlanner(r, s)
		if r.set.Resume != nil {
			return p.fromProofs()
		}
		return p.plan(p.search.searchPairs)
	}
	p := newRatioPlanner(r, s, r.set.Method, inFull)
	if r.set.Resume != nil {
		return p.fromProofs()
	}
	return p.plan(p.ownSearches(), p.closeGap)
}

// inSurvey plans a ratio without the deep search and the iterations, and measures each proof's margin.
func inSurvey(r *run, s problem.Shape) (plan, error) {
	return newRatioPlanner(r, s, Quick, inSurvey).survey()
}

// atAGlance leaves out the eigenvectors and the n×n arrays too.
func atAGlance(r *run, s problem.Shape) (plan, error) {
	p := newRatioPlanner(r, s, Quick, atAGlance)
	p.embed, p.factor, p.decompose = false, false, false
	return p.survey()
}

// A stage is one step of the pipeline. It offers the run clusterings or bounds.
type stage func(context.Context) error

// follow runs the stages in turn. That ctx has ended is no error, unless it kept a proof from being read.
func follow(ctx context.Context, stages ...stage) error {
	for _, stage := range stages {
		err := stage(ctx)
		interrupted := errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded)
		if err != nil && (!interrupted || errors.As(err, new(*ResumeError))) {
			return err
		}
	}
	return nil
}

// inTurn returns the stage that runs the given ones, of which there may be none.
func inTurn(stages ...stage) stage {
	return func(ctx context.Context) error { return follow(ctx, stages...) }
}

// when returns a stage that runs the given ones if the condition holds at its start.
func when(holds func(context.Context) bool, stages ...stage) stage {
	return func(ctx context.Context) error {
		if !holds(ctx) {
			return nil
		}
		return follow(ctx, stages...)
	}
}

func hasTime(ctx context.Context) bool { return ctx.Err() == nil }
