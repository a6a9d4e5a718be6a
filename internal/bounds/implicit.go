package bounds

import (
	"context"
	"math"

	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// Lanczos tries the additive certificate through products with A alone, and
// bounds the top eigenvalue of N at random. It gives up when a short pilot run
// shows that the bound will be above goal.
func (p *Prover) Lanczos(ctx context.Context, labels []int32, goal float64) Bound {
	f := p.sparseFixedBy(labels)
	tau := f.additiveTau(ctx, f.linksOf(f.g), f.rowNorm)
	// N is zero on the clusters' vectors, so its top eigenvalue is at least that.
	useful := tau + (goal-f.value)/float64(f.K)
	if useful <= 0 {
		return none()
	}
	n, err := f.projected()
	if err != nil || p.ritzValue(ctx, p.g.Len(), pilotSteps/2, n) >= useful {
		return none()
	}
	top := p.ceiling(ctx, n, p.ownRadius(ctx), tau) + f.allowance(f.rowNorm)
	var b Bound
	switch {
	case top < tau:
		b = f.provedAdditive(ctx, tau, max(top, tau-f.leafMargin()))
	case top < math.Inf(1):
		if b = f.excessBound(Additive, float64(f.K)*(top-tau), f.rowNorm); f.Leaves {
			b.Leaf = f.leaf(top)
		} else if f.Duals {
			b.Dual = f.additiveDual(tau, top-tau)
		}
	default:
		return none()
	}
	b.Random = true
	return b
}

// projected returns the product with PAP.
func (f *fixedPart) projected() (product, error) {
	a, err := f.operator()
	if err != nil {
		return nil, err
	}
	inside, along := make([]float64, f.g.Len()), make([]float64, f.K)
	return func(dst, x []float64) {
		copy(inside, x)
		f.removeClusters(inside, along)
		a.Apply(f.ws, column(dst), column(inside))
		f.removeClusters(dst, along)
	}, nil
}

func column(x []float64) *linalg.Dense { return linalg.NewDense(len(x), 1, x) }

// removeClusters sets x = Px. along is scratch space of length k.
func (f *fixedPart) removeClusters(x, along []float64) {
	clear(along)
	for i, q := range f.labels {
		if q != graph.Unassigned {
			along[q] += f.roots[i] * x[i]
		}
	}
	for q, volume := range f.volume {
		along[q] /= volume
	}
	for i, q := range f.labels {
		if q != graph.Unassigned {
			x[i] -= f.roots[i] * along[q]
		}
	}
}

// ClusterBasis returns a spectral bound that needs no n×k array: the clusters'
// own vectors Q stand in for the leading eigenvectors. The k largest eigenvalues
// of A sum to at most those of QᵀAQ beside PAP, plus the nuclear norm of PAQ.
// It gives up where that norm alone puts the bound above goal.
func (p *Prover) ClusterBasis(ctx context.Context, labels []int32, goal float64) Bound {
	f := p.fixedBy(labels)
	offDiagonal, residual := f.clusterResiduals()
	if ctx.Err() != nil || f.value+graph.Sum(residual) >= goal {
		return none()
	}
	pap, err := f.projected()
	if err != nil {
		return none()
	}
	harmless := math.Inf(1)
	for q, density := range f.density {
		harmless = min(harmless, density-offDiagonal[q])
	}
	radius := p.ownRadius(ctx)
	top := p.ceiling(ctx, pap, radius, harmless)
	if ctx.Err() != nil {
		return none()
	}
	excess := 0.0
	for q, density := range f.density {
		// Gershgorin's discs put QᵀAQ above diag(δ − offDiagonal).
		excess += max(top-density+offDiagonal[q], 0) + residual[q] + p.allowance(f.rowNorm)
	}
	b := f.excessBound(Spectral, excess, f.rowNorm)
	b.Random = true
	return p.withPlainDual(b, nil, radius)
}

// clusterResiduals returns, for each cluster, the size of the rest of its row
// of QᵀAQ and the length of its column of PAQ.
func (f *fixedPart) clusterResiduals() (offDiagonal, residual []float64) {
	offDiagonal, residual = make([]float64, f.K), make([]float64, f.K)
	row, between := f.linksOf(f.g), graph.NewTally(f.K)
	// ‖PAq‖² = ‖Aq‖² − ‖QᵀAq‖², where the first is gathered in whole.
	whole := make([]float64, f.K)
	for q := range f.K + 1 {
		for _, i := range f.groups.Members(q) {
			mass, own := f.g.Mass[i], f.g.Loop[i]/f.g.Mass[i]
			clusters, ratios := row(i)
			for e, t := range clusters {
				if int(t) == q {
					own += ratios[e]
					continue
				}
				whole[t] += mass * ratios[e] * ratios[e] / f.volume[t]
				between.Add(t, mass*ratios[e])
			}
			if q < f.K {
				whole[q] += mass * (own - f.density[q]) * (own - f.density[q]) / f.volume[q]
			}
		}
		for _, t := range between.Met {
			if q < f.K {
				entry := between.Sum(t) / math.Sqrt(f.volume[q]*f.volume[t])
				offDiagonal[q] += math.Abs(entry)
				residual[t] -= entry * entry
			}
		}
		between.Reset()
	}
	for q := range residual {
		residual[q] = math.Sqrt(max(residual[q]+whole[q], 0) + f.allowance(f.rowNorm)*math.Sqrt(whole[q]))
	}
	return offDiagonal, residual
}
