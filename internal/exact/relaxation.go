package exact

import (
	"math"

	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/internal/relax/eigbound"
	"github.com/sdpcluster/sdpcluster/internal/relax/model"
	"github.com/sdpcluster/sdpcluster/kkt"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// Beside a weight this many times the best value, a bound is too blurred to meet that value.
const dwarfing = 1e4

// A relaxation is that of one branch's groups.
type relaxation struct {
	*kkt.Problem
	model.Constraints
	weights *linalg.Dense
	// reach is above every density, and merged counts the nodes that joined another.
	reach, merged float64
}

func newRelaxation(p problem.Problem, d decisions) (r *relaxation, err error) {
	r = &relaxation{Constraints: d.constraints(p), merged: float64(p.Len() - d.groups)}
	var mass []float64
	r.weights, mass = sumWeights(p.Graph(), d)
	r.dropForbidden()
	for a, m := range mass {
		above := 0.0
		for _, w := range r.weights.Row(a) {
			if w > 0 {
				above += w
			}
		}
		r.reach = max(r.reach, above/m)
	}
	r.Problem, err = p.Relax(r.weights, mass)
	return r, err
}

// sumWeights returns the weights and masses of the groups. Each sum of weights is
// rounded up, which keeps a bound true where they cancel.
func sumWeights(g *graph.Graph, d decisions) (*linalg.Dense, []float64) {
	members := graph.GroupBy(d.group, d.groups)
	w, mass, size := linalg.NewDense(d.groups, d.groups, nil), make([]float64, d.groups), make([]float64, d.groups)
	for a := range d.groups {
		row := w.Row(a)
		clear(size)
		for _, i := range members.Members(a) {
			mass[a] += g.Mass[i]
			row[a] += g.Loop[i]
			size[a] += math.Abs(g.Loop[i])
			cols, weights := g.Row(int(i))
			for e, j := range cols {
				if b := d.group[j]; b != out {
					row[b] += weights[e]
					size[b] += math.Abs(weights[e])
				}
			}
		}
		for b := range row[:a+1] {
			terms := float64(len(members.Members(a))) * float64(len(members.Members(b)))
			row[b] += (terms - 1) * eigbound.Epsilon * size[b]
		}
	}
	w.MirrorLower()
	return w, mass
}

// dropForbidden zeroes the positive weights that no cluster of the branch can
// hold, so that they blur no bound.
func (r *relaxation) dropForbidden() {
	drop := func(a, b int) { r.weights.Set(a, b, min(r.weights.At(a, b), 0)) }
	for _, pair := range r.Apart {
		drop(int(pair[0]), int(pair[1]))
		drop(int(pair[1]), int(pair[0]))
	}
	for a := 0; r.Most > 0 && a < len(r.Count); a++ {
		for b, count := range r.Count {
			if a != b {
				count += r.Count[a]
			}
			if count > r.Most {
				drop(a, b)
			}
		}
	}
}

// widen turns a bound on the relaxation into one on the branch. Rounding in the
// groups' masses scales each density by 1 ± nε, and those add up to the value.
// If no weight is positive the bound is at most 0, which no rounding could show.
func (r *relaxation) widen(bound float64) float64 {
	bound += r.merged * eigbound.Epsilon * (2*float64(r.K())*r.reach + math.Abs(bound))
	if r.reach == 0 {
		return min(bound, 0)
	}
	return bound
}

// giant returns a pair of groups, or a group and −1, whose weight dwarfs the given
// value. A split there takes that weight out of one half, and sums it in the other.
func (r *relaxation) giant(value float64) (a, b int, ok bool) {
	mass, most := r.Masses(), dwarfing*math.Abs(value)
	for i := range mass {
		for j, w := range r.weights.Row(i)[:i] {
			if density := w / (mass[i] + mass[j]); density > most {
				a, b, ok, most = i, j, true, density
			}
		}
		if density := r.weights.At(i, i) / mass[i]; density > most && !r.Required[i] {
			a, b, ok, most = i, -1, true, density
		}
	}
	return a, b, ok
}
