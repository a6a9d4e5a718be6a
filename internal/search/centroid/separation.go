package centroid

import (
	"context"
	"math"
	"slices"
	"sync/atomic"

	"github.com/sdpcluster/sdpcluster/internal/compute/parallel"
	"github.com/sdpcluster/sdpcluster/internal/problem/geometry"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
)

// Past this many clusters, tables of their pairs would outgrow the points.
const mostSeparated = 1024

// A Separation says how far apart clusters of points lie. Where that is far enough, it proves
// them the only optimum in time and memory linear in the points.
//
// The proof is a dual solution of the semidefinite relaxation, which is never written down.
// Let y be a point less its own centre, Δ the line between the centres of clusters q and t,
// and h the sum of one over their masses. A point's regret ρ is its squared distance to the
// other centre, less that to its own, so its mean over either cluster is |Δ|². For any τ,
// complementary slackness fixes the mean of each row of Ξ over the other cluster at (ρ − τh)/2.
// The clusters are the only optimum if Ξ ≥ 0, and τ is above every eigenvalue of N: the
// Gram matrix plus Ξ, with the clusters' own vectors projected out.
//
// N's block for q has the top eigenvalue λ_q of that cluster's scatter. For two clusters
// there are two choices of Ξ with the right means:
//
//   - (ρ_i + ρ_j − |Δ|² − τh)/2 − y_i·y_j leaves their block of N zero (Awasthi et al., 2015).
//     It is nonnegative if they are far apart.
//   - (ρ_i − τh)(ρ_j − τh)/2(|Δ|² − τh) needs only ρ ≥ τh (Iguchi et al., 2017). It leaves a
//     block whose norm is at most c·√(λ_q·λ_t), with c = (|Δ|² + τh)/(|Δ|² − τh).
//
// So no eigenvalue of N is above the largest λ_q + Σ c·λ_t, summed over the t near q.
type Separation struct {
	// Squares has each cluster's sum of squares, raised past its rounding. No λ is above it.
	Squares []float64
	// The others have each cluster's mass and largest |y|², and a row of regrets at each centre.
	masses, squaredRadii []float64
	regrets              [][]regrets
	// rounding is the relative error of a sum of squared distances.
	rounding float64
}

// regrets are those of one cluster's points at another's centre.
type regrets struct{ least, mean float64 }

// Separate returns that of k clusters. It returns nil as soon as one point's regret
// shows that the relaxation has no certificate for them, or if ctx ends.
func Separate(ctx context.Context, items geometry.Items, labels []int32, k int, pool *parallel.Pool) *Separation {
	if k > mostSeparated || ctx.Err() != nil {
		return nil
	}
	means, groups, own := items.Means(labels, k), graph.GroupBy(labels, k), make([]float64, len(labels))
	s := &Separation{
		Squares: make([]float64, k), masses: make([]float64, k), squaredRadii: make([]float64, k), regrets: make([][]regrets, k),
		rounding: 64 * float64(len(labels)+items.Columns()+8) * 0x1p-52,
	}
	for i, q := range labels {
		own[i] = means[q].Squared(i)
		s.Squares[q], s.squaredRadii[q] = s.Squares[q]+items.Mass(i)*own[i], max(s.squaredRadii[q], own[i])
	}
	leastTau := 0.0
	for q, mean := range means {
		leastTau = max(leastTau, s.Squares[q]/float64(min(items.Columns(), len(groups.Members(q)))))
		s.masses[q], s.Squares[q] = mean.Mass, s.Squares[q]*(1+s.rounding)+underflow*(1+mean.Mass)
	}
	var refuted atomic.Bool
	pool.For(k, func(q, _ int) {
		s.regrets[q] = make([]regrets, k)
		for t, mean := range means {
			r, need := regrets{least: math.Inf(1)}, leastTau*s.h(q, t)
			for at, i := range groups.Members(q) {
				regret := mean.Squared(int(i)) - own[i]
				if regret < need && t != q || at%batch == 0 && (refuted.Load() || ctx.Err() != nil) {
					refuted.Store(true)
					return
				}
				r.least, r.mean = min(r.least, regret), r.mean+items.Mass(int(i))/s.masses[q]*regret
			}
			s.regrets[q][t] = r
		}
	})
	if refuted.Load() {
		return nil
	}
	return s
}

// underflow is above all that squares too small for float64 can add up to.
const underflow = 1e-290

func (s *Separation) h(q, t int) float64 { return (1/s.masses[q] + 1/s.masses[t]) * (1 + s.rounding) }

// roundingError returns the most by which rounding has moved a regret between two clusters.
func (s *Separation) roundingError(q, t int) float64 {
	return s.rounding*(math.Abs(s.regrets[q][t].mean)+s.squaredRadii[q]+s.squaredRadii[t]) + underflow
}

// Admits reports whether any certificate may hold, given about each cluster's λ.
func (s *Separation) Admits(tops []float64) bool {
	// A tie is still a proof of optimality.
	const tie = 1e-6
	for q, row := range s.regrets {
		for t, r := range row {
			if t != q && r.least+s.roundingError(q, t) < (1-tie)*max(tops[q], tops[t])*s.h(q, t) {
				return false
			}
		}
	}
	return true
}

// Proof returns a τ that proves the clusters the only optimum, or 0, given numbers at or above each one's λ.
// The points must be dense: the means of sparse ones round by more than it allows for.
func (s *Separation) Proof(tops []float64) (tau float64) {
	// The ceiling rises with τ, so the least τ that passes its own is approached from below.
	const rounds, overshoot = 40, 1.002
	tau = slices.Max(tops)
	for round := 0; round < rounds && tau < math.Inf(1); round++ {
		tau *= overshoot
		ceiling := s.ceiling(tops, tau)
		if ceiling < tau {
			return tau
		}
		tau = ceiling
	}
	return 0
}

// ceiling returns a number above every eigenvalue of N, or +Inf if τ leaves Ξ a negative entry.
func (s *Separation) ceiling(tops []float64, tau float64) (ceiling float64) {
	for q, sum := range tops {
		for t, top := range tops {
			if t != q {
				sum += s.coupling(min(q, t), max(q, t), tau) * top
			}
		}
		ceiling = max(ceiling, sum)
	}
	return ceiling * (1 + s.rounding)
}

// coupling returns the c of two clusters, which is 0 if they are far apart.
func (s *Separation) coupling(q, t int, tau float64) float64 {
	roundingError, level := s.roundingError(q, t)+s.roundingError(t, q), tau*s.h(q, t)
	ofQ, ofT, apart := s.regrets[q][t].least-roundingError, s.regrets[t][q].least-roundingError, s.regrets[q][t].mean
	switch {
	case !(min(ofQ, ofT, apart-2*roundingError) > level):
		return math.Inf(1)
	case ofQ+ofT-apart-2*roundingError-level > 2*math.Sqrt(s.squaredRadii[q])*math.Sqrt(s.squaredRadii[t]):
		return 0
	}
	return (apart + level) / (apart - 2*roundingError - level)
}
