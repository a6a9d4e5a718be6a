package verify

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/linalg"
)

// A pointCluster is one of those in the additive leaf of k-means. docs/proofs.md has its terms.
type pointCluster struct {
	members []int32
	mass    float64
	// The mean is anchor + offset, so that a distant origin costs no digits.
	anchor, offset []float64
	// radius is the largest squared distance to the mean, and squares the weighted sum of those to the anchor.
	radius, squares float64
	// least and mean have those of its points' regrets at each cluster's mean.
	least, mean []float64
}

func (q *pointCluster) squared(point []float64) (sum float64) {
	for j, x := range point {
		d := x - q.anchor[j] - q.offset[j]
		sum += d * d
	}
	return sum
}

// A separation is the certificate for clusters of dense points.
type separation struct {
	*checker
	points   *linalg.Dense
	clusters []pointCluster
	tau      float64
	// share is the most by which a regret errs, as a share of its clusters' radii and squared distance.
	share float64
}

// separationBound is the clusters' value, plus k times the excess over Tau of a ceiling on the dual's
// eigenvalues. It holds for every clustering of the points, whatever the groups.
func (c *checker) separationBound(ctx context.Context, leaf *Leaf) (float64, error) {
	points, dense := c.Data.(*linalg.Dense)
	if !dense || len(leaf.Patches) != len(c.Masses) || leaf.Tau < 0 {
		return 0, errors.New("an additive leaf of k-means needs dense points, a cluster for each, and a tau that is not negative")
	}
	n, dims := points.Dims()
	s := &separation{c, points, make([]pointCluster, c.K), leaf.Tau, c.padding * 16 * float64(n+dims+8) * epsilon}
	if err := s.measureClusters(leaf.Patches); err != nil {
		return 0, err
	}
	if err := s.measureRegrets(ctx); err != nil {
		return 0, err
	}
	// A scatter's trace is above its top eigenvalue, and often low enough.
	tops := make([]float64, c.K)
	for q, cluster := range s.clusters {
		tops[q] = cluster.squares * (1 + s.share)
	}
	ceiling, err := s.ceiling(tops)
	if err == nil && ceiling > s.tau {
		if err = s.lowerToEigenvalues(ctx, tops); err == nil {
			ceiling, err = s.ceiling(tops)
		}
	}
	value, slack := c.value(leaf.Patches, c.K, 0)
	excess := float64(c.K) * max(ceiling-s.tau, 0)
	return value + c.padding*slack + excess + 2*epsilon*(math.Abs(value)+excess), err
}

func (s *separation) measureClusters(labels []int32) error {
	for i, q := range labels {
		if !below(q, s.K) {
			return fmt.Errorf("the cluster of point %d is out of range", i)
		}
		s.clusters[q].members = append(s.clusters[q].members, int32(i))
	}
	centre := s.newCentre()
	for at := range s.clusters {
		q := &s.clusters[at]
		if len(q.members) == 0 {
			return fmt.Errorf("its cluster %d is empty", at)
		}
		centre.moveTo(q.members)
		q.mass, q.anchor, q.offset = centre.mass, slices.Clone(centre.at), make([]float64, len(centre.at))
		for _, i := range q.members {
			for j, x := range s.points.Row(int(i)) {
				d := x - q.anchor[j]
				q.offset[j], q.squares = q.offset[j]+s.mass[i]/q.mass*d, q.squares+s.mass[i]*d*d
			}
		}
		for _, i := range q.members {
			q.radius = max(q.radius, q.squared(s.points.Row(int(i))))
		}
		q.squares += float64(len(q.members)) * float64(len(q.anchor)) * tiny
	}
	return nil
}

func (s *separation) measureRegrets(ctx context.Context) error {
	const pointsPerPoll = 1 << 10
	s.pool.For(s.K, func(at, _ int) {
		q := &s.clusters[at]
		q.least, q.mean = slices.Repeat([]float64{math.Inf(1)}, s.K), make([]float64, s.K)
		for place, i := range q.members {
			if place%pointsPerPoll == 0 && ctx.Err() != nil {
				return
			}
			point := s.points.Row(int(i))
			own := q.squared(point)
			for t := range s.clusters {
				regret := s.clusters[t].squared(point) - own
				q.least[t], q.mean[t] = min(q.least[t], regret), q.mean[t]+s.mass[i]/q.mass*regret
			}
		}
	})
	return ctx.Err()
}

// lowerToEigenvalues takes each top from the cluster's scatter, or from its Gram matrix if that is smaller.
func (s *separation) lowerToEigenvalues(ctx context.Context, tops []float64) error {
	ws := linalg.NewWorkspace(s.pool.Threads())
	for at, q := range s.clusters {
		rows, dims := len(q.members), len(q.anchor)
		centred := linalg.NewDense(rows, dims, nil)
		for place, i := range q.members {
			for j, x := range s.points.Row(int(i)) {
				centred.Set(place, j, math.Sqrt(s.mass[i])*(x-q.anchor[j]-q.offset[j]))
			}
		}
		order, side := dims, linalg.Trans
		if rows < dims {
			order, side = rows, linalg.NoTrans
		}
		scatter := s.solver.Input().View(0, 0, order, order)
		ws.Syrk(scatter, 1, centred, side, 0)
		values, err := s.solver.Values(ctx, scatter)
		if err != nil {
			return err
		}
		tops[at] = min(tops[at], values[order-1]+s.share*q.squares+float64(rows)*float64(dims)*tiny)
	}
	return nil
}

// ceiling returns the largest λ_q + Σ c_qt·λ_t. Every comparison allows for the regrets' rounding.
func (s *separation) ceiling(tops []float64) (float64, error) {
	sums := slices.Clone(tops)
	for a, q := range s.clusters {
		for b, t := range s.clusters[:a] {
			apart, level := q.mean[b], s.tau*(1/q.mass+1/t.mass)*(1+s.share)
			slack := s.share*(math.Abs(apart)+q.radius+t.radius) + 1e-295
			ofQ, ofT := q.least[b]-slack, t.least[a]-slack
			if !(min(ofQ, ofT, apart-slack) > level) {
				return 0, fmt.Errorf("its clusters %d and %d lie too near for its tau", b, a)
			}
			if !(ofQ+ofT-apart-2*slack-level > 2*math.Sqrt(q.radius)*math.Sqrt(t.radius)) {
				coupling := (apart + level) / (apart - slack - level)
				sums[a], sums[b] = sums[a]+coupling*tops[b], sums[b]+coupling*tops[a]
			}
		}
	}
	return slices.Max(sums) * (1 + s.share), nil
}
