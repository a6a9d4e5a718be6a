package solve

import (
	"context"

	"github.com/sdpcluster/sdpcluster/internal/proof"
)

// boundBySpectrum takes the bounds that need no iteration.
func (r *run) boundBySpectrum(ctx context.Context) error {
	if r.settled() || ctx.Err() != nil {
		return nil
	}
	r.report(Proving)
	lowered := r.boundByLimits(ctx)
	if !r.boundsDensely() {
		r.boundWithoutSquares(ctx)
		return nil
	}
	if lowered && r.src.Len() > cuttingNodes {
		if leading := r.prover.Leading(ctx, r.best.Labels, r.target()); leading != nil && leading.Estimate() > r.bound.Value {
			return nil
		}
	}
	relaxed, err := r.src.Relaxation()
	if err == nil {
		r.tighten(r.prover.SpectralDense(ctx, relaxed))
	}
	return err
}

// boundsDensely reports whether spectral bounds come from full decompositions.
func (r *run) boundsDensely() bool {
	return r.plan.decompose && !(r.set.Brisk && r.plan.embed && r.src.Len() > briefBoundNodes)
}

// boundByLimits takes the bounds that feel the size limits, unless branch and cut
// will soon do better. It reports whether they lowered the bound.
func (r *run) boundByLimits(ctx context.Context) bool {
	if r.src.MinSize <= 1 && r.src.MaxSize == 0 || r.plan.branching > 0 && r.src.Len() <= cuttingNodes {
		return false
	}
	before := r.bound.Value
	if r.tighten(r.prover.CappedSums()); r.plan.price && !r.settled() {
		r.tighten(r.prover.SpectralLimited(ctx, r.best.Labels, r.target(), r.boundsDensely(), r.plan.embed))
	}
	return r.bound.Value < before
}

// boundWithoutSquares takes the best bound that needs no n×n array.
func (r *run) boundWithoutSquares(ctx context.Context) {
	if r.plan.embed && r.spectrum == nil {
		r.spectrum = r.prover.Leading(ctx, r.best.Labels, r.target())
	}
	target := r.target()
	if r.spectrum == nil && r.set.Brisk {
		target.Goal -= leastLongGain * (target.Goal - target.Value)
	}
	r.tighten(r.prover.SpectralRitz(ctx, r.spectrum, target))
	r.spectrum = nil
	r.tighten(r.prover.ClusterBasis(ctx, r.best.Labels, r.bound.Value))
	r.tighten(r.prover.Lanczos(ctx, r.best.Labels, r.bound.Value))
}

// target returns what a spectral bound must beat, and what it may cost.
func (r *run) target() proof.Target {
	work, share := spectralWork, spectralShare
	if r.set.Brisk {
		work, share = communityWork, communityShare
	}
	work = max(work, spectralWorkPerEdge*float64(len(r.src.Graph.Cols)))
	return proof.Target{Value: r.best.Value, Goal: r.bound.Value, Work: work, Share: share}
}
