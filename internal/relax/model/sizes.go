package model

import "github.com/sdpcluster/sdpcluster/internal/compute/kernel"

// Sizes are the limits Least·P[i,i] ≤ Σ Count[j]·P[i,j] ≤ Most·P[i,i]. A limit of 0 is none.
type Sizes struct {
	Count       []float64
	Least, Most float64
}

// A SizeTerm is what the limits' multipliers take off A: huᵀ + uhᵀ − diag(δ).
type SizeTerm struct {
	Sizes
	U, H, Delta []float64
	roots       []float64
}

// Term returns that of the given multipliers, of which either may be nil, for
// masses with the given square roots.
func (z Sizes) Term(roots, low, high []float64) *SizeTerm {
	n := len(roots)
	t := &SizeTerm{Sizes: z, roots: roots, U: make([]float64, n), H: make([]float64, n), Delta: make([]float64, n)}
	for i, s := range roots {
		t.U[i] = z.Count[i] / s
		t.Charge(i, low, high)
	}
	return t
}

// Charge brings node i's part up to date with its multipliers.
func (t *SizeTerm) Charge(i int, low, high []float64) {
	var below, above float64
	if low != nil {
		below = low[i]
	}
	if high != nil {
		above = high[i]
	}
	s := t.roots[i]
	t.H[i], t.Delta[i] = (above-below)/(2*s), (above*t.Most-below*t.Least)/(s*s)
}

// Subtract takes c times the term off one row of a lower triangle.
func (t *SizeTerm) Subtract(row []float64, c float64) {
	i := len(row) - 1
	kernel.Axpy(row, -c*t.H[i], t.U[:i+1])
	kernel.Axpy(row, -c*t.U[i], t.H[:i+1])
	row[i] += c * t.Delta[i]
}
