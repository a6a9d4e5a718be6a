package bounds

import (
	"math"

	"github.com/sdpcluster/sdpcluster/eig"
	"github.com/sdpcluster/sdpcluster/internal/compute/hugepage"
	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/kkt"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// denseScratch holds the n×n arrays that certificates reuse.
type denseScratch struct {
	floor, height, work *linalg.Dense
	solver              *eig.Solver // made on demand
}

// A cover is a dense graph that equals the given one inside the clusters and lies above it
// elsewhere. Its rows and columns are sorted by cluster, and its entries are weights over the
// product of the two masses.
type cover struct {
	*fixedPart
	*denseScratch           // floor is the given graph; height the cover
	mass, root    []float64 // in the order by cluster

	// These describe height as of the last measure.
	ratio        *linalg.Dense // r_it, n×k
	share        *linalg.Dense // (k+1)×n: see measure
	mean         *linalg.Dense // W(C_q, C_t)/V_q V_t, with a zero row for the unassigned
	coverRowNorm float64
}

// newCover returns a cover whose floor is set and whose height is not.
func (f *fixedPart) newCover() *cover {
	n := f.g.Len()
	fresh := f.scratch == nil
	if fresh {
		f.scratch = &denseScratch{floor: linalg.NewDense(n, n, nil), height: linalg.NewDense(n, n, nil), work: linalg.NewDense(n, n, nil)}
	}
	c := &cover{
		fixedPart: f, denseScratch: f.scratch, mass: make([]float64, n), root: make([]float64, n),
		ratio: linalg.NewDense(n, f.K, nil), share: linalg.NewDense(f.K+1, n, nil), mean: linalg.NewDense(f.K+1, f.K, nil),
	}
	place := f.places()
	for a, i := range f.groups.Order {
		c.mass[a], c.root[a] = f.g.Mass[i], f.roots[i]
	}
	c.eachNode(func(a int) {
		i, row := int(f.groups.Order[a]), c.floor.Row(a)
		if !fresh {
			clear(row)
		}
		cols, weights := f.g.Row(i)
		for e, j := range cols {
			row[place[j]] = weights[e] / (c.mass[a] * f.g.Mass[j])
		}
		row[a] = f.g.Loop[i] / (c.mass[a] * c.mass[a])
	})
	return c
}

// places returns each node's position in the order by cluster.
func (f *fixedPart) places() []int32 {
	place := hugepage.Make[int32](f.g.Len())
	for a, i := range f.groups.Order {
		place[i] = int32(a)
	}
	return place
}

// span returns the positions of group q.
func (f *fixedPart) span(q int) (lo, hi int) { return f.groups.Start[q], f.groups.Start[q+1] }

// groupAt returns the group of the node at position a.
func (f *fixedPart) groupAt(a int) int {
	if q := f.labels[f.groups.Order[a]]; q >= 0 {
		return int(q)
	}
	return f.K
}

// measure sums the height by cluster. Row q of share is what the projection
// takes from each column in the rows of group q.
func (c *cover) measure() {
	n := len(c.mass)
	rowNorm := make([]float64, n)
	c.eachNode(func(a int) {
		row, ratio := c.height.Row(a), c.ratio.Row(a)
		for t := range ratio {
			lo, hi := c.span(t)
			ratio[t] = kernel.Dot(row[lo:hi], c.mass[lo:hi])
		}
		rowNorm[a] = absDot(row, c.mass)
	})
	c.coverRowNorm = 0
	c.mean.Zero()
	for a, i := range c.groups.Order {
		c.coverRowNorm = max(c.coverRowNorm, rowNorm[a])
		q := c.groupAt(a)
		for t, r := range c.ratio.Row(a) {
			c.share.Set(t, a, r/c.volume[t])
			if q < c.K {
				c.mean.Row(q)[t] += c.mass[a] / c.volume[q] * (r / c.volume[t])
			}
		}
		c.share.Set(c.K, a, c.centredLevel(i))
	}
}

func absDot(x, y []float64) float64 {
	y = y[:len(x)]
	var even, odd float64
	for len(x) > 1 && len(y) > 1 {
		even += math.Abs(x[0]) * y[0]
		odd += math.Abs(x[1]) * y[1]
		x, y = x[2:], y[2:]
	}
	if len(x) > 0 {
		even += math.Abs(x[0]) * y[0]
	}
	return even + odd
}

// links returns the links of the measured height.
func (c *cover) links() links {
	place, clusters := c.places(), make([]int32, c.K)
	for t := range clusters {
		clusters[t] = int32(t)
	}
	return func(i int32) ([]int32, []float64) { return clusters, c.ratio.Row(int(place[i])) }
}

// project sets the lower triangle of m to sign·(N + onClusters·QQᵀ).
func (c *cover) project(m *linalg.Dense, sign, onClusters float64) {
	c.eachNode(func(a int) {
		q, scale := c.groupAt(a), sign*c.root[a]
		for t := range q + 1 {
			lo, hi := c.span(t)
			hi = min(hi, a+1)
			offset := 0.0
			if t < c.K {
				offset = c.ratio.At(a, t)/c.volume[t] - c.mean.At(q, t)
				if t == q {
					offset -= onClusters / c.volume[q]
				}
			}
			dst := m.Row(a)[lo:hi]
			height, share, root := c.height.Row(a)[lo:hi], c.share.Row(q)[lo:hi], c.root[lo:hi]
			for b := range dst {
				dst[b] = scale * root[b] * (height[b] - share[b] - offset)
			}
		}
	})
}

// dual returns the certificate at the given τ, with lift added to the τ that it
// reports so that S stays semidefinite.
func (c *cover) dual(tau, lift float64) *kkt.Dual {
	n := len(c.mass)
	d := &kkt.Dual{Tau: tau + lift, Lambda: make([]float64, n), Xi: linalg.NewDense(n, n, nil)}
	// A cluster's mean λ_i/s_i is (δ − τ)/2V. Towards heavy unassigned nodes Ξ must
	// cancel it to the last digits, so it is summed from the λ that are handed out.
	meanLambda := make([]float64, c.K)
	for a, i := range c.groups.Order {
		q, lambda := c.groupAt(a), c.lambda(i, tau)
		if q < c.K {
			meanLambda[q] += c.mass[a] / c.volume[q] * lambda
		}
		if d.Lambda[i] = lambda * c.root[a]; !c.AssignAll {
			d.Lambda[i] = max(d.Lambda[i], 0)
		}
		for b, j := range c.groups.Order[:a] {
			t := c.groupAt(b)
			xi := c.height.At(a, b) - c.floor.At(a, b)
			switch {
			case t == q:
			case q == c.K && c.cancelLambda:
				xi += c.lambda(j, tau) - c.share.At(t, a)
			case q == c.K:
				xi += meanLambda[t] - c.share.At(t, a)
			default:
				xi += lambda + c.lambda(j, tau) - c.share.At(t, a) - c.share.At(q, b) + c.mean.At(q, t)
			}
			xi = max(xi, 0) * c.root[a] * c.root[b]
			d.Xi.Set(int(i), int(j), xi)
			d.Xi.Set(int(j), int(i), xi)
		}
	}
	return d
}

// additiveDual returns the additive certificate of the graph itself.
func (f *fixedPart) additiveDual(tau, lift float64) *kkt.Dual {
	c := f.newCover()
	c.denseScratch = &denseScratch{floor: c.floor, height: c.floor}
	c.measure()
	return c.dual(tau, lift)
}
