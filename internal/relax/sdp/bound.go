package sdp

import (
	"context"
	"math"
	"time"

	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/internal/relax/eigbound"
	"github.com/sdpcluster/sdpcluster/kkt"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// knownBound is the bound of the current iterate, in the units of A, if valid.
type knownBound struct {
	eigbound.Bound
	tau   float64 // the largest eigenvalue of B
	slack float64 // kτ less the sum of the k largest: Tr(XS) is at least this
	valid bool
}

// Bound returns an upper bound on the optimum, which is true even with an error.
func (s *Solver) Bound(ctx context.Context) (float64, error) {
	if s.problem == nil {
		return math.Inf(1), ErrNoProblem
	}
	if s.bound.valid {
		return s.bound.Upper(), nil
	}
	s.lastLap = time.Now()
	defer s.lap(&s.timings.Bound)
	k, lambda := s.problem.K(), s.vectors[0]
	kernel.Scale(lambda, s.rho, s.projector.Y)
	extra := s.terms.sum(k) * s.rho * s.units.weight
	frobenius := math.Sqrt(s.pass.run((*Solver).formB).size)
	if err := s.findBound(ctx, lambda, frobenius); err != nil {
		// By the Cauchy–Schwarz inequality, k eigenvalues add up to at most √k·‖B‖.
		coarse := eigbound.FromSum(math.Sqrt(float64(k))*frobenius, frobenius, k, lambda, s.units.roots)
		return coarse.Times(s.units.weight).Upper() + extra, err
	}
	s.bound.Allowance += extra
	return s.bound.Upper(), nil
}

// findBound sets s.bound from the B in work, by the quick way if it can.
func (s *Solver) findBound(ctx context.Context, lambda []float64, frobenius float64) error {
	if s.tight == nil && s.quickSteps() > 0 {
		if ok, err := s.quickBound(ctx, lambda, frobenius); ok || err != nil {
			return err
		}
		s.pass.run((*Solver).formB)
	}
	// Nothing has shown that the tracker holds the top eigenvectors.
	if s.progress.Iteration > 0 {
		s.spectral.tracker.distrust()
	}
	values, err := s.spectral.dense.Values(ctx, s.work)
	if err != nil {
		return err
	}
	k := s.problem.K()
	s.setBound(eigbound.FromSpectrum(values, k, lambda, s.units.roots), values[s.n-k:], 0)
	return nil
}

// setBound records a bound in working units. top holds B's k largest eigenvalues,
// ascending, each short by at most margin.
func (s *Solver) setBound(bound eigbound.Bound, top []float64, margin float64) {
	largest, weight := top[len(top)-1], s.units.weight
	s.bound = knownBound{Bound: bound.Times(weight), tau: (largest + margin) * weight, valid: true}
	for _, v := range top {
		s.bound.slack += (largest - v) * weight
	}
}

// formB writes B/weight to work, and sets size to its squared norm.
//
// B is the larger of A − λsᵀ − sλᵀ and ρH. The first comes straight from the
// problem, so the bound does not rest on the accuracy of anything iterated.
func (s *Solver) formB(i int, b *band) {
	row, h := s.scaledRow(s.workRow(i), i), s.h.Row(i)
	s.subtractRankTwo(row, s.rho)
	s.terms.subtract(row, s.rho)
	for j, v := range h[:i] {
		row[j] = max(row[j], s.rho*v)
	}
	row[i] = max(row[i], s.rho*h[i]+s.units.shift)
	b.size += squares(row)
}

// Converged reports whether the current iterate is accurate to Settings.Tol.
func (s *Solver) Converged(ctx context.Context) (bool, error) {
	if s.problem == nil {
		return false, ErrNoProblem
	}
	tol, value := s.settings.Tol, s.progress.Value
	if !s.mayHaveConverged() {
		return false, nil
	}
	bound, err := s.Bound(ctx)
	if err != nil {
		return false, err
	}
	// An optimum of zero has no relative accuracy, hence the last term.
	size := max(math.Abs(bound), math.Abs(value), tol*s.units.weight)
	limit := tol*size + 2*s.bound.Allowance
	// The bound can be exact while τ, and so condition (10), is still far off.
	miss := max(math.Abs(bound-value), s.bound.slack/10)
	if miss <= limit {
		return true, nil
	}
	s.retest = retest{
		iteration: s.progress.Iteration + 2 + s.progress.Iteration/8,
		move:      s.lastMove * math.Sqrt(limit/miss),
	}
	return false, nil
}

// mayHaveConverged is the part of the test that needs no bound.
func (s *Solver) mayHaveConverged() bool {
	at, tol := s.progress, s.settings.Tol
	switch {
	case at.Iteration == 0 || at.Violation >= tol:
		return false
	case s.settings.Plain:
		return true
	case at.Residual >= 20*tol:
		// Where many points are optimal, Y can be one of them while X is still far off.
		return false
	}
	return s.bound.valid || at.Iteration >= s.retest.iteration || s.lastMove <= s.retest.move
}

// A retest spaces out convergence tests that need a bound. After one fails, the
// next waits for a given iteration, or a move so short that it might well pass.
type retest struct {
	iteration int
	move      float64
}

// Dual writes the current multipliers to dst. The solver must not be tightened.
func (s *Solver) Dual(dst *kkt.Dual) {
	if s.problem == nil {
		*dst = kkt.Dual{}
		return
	}
	if len(dst.Lambda) != s.n {
		dst.Lambda = make([]float64, s.n)
	}
	if !isSquare(dst.Xi, s.n) {
		dst.Xi = linalg.NewDense(s.n, s.n, nil)
	}
	dst.Tau = s.bound.tau
	if !s.bound.valid {
		dst.Tau = s.units.value(s.rho*s.spectral.threshold, 1)
	}
	for i, y := range s.projector.Y {
		dst.Lambda[i] = s.rho * y * s.units.weight / s.units.root
	}
	s.xi = dst.Xi
	s.pass.run((*Solver).formXi)
	s.xi = nil
	dst.Xi.MirrorLower()
}

func isSquare(m *linalg.Dense, n int) bool {
	if m == nil {
		return false
	}
	rows, cols := m.Dims()
	return rows == n && cols == n
}

// formXi writes Ξ = [ρH + λsᵀ + sλᵀ − A]₊, in the units of A, to s.xi.
func (s *Solver) formXi(i int, b *band) {
	lifted, xi := b.first[:i+1], s.xi.Row(i)[:i+1]
	copy(lifted, s.h.Row(i))
	s.subtractRankTwo(lifted, -1)
	kernel.Scale(lifted, s.rho, lifted)
	lifted[i] += s.units.shift
	s.problem.Row(xi, i)
	for j, a := range xi {
		xi[j] = max(lifted[j]*s.units.weight-a, 0)
	}
}
