package admm

import (
	"context"
	"math"

	"github.com/sdpcluster/sdpcluster/eig"
	"github.com/sdpcluster/sdpcluster/internal/hugepage"
	"github.com/sdpcluster/sdpcluster/linalg"
	"github.com/sdpcluster/sdpcluster/simplex"
)

// spectral projects symmetric matrices on {Y ⪰ 0, Tr Y = k}: it keeps their
// eigenvectors, and projects their eigenvalues on a simplex.
type spectral struct {
	n     int
	ws    *linalg.Workspace
	dense *eig.Solver

	// The last projection is Y = factor·factorᵀ.
	factor    linalg.Dense
	squares   float64 // ‖Y‖²
	threshold float64 // the amount taken off each eigenvalue

	storage []float64 // behind factor
	weights []float64
}

func newSpectral(n int, ws *linalg.Workspace) *spectral {
	return &spectral{n: n, ws: ws, dense: eig.NewSolver(n, ws), storage: hugepage.Make[float64](n * n), weights: make([]float64, n)}
}

func spectralMemory(n, threads int) int64 {
	return 8*int64(n)*int64(n+1) + eig.Memory(n, threads)
}

func (p *spectral) reset() {
	p.setRank(0)
	p.squares, p.threshold = 0, 0
}

func (p *spectral) rank() int {
	_, rank := p.factor.Dims()
	return rank
}

func (p *spectral) setRank(rank int) { p.factor = *linalg.NewDense(p.n, rank, p.storage[:p.n*rank]) }

// values returns the eigenvalues of the matrix whose lower triangle is in m.
func (p *spectral) values(ctx context.Context, m *linalg.Dense) ([]float64, error) {
	return p.dense.Values(ctx, m)
}

// project replaces the lower triangle of m with that of its projection.
func (p *spectral) project(ctx context.Context, m *linalg.Dense, k int) error {
	values, err := p.values(ctx, m)
	if err != nil {
		return err
	}
	if p.threshold, err = simplex.Project(p.weights, values, float64(k)); err != nil {
		return err
	}
	weights := p.weights
	for weights[0] == 0 {
		weights = weights[1:]
	}
	vectors, err := p.dense.Vectors(ctx, len(weights))
	if err != nil {
		return err
	}
	p.setRank(len(weights))
	p.factor.CopyFrom(vectors)
	p.squares = 0
	for j, w := range weights {
		p.squares += w * w
		weights[j] = math.Sqrt(w)
	}
	for i := range p.n {
		row := p.factor.Row(i)
		for j, w := range weights {
			row[j] *= w
		}
	}
	p.ws.Syrk(m, 1, &p.factor, linalg.NoTrans, 0)
	return nil
}
