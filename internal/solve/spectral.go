package solve

import (
	"context"

	"github.com/sdpcluster/sdpcluster/internal/bounds"
)

// boundByCappedSums takes the row sums that the size limits allow.
func (r *run) boundByCappedSums(context.Context) error {
	r.report(Proving)
	r.tighten(r.prover.CappedSums())
	return nil
}

// spectrumMayHelp reports whether the leading eigenvalues leave room for a lower bound.
func (r *run) spectrumMayHelp(ctx context.Context) bool {
	leading := r.prover.Leading(ctx, r.best.Labels, r.target())
	return leading == nil || leading.Estimate() <= r.bound.Value
}

// boundByDecomposition takes the spectral bound from every eigenvalue.
func (r *run) boundByDecomposition(ctx context.Context) error {
	r.report(Proving)
	relaxed, err := r.src.Relaxation()
	if err == nil {
		r.tighten(r.prover.SpectralDense(ctx, relaxed))
	}
	return err
}

// findSpectrum finds the leading subspace, unless the search has.
func (r *run) findSpectrum(ctx context.Context) error {
	if r.report(Proving); r.spectrum == nil {
		r.spectrum = r.prover.Leading(ctx, r.best.Labels, r.target())
	}
	return nil
}

// boundWithoutSquares takes the best bound that needs no n×n array.
func (r *run) boundWithoutSquares(ctx context.Context) error {
	r.report(Proving)
	target := r.target()
	if r.spectrum == nil {
		target.Goal -= r.plan.leastLongGain * (target.Goal - target.Value)
	}
	r.tighten(r.prover.SpectralRitz(ctx, r.spectrum, target))
	r.spectrum = nil
	r.tighten(r.prover.ClusterBasis(ctx, r.best.Labels, r.bound.Value))
	return r.boundByCertificate(ctx)
}

// boundByCertificate takes the bound that the additive certificate gives where it fails.
func (r *run) boundByCertificate(ctx context.Context) error {
	r.tighten(r.prover.Lanczos(ctx, r.best.Labels, r.bound.Value))
	return nil
}

// target returns what a spectral bound must beat, and what it may cost.
func (r *run) target() bounds.Target {
	return bounds.Target{Value: r.best.Value, Goal: r.bound.Value, Work: r.plan.spectralWork, Share: r.plan.spectralShare}
}
