package sdp

import (
	"context"
	"math"

	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/internal/relax/eigbound"
)

// While the tracker is on, B's top eigenvectors are close to those it holds. Their
// Ritz values are only lower estimates, so each is raised by a margin, and one
// Cholesky factorisation proves that this is enough. That is several times quicker
// than finding every eigenvalue.

// marginShare is what the margins should add to the bound at most, as a share of the
// iterate's own inaccuracy. Unconverged Ritz values may take four times as much.
const marginShare = 0.02

// A ritzMargins says how large a margin Ritz pairs of B need, and may have.
type ritzMargins struct {
	k int
	// offset plus the sum of the top k values is the bound less Tr(AY).
	offset float64
	// least is the inaccuracy of the iterate, however close those two happen to be.
	least float64
	good  func(values, residuals []float64) bool // suffices, bound once to spare an allocation
}

// allowed returns the margin that each eigenvalue may have.
func (j *ritzMargins) allowed(values []float64) float64 {
	gap := j.offset
	for _, v := range values[len(values)-j.k:] {
		gap += v
	}
	return marginShare * max(math.Abs(gap), j.least) / float64(j.k)
}

// needed estimates the margin that the proof needs. A Ritz value is short by about
// its squared residual over its distance from the eigenvalues outside the block.
func (j *ritzMargins) needed(values, residuals []float64) float64 {
	kth, outside := values[len(values)-j.k], values[0]
	var top, guards float64
	for i, r := range residuals {
		if i >= len(values)-j.k {
			top += r * r
		} else if r > 0 {
			guards = max(guards, values[i]+r*r/(kth-outside+r)-kth)
		}
	}
	if top > 0 {
		top /= kth - outside + math.Sqrt(top)
	}
	return max(top, guards)
}

func (j *ritzMargins) suffices(values, residuals []float64) bool {
	return j.needed(values, residuals) <= j.allowed(values)
}

// quickSteps returns the number of the tracker's iterations that cost about half as
// much as the dense solver, or zero if they are too few to be worth trying.
func (s *Solver) quickSteps() int {
	const fewest = 12
	block := s.spectral.tracker.block
	if block == 0 || s.progress.Iteration == 0 || s.n/(2*block) < fewest {
		return 0
	}
	return s.n / (2 * block)
}

// quickBound tries to bound the sum of the k largest eigenvalues of B, which is in
// work with the given Frobenius norm, and reports whether it has set s.bound. It
// overwrites work.
func (s *Solver) quickBound(ctx context.Context, lambda []float64, frobenius float64) (ok bool, err error) {
	k, value, margins := s.problem.K(), s.progress.Value/s.units.weight, &s.margins
	margins.k, margins.offset = k, 2*kernel.Dot(lambda, s.units.roots)-value
	margins.least = math.Abs(value-float64(k)*s.units.shift) * max(s.settings.Tol, s.relativeMove()/20)
	pairs, err := s.spectral.tracker.find(ctx, s.work, s.quickSteps(), margins.good)
	if err != nil {
		return false, err
	}
	margin := margins.allowed(pairs.Values)
	// The factorisation's own rounding is about n²ε‖B‖. If that matters, it is no use.
	if rounding := float64(s.n) * math.Sqrt(float64(s.n)) * eigbound.Epsilon * frobenius; margin < 10*rounding {
		return false, nil
	}
	if needed := margins.needed(pairs.Values, pairs.Residuals); needed > margin {
		margin = min(needed, 4*margin)
	}
	top := pairs.Values[len(pairs.Values)-k:]
	excess, f := s.vectors[1][:k], pairs.Vectors.View(0, len(pairs.Values)-k, s.n, k)
	for j, v := range top {
		excess[j] = v - top[0]
	}
	scaleColumns(f, f, excess)
	sum, ok := eigbound.Verify(s.ws, s.work, f, top[0]+margin, k)
	if !ok {
		return false, nil
	}
	s.setBound(eigbound.FromSum(sum, frobenius, k, lambda, s.units.roots), top, margin)
	return true, nil
}
