package sdpcluster

import (
	"cmp"
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/internal/proof"
	"github.com/sdpcluster/sdpcluster/internal/search"
	"github.com/sdpcluster/sdpcluster/kkt"
)

var proofOfKind = [...]Proof{
	proof.RowSums: RowSumBound, proof.Spectral: SpectralBound, proof.Additive: AdditiveCertificate,
	proof.WaterFilling: WaterFillingCertificate, proof.Refined: RefinedCertificate,
	proof.FromADMM: ADMMCertificate, proof.Relaxation: RelaxationBound,
}

// gap returns the relative gap between numbers in which g's 1 is worth unit.
func (r *run) gap(value, bound, unit float64) float64 {
	// A few huge negative weights make the rounding huge, so it counts only up to
	// a sliver of the value or of the largest positive weight.
	scale := math.Abs(value)
	if r.src.HasPositive {
		scale = max(scale, unit)
	}
	if bound-value <= min(r.prover.Noise()*unit, 1e-9*scale) {
		return 0
	}
	size := max(math.Abs(value), math.Abs(bound))
	return bound/size - value/size
}

// result describes clustering c in the caller's units.
func (r *run) result(c search.Clustering) (*Result, error) {
	res := &Result{
		Clustering: r.publish(c), K: r.k, Proof: proofOfKind[r.bound.Kind], Status: r.status,
		Relaxation: r.relaxation, Masses: r.mass, Dual: r.publishDual(r.bound.Dual),
	}
	best, unique := &res.Clustering, r.bound.Unique
	if r.best.Better(c) {
		// Where g holds a weight raised, it may rank the two wrongly.
		if better := r.publish(r.best); better.Value > res.Value {
			res.Better, best = &better, &better
		} else {
			unique = false
		}
	}
	// A proof of uniqueness holds in exact arithmetic, so the bound is the value
	// itself, unless that value met a weight that g holds raised.
	res.Bound = max(r.bound.Value*r.unit, best.Value)
	exact := unique && (r.onlyClustering() || r.gap(best.Value, res.Bound, r.unit) <= OptimalGap)
	if exact {
		res.Bound = best.Value
	}
	if math.IsInf(res.Value, 0) || math.IsNaN(res.Value) || math.IsInf(res.Bound, 0) {
		return nil, errOutOfRange
	}
	res.Gap = r.gap(res.Value, res.Bound, r.unit)
	if res.Gap <= OptimalGap && res.Better == nil {
		res.Verdict, res.Unique = Optimal, exact
	}
	if r.bound.Random {
		res.FailureProbability = r.prover.Risk()
	}
	return res, nil
}

// onlyClustering reports whether the problem has just one clustering.
func (r *run) onlyClustering() bool { return r.k == r.g.Len() || r.k == 1 && r.opts.AssignAll }

// publish values c on the caller's weights and sorts its clusters by size.
func (r *run) publish(c search.Clustering) Clustering {
	densities, groups := r.src.Densities(c.Labels, r.k), graph.GroupBy(c.Labels, r.k)
	order := make([]int, r.k)
	for q := range order {
		order[q] = q
	}
	slices.SortFunc(order, func(p, q int) int {
		a, b := groups.Members(p), groups.Members(q)
		return cmp.Or(cmp.Compare(len(b), len(a)), cmp.Compare(a[0], b[0]))
	})
	out := Clustering{Labels: slices.Repeat([]int{Unassigned}, len(c.Labels)), Clusters: make([]ClusterInfo, r.k)}
	for label, q := range order {
		for _, i := range groups.Members(q) {
			out.Labels[i] = label
		}
		out.Clusters[label] = ClusterInfo{Size: len(groups.Members(q)), Density: densities[q]}
		out.Value += densities[q]
	}
	return out
}

// publishDual turns d, in place, into the caller's units.
func (r *run) publishDual(d *kkt.Dual) *kkt.Dual {
	if d == nil {
		return nil
	}
	d.Tau *= r.unit
	kernel.Scale(d.Lambda, r.unit/math.Sqrt(r.src.MassUnit), d.Lambda)
	for i := range d.Lambda {
		kernel.Scale(d.Xi.Row(i), r.unit, d.Xi.Row(i))
	}
	return d
}
