package eig

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/sdpcluster/sdpcluster/linalg"
)

// IterativeSettings control [Largest]. A zero field takes its default.
type IterativeSettings struct {
	// Tol is the residual ‖Av − θv‖ at which a pair has converged, relative to the
	// largest Ritz value seen, in magnitude. The default is 1e-8.
	Tol float64
	// MaxIter limits the iterations, each of which applies the operator to one
	// block of vectors. The default is 1,000.
	MaxIter int
	// Block is the number of vectors to improve, at least r. Those beyond r speed
	// up the last of the r. The default is a few more than r.
	Block int
	// Seed fixes the random start.
	Seed uint64
	// Start, if not nil, holds guesses in its columns, which need not be
	// independent. If there are more than Block, the last are used. Guesses that
	// are already eigenvectors are accepted, whether or not they are the top ones.
	Start *linalg.Dense
	// Stop, if not nil, sees the r Ritz values and residuals after each iteration, and
	// ends the search by returning true. It must not change or keep them.
	Stop func(values, residuals []float64) bool
	// Workspace supplies the threads of [Largest]; nil means GOMAXPROCS. An
	// [IterativeSolver] keeps the one it was made with.
	Workspace *linalg.Workspace
}

// Pairs are approximate eigenpairs: the Ritz pairs of some subspace.
type Pairs struct {
	// Values ascend, as everywhere in this package. Up to rounding, each is at most
	// the eigenvalue it estimates.
	Values []float64
	// Vectors has one orthonormal column for each value.
	Vectors *linalg.Dense
	// Residuals holds ‖Av − θv‖ for each pair. Some eigenvalue lies that close to θ,
	// but a small residual does not prove that no larger eigenvalue was missed.
	Residuals []float64
	// Iterations is the number of iterations run.
	Iterations int
	// Converged says that every residual meets the tolerance.
	Converged bool
}

// Largest returns the r algebraically largest eigenvalues of the symmetric
// operator op, and their vectors, using only products with op. It is safe with
// repeated eigenvalues and at any scale. Where r is a large share of the order n,
// or n is small, it forms the matrix and solves it directly.
//
// Reaching MaxIter is not an error: see Pairs.Converged. If ctx ends, the error
// is ctx.Err(). The result does not depend on the number of threads.
func Largest(ctx context.Context, op linalg.Operator, r int, settings IterativeSettings) (Pairs, error) {
	return NewIterativeSolver(0, 0, settings.Workspace).Largest(ctx, op, r, settings)
}

// Largest is like the function of that name. The result lives in the solver: it
// is the caller's until the next call, for which it may serve as the start.
func (s *IterativeSolver) Largest(ctx context.Context, op linalg.Operator, r int, settings IterativeSettings) (Pairs, error) {
	n, err := settings.complete(op, r)
	if err != nil {
		return Pairs{}, err
	}
	s.start(n, settings)
	for iteration := 0; ctx.Err() == nil; iteration++ {
		s.apply(op)
		if err := s.rayleighRitz(ctx); err != nil {
			return Pairs{}, err
		}
		pairs := s.measure(r, settings.Tol)
		pairs.Iterations = iteration
		stopped := iteration > 0 && settings.Stop != nil && settings.Stop(pairs.Values, pairs.Residuals)
		if pairs.Converged || stopped || iteration == settings.MaxIter || !s.expand() {
			return pairs, nil
		}
	}
	return Pairs{}, ctx.Err()
}

// complete validates the arguments, fills in the defaults, and returns op's order.
func (s *IterativeSettings) complete(op linalg.Operator, r int) (int, error) {
	if op == nil {
		return 0, errors.New("eig: the operator is nil")
	}
	n, cols := op.Dims()
	switch {
	case n != cols:
		return 0, fmt.Errorf("eig: the operator is %d×%d, but must be square", n, cols)
	case r < 1 || r > n:
		return 0, fmt.Errorf("eig: %d eigenpairs were asked of an operator of order %d", r, n)
	case !(s.Tol >= 0) || s.MaxIter < 0:
		return 0, fmt.Errorf("eig: Tol %g and MaxIter %d must not be negative", s.Tol, s.MaxIter)
	case s.Block != 0 && s.Block < r:
		return 0, fmt.Errorf("eig: Block is %d, but must be at least the %d pairs wanted", s.Block, r)
	}
	s.Tol, s.MaxIter = cmp.Or(s.Tol, 1e-8), cmp.Or(s.MaxIter, 1000)
	s.Block = min(cmp.Or(s.Block, defaultBlock(r)), n)
	if s.Start == nil {
		return n, nil
	}
	if rows, _ := s.Start.Dims(); rows != n {
		return 0, fmt.Errorf("eig: Start has %d rows for an operator of order %d", rows, n)
	}
	for i := range n {
		for j, v := range s.Start.Row(i) {
			if !(math.Abs(v) <= math.MaxFloat64) {
				return 0, fmt.Errorf("eig: Start(%d, %d) is %g, but must be finite", i, j, v)
			}
		}
	}
	return n, nil
}

// defaultBlock adds a few vectors to r, and fills the kernels' last vector register.
func defaultBlock(r int) int { return (r + 2 + r/16 + 7) &^ 7 }
