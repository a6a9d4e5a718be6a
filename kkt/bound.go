package kkt

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/sdpcluster/sdpcluster/eig"
	"github.com/sdpcluster/sdpcluster/internal/relax/eigbound"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// Dual holds the multipliers of Theorem 4, in the units of A. They define
// S = τI − A + λsᵀ + sλᵀ − Ξ, which is the theorem's equation (7).
type Dual struct {
	// Tau is the multiplier of Tr X = k.
	Tau float64
	// Lambda holds the multipliers of Xs ≤ s. It is nonnegative unless every
	// node must be assigned. Nil stands for zeros.
	Lambda []float64
	// Xi holds the multipliers of X ≥ 0. It is symmetric and nonnegative. Nil
	// stands for zeros.
	Xi *linalg.Dense
}

// Bound returns an upper bound on the relaxation, and so on every clustering:
//
//	2λᵀs + the sum of the k largest eigenvalues of B = A + Ξ − λsᵀ − sλᵀ
//
// plus an allowance for rounding, of about 4nε‖B‖₂ an eigenvalue. Any λ and Ξ of
// the right signs will do, and τ plays no part; a wrong sign is an error. The
// zero Dual gives the spectral bound.
//
// Bound forms B as a dense matrix, even if W is sparse, and takes O(n³) time
// on the given number of threads (0 means GOMAXPROCS).
func (p *Problem) Bound(ctx context.Context, d Dual, threads int) (float64, error) {
	if err := p.checkDual(d); err != nil {
		return 0, err
	}
	if err := p.checkSigns(d); err != nil {
		return 0, err
	}
	b, err := p.dualMatrix(d)
	if err != nil {
		return 0, err
	}
	values, err := spectrum(ctx, b, threads)
	if err != nil {
		return 0, err
	}
	return p.boundFrom(values, d)
}

var errDualOverflow = errors.New("the dual variables are so large that the bound overflows")

// boundFrom returns the bound given the eigenvalues of d's matrix B.
func (p *Problem) boundFrom(values []float64, d Dual) (float64, error) {
	bound := eigbound.FromSpectrum(values, p.k, d.Lambda, p.roots).Upper()
	if notFinite(bound) {
		return 0, errDualOverflow
	}
	return bound, nil
}

// checkSigns reports the first multiplier that is negative and must not be.
func (p *Problem) checkSigns(d Dual) error {
	negative := func(v float64) bool { return v < 0 }
	if i := slices.IndexFunc(d.Lambda, negative); i >= 0 && !p.assignAll {
		return fmt.Errorf("lambda[%d] is %g, but must be nonnegative", i, d.Lambda[i])
	}
	for i := 0; d.Xi != nil && i < p.N(); i++ {
		if j := slices.IndexFunc(d.Xi.Row(i), negative); j >= 0 {
			return fmt.Errorf("xi(%d, %d) is %g, but must be nonnegative", i, j, d.Xi.At(i, j))
		}
	}
	return nil
}

// dualMatrix returns B = A + Ξ − λsᵀ − sλᵀ.
func (p *Problem) dualMatrix(d Dual) (*linalg.Dense, error) {
	b, s := linalg.NewDense(p.N(), p.N(), nil), p.roots
	for i := range s {
		row := b.Row(i)[:i+1]
		p.Row(row, i)
		// Ξ goes first, so that it can cancel a huge weight without loss.
		if d.Xi != nil {
			for j, xi := range d.Xi.Row(i)[:i+1] {
				row[j] += xi
			}
		}
		if d.Lambda != nil {
			for j := range row {
				row[j] -= d.Lambda[i]*s[j] + s[i]*d.Lambda[j]
			}
		}
		if slices.ContainsFunc(row, notFinite) {
			return nil, errDualOverflow
		}
	}
	b.MirrorLower()
	return b, nil
}

// spectrum returns the eigenvalues of the symmetric matrix m, ascending.
func spectrum(ctx context.Context, m *linalg.Dense, threads int) ([]float64, error) {
	n, _ := m.Dims()
	return eig.NewSolver(n, linalg.NewWorkspace(threads)).Values(ctx, m)
}
