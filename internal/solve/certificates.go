package solve

import (
	"context"

	"github.com/sdpcluster/sdpcluster/internal/bounds"
)

// prove tries the plan's certificates on a new best clustering, until one shows it unique.
func (r *run) prove(ctx context.Context) error {
	if !r.unproved || !r.mayCertify(ctx) {
		return nil
	}
	r.unproved = false
	r.report(Proving)
	for _, certificate := range r.plan.certificates {
		if err := when((*run).mayCertify, certificate)(r, ctx); err != nil {
			return err
		}
	}
	return nil
}

func (r *run) mayCertify(ctx context.Context) bool { return !r.bound.Unique && r.hasTime(ctx) }

func (r *run) isUnrefuted(context.Context) bool { return !r.refuted }

// proveByBlocks needs only each cluster's own block of the weights.
func (r *run) proveByBlocks(ctx context.Context) error {
	if r.report(Proving); r.mayCertify(ctx) {
		r.tighten(r.prover.Blocks(ctx, r.best.Labels))
	}
	return nil
}

// proveByLanczos needs no n×n array.
func (r *run) proveByLanczos(ctx context.Context) error {
	r.tighten(r.prover.Lanczos(ctx, r.best.Labels, r.best.Value))
	return nil
}

// proveDensely returns the stage of the n×n certificates, which refines them at most so often.
func proveDensely(refinements int) stage {
	return func(r *run, ctx context.Context) error {
		r.certify(r.prover.Dense(ctx, r.best.Labels, refinements))
		return nil
	}
}

// certify takes the outcome of an n×n certificate.
func (r *run) certify(b bounds.Bound) {
	r.refuted = b.Refuted
	r.tighten(b)
}
