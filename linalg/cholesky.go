package linalg

import (
	"context"
	"errors"
	"fmt"
)

// ErrNotPositiveDefinite is the error, wrapped, of a failed Cholesky factorisation.
var ErrNotPositiveDefinite = errors.New("linalg: the matrix is not positive definite")

// Cholesky overwrites the lower triangle of the symmetric matrix a with the L
// for which a = L·Lᵀ, and neither reads nor writes the rest. It panics if a is
// not square.
//
// If a pivot is not positive and finite, as happens when a holds NaN or Inf, it
// returns [ErrNotPositiveDefinite] and leaves a partly overwritten. Otherwise,
// barring underflow, |L·Lᵀ − a| ≤ γ·|L|·|Lᵀ| element by element, where
// γ = (n+1)u/(1 − (n+1)u) and u = 2⁻⁵³.
func (ws *Workspace) Cholesky(a *Dense) error {
	a.mustBe("Cholesky", "a", a.rows, a.rows)
	if row := ws.engine().Cholesky(context.Background(), a.raw()); row < a.rows {
		return fmt.Errorf("%w: no positive pivot in row %d", ErrNotPositiveDefinite, row)
	}
	return nil
}
