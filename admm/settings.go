package admm

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/relax/sdp"
	"github.com/sdpcluster/sdpcluster/kkt"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// Settings control a solve. A zero field takes its default.
type Settings struct {
	// Tol is the accuracy at which a solve has converged: both the relative
	// difference between the bound and Tr(AY), and Y's worst violation of a
	// constraint, must be below it, and ‖X − Y‖/‖X‖ and Theorem 4's condition (10)
	// within small multiples of it. The default is 1e-4.
	Tol float64
	// MaxIter limits the iterations of [Solve] and [Solver.Run]. The default is 2,000.
	MaxIter int
	// Penalty is the first ρ, in the units of A. The default follows A's norm.
	Penalty float64
	// Relaxation is α, between 0 and 2. The default is 1.8; the paper's is 1.
	// Unless Plain is set, α is at most 1 in the first iteration and in every fifth.
	Relaxation float64
	// Plain turns off all that is adaptive, which leaves the iteration as printed:
	// ρ stays fixed, and both projections are accurate from the first iteration.
	Plain bool
	// Threads is the number of threads of [Solve]. The default is GOMAXPROCS. The
	// result does not depend on it. A [Solver] keeps the number it was made with.
	Threads int

	// StartX and StartDual give a warm start, such as the solution of a similar
	// problem. Either may be nil, and neither need be feasible. Only the lower
	// triangles are read, and nothing is changed or kept.
	StartX    *linalg.Dense
	StartDual *kkt.Dual

	// Progress, if not nil, is called after each iteration.
	Progress func(Progress)
}

const (
	defaultTol     = 1e-4
	defaultMaxIter = 2000
)

// PaperSettings returns the settings of the paper's experiments for n nodes and k
// clusters. Its ρ = min(max(5n/k, 80), 500)/2 suits only unit masses and weights
// in [0, 1].
func PaperSettings(n, k int) Settings {
	return Settings{
		Tol:        1e-4,
		MaxIter:    100,
		Penalty:    min(max(5*float64(n)/float64(k), 80), 500) / 2,
		Relaxation: 1,
		Plain:      true,
	}
}

// complete validates the settings for a problem of n nodes and fills in the defaults.
func (s *Settings) complete(n int) error {
	switch {
	case !(s.Tol >= 0) || math.IsInf(s.Tol, 0):
		return fmt.Errorf("admm: Tol is %g, but must be finite and not negative", s.Tol)
	case s.MaxIter < 0:
		return fmt.Errorf("admm: MaxIter is %d, but must not be negative", s.MaxIter)
	case !(s.Penalty >= 0) || math.IsInf(s.Penalty, 0):
		return fmt.Errorf("admm: Penalty is %g, but must be finite and not negative", s.Penalty)
	case !(s.Relaxation >= 0 && s.Relaxation < 2):
		return fmt.Errorf("admm: Relaxation is %g, but must be between 0 and 2", s.Relaxation)
	case s.Threads < 0:
		return fmt.Errorf("admm: Threads is %d, but must not be negative", s.Threads)
	}
	s.Tol = cmp.Or(s.Tol, defaultTol)
	s.MaxIter = cmp.Or(s.MaxIter, defaultMaxIter)
	s.Relaxation = cmp.Or(s.Relaxation, sdp.DefaultRelaxation)
	return s.checkStart(n)
}

func (s *Settings) checkStart(n int) error {
	if err := checkMatrix("StartX", s.StartX, n); err != nil || s.StartDual == nil {
		return err
	}
	if lambda := s.StartDual.Lambda; lambda != nil && len(lambda) != n {
		return fmt.Errorf("admm: StartDual.Lambda has %d entries for %d nodes", len(lambda), n)
	} else if i := slices.IndexFunc(lambda, notFinite); i >= 0 {
		return fmt.Errorf("admm: StartDual.Lambda[%d] is %g, but must be finite", i, lambda[i])
	}
	return checkMatrix("StartDual.Xi", s.StartDual.Xi, n)
}

// checkMatrix accepts nil, or an n×n matrix whose lower triangle is finite.
func checkMatrix(name string, m *linalg.Dense, n int) error {
	if m == nil {
		return nil
	}
	if err := checkShape(name, m, n); err != nil {
		return err
	}
	for i := range n {
		if j := slices.IndexFunc(m.Row(i)[:i+1], notFinite); j >= 0 {
			return fmt.Errorf("admm: %s(%d, %d) is %g, but must be finite", name, i, j, m.At(i, j))
		}
	}
	return nil
}

func checkShape(name string, m *linalg.Dense, n int) error {
	if rows, cols := m.Dims(); rows != n || cols != n {
		return fmt.Errorf("admm: %s is %d×%d for %d nodes", name, rows, cols, n)
	}
	return nil
}

func notFinite(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }
