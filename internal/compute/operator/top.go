package operator

import (
	"context"
	"math"

	"github.com/sdpcluster/sdpcluster/eig"
	"github.com/sdpcluster/sdpcluster/internal/compute/parallel"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// Up to this order, all the eigenvalues cost less than a long run of Lanczos.
const denseOrder = 256

// A Top encloses the largest eigenvalue.
type Top struct {
	// Estimate is not above it, but for rounding.
	Estimate float64
	// Ceiling is not below it, rounding included, except with the chance Risk. It may be +Inf.
	Ceiling, Risk float64
	// Radius is at least the magnitude of every eigenvalue, and is the scale of the rounding.
	Radius float64
	// Steps counts the products with a block.
	Steps int
}

func unknownTop() Top { return Top{Estimate: math.Inf(-1), Ceiling: math.Inf(1)} }

// Top encloses the largest eigenvalue of M^-½·C·M^-½, where C is the operator and M has the
// masses, from 1e-100 to 1e100, on its diagonal. It decomposes a small matrix. Otherwise it
// runs Lanczos from the seed until done agrees, ctx ends or [MaxSteps] are taken. Whenever it
// stops the ceiling holds, provided that the operator was not chosen in sight of the start.
func (o *Operator) Top(ctx context.Context, masses []float64, seed [32]byte, pool *parallel.Pool, done func(Top) bool) Top {
	p, ok := o.newProduct(ctx, masses, pool)
	switch {
	case !ok || p.n == 0:
		return unknownTop()
	case p.n <= denseOrder:
		return p.decompose(ctx)
	}
	return p.lanczos(ctx, seed, done)
}

// decompose takes the matrix from products with the identity's columns. A backward-stable
// solver gets each eigenvalue within a modest multiple of nε.
func (p *product) decompose(ctx context.Context) Top {
	solver := eig.NewSolver(p.n, linalg.NewWorkspace(1))
	matrix, x, image := solver.Input(), p.newBlock(), p.newBlock()
	for first := 0; first < p.n; first += width {
		count := min(width, p.n-first)
		clear(x)
		for c := range count {
			x[(first+c)*width+c] = 1
		}
		p.multiply(image, x, func(int, int) float64 { return 0 })
		for i := range p.n {
			copy(matrix.Row(i)[first:], image[i*width:][:count])
		}
	}
	matrix.MirrorLower()
	values, err := solver.Values(ctx, matrix)
	if err != nil {
		return unknownTop()
	}
	top, n := values[p.n-1], float64(p.n)
	return Top{Estimate: top * p.unit, Ceiling: (top + 4*(n+2)*epsilon + math.Sqrt(2*n)*p.error) * p.unit, Radius: p.unit, Steps: p.n / width}
}
