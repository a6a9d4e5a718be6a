package solve

import (
	"context"
	"math"

	"github.com/sdpcluster/sdpcluster/internal/bounds"
	"github.com/sdpcluster/sdpcluster/internal/relax/lowrank"
)

// A spectralBounder has the stages that bound a ratio by eigenvalues, with few or no multipliers.
type spectralBounder struct {
	*run
	certifier *certifier
	lowRank   *lowRanker
	effort
	// spectrum is the leading subspace, from when it is found until its bound is taken.
	spectrum *bounds.Spectrum
}

// leading returns the leading subspace, or nil if it promises no better bound.
func (s *spectralBounder) leading(ctx context.Context) *bounds.Spectrum {
	return s.certifier.prover.Leading(ctx, s.best.Labels, s.target())
}

// boundByCappedSums takes the row sums that the size limits allow.
func (s *spectralBounder) boundByCappedSums(context.Context) error {
	s.report(Proving)
	s.tighten(s.certifier.prover.CappedSums())
	return nil
}

// spectrumMayHelp reports whether the leading eigenvalues leave room for a lower bound.
func (s *spectralBounder) spectrumMayHelp(ctx context.Context) bool {
	leading := s.leading(ctx)
	return leading == nil || leading.Estimate() <= s.bound.Value
}

// boundByDecomposition takes the spectral bound from every eigenvalue.
func (s *spectralBounder) boundByDecomposition(ctx context.Context) error {
	s.report(Proving)
	relaxed, err := s.src.Relaxation()
	if err == nil {
		s.tighten(s.certifier.prover.SpectralDense(ctx, relaxed))
	}
	return err
}

// findSpectrum finds the leading subspace, unless the search has.
func (s *spectralBounder) findSpectrum(ctx context.Context) error {
	if s.report(Proving); s.spectrum == nil {
		s.spectrum = s.leading(ctx)
	}
	return nil
}

// boundWithoutSquares takes the best bound that needs no n×n array.
func (s *spectralBounder) boundWithoutSquares(ctx context.Context) error {
	s.report(Proving)
	target := s.target()
	if s.spectrum == nil {
		target.Goal -= s.leastLongGain * (target.Goal - target.Value)
	}
	s.tighten(s.certifier.prover.SpectralRitz(ctx, s.spectrum, target))
	s.spectrum = nil
	s.tighten(s.certifier.prover.ClusterBasis(ctx, s.best.Labels, s.bound.Value))
	return s.boundByCertificate(ctx)
}

// boundByCertificate takes the bound that the additive certificate gives where it fails.
func (s *spectralBounder) boundByCertificate(ctx context.Context) error {
	s.tighten(s.certifier.prover.Lanczos(ctx, s.best.Labels, s.bound.Value))
	return nil
}

// target returns what a spectral bound must beat, and what it may cost.
func (s *spectralBounder) target() bounds.Target {
	return bounds.Target{Value: s.best.Value, Goal: s.bound.Value, Work: s.spectralWork, Share: s.spectralShare}
}

// boundByRowMultipliers takes a spectral bound from a short run with multipliers for the rows alone.
func (s *spectralBounder) boundByRowMultipliers(ctx context.Context) error {
	s.report(Proving)
	t := s.newRatioTarget()
	size, fits := t.shape.Unpatched(s.lowRank.budget.memory)
	if !fits || s.lowRank.isOutOfReach(t, s.best.Labels) {
		return nil
	}
	steps := int(min(max(s.spectralWork*workPerProduct/t.shape.StepWork(size), leastFittingSteps), mostFittingSteps))
	if err := s.lowRank.stepAfresh(ctx, t, size, steps); err != nil {
		return err
	}
	b := t.solver.Bound(ctx, sweepsAfter(steps), lowrank.Aim{Value: s.best.Value, Share: max(s.spectralShare, eigenvalueShare), Enough: math.Inf(-1), Useless: s.bound.Value})
	if b.Value < s.bound.Value {
		bound := s.certifier.prover.FromLowRank(b.Value, b.Multipliers)
		if bound.Random = b.Risk > 0; bound.Random {
			s.draws++
		}
		s.tighten(bound)
	}
	return nil
}

func (s *spectralBounder) limitsTighten(context.Context) bool {
	return s.certifier.prover.LimitsTighten()
}
