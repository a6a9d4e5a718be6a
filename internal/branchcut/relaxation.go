package branchcut

import (
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/internal/relax/eigbound"
	"github.com/sdpcluster/sdpcluster/internal/relax/model"
)

// Beside a weight this many times the best value, a bound's rounding error is too large for it to
// meet that value.
const dominantRatio = 1e4

// A relaxation is that of one branch's groups. It lists no weights.
type relaxation struct {
	problem.Problem
	decisions
	model.Constraints
	mass []float64
	// rows are in the groups' own order, and cannotLink lists the groups that each must be apart from.
	rows       graph.Rows
	cannotLink [][]int32
	// maxDensity is above every density, and 0 if no weight that a cluster can hold is positive.
	maxDensity float64
	// heaviest is the candidate that has the densest such weight, if any has one.
	heaviest candidate
	// constant is the value of the groups, each alone, if a unit diagonal fixes it. The rows then leave it out.
	constant, constantSize float64
}

// A candidate is a pair of groups, or a group and −1, to split on.
type candidate struct {
	a, b  int
	score float64
}

func newRelaxation(p problem.Problem, d decisions, positive bool) *relaxation {
	r := &relaxation{Problem: p, decisions: d, Constraints: d.constraints(p), mass: d.masses(p), cannotLink: make([][]int32, d.groups)}
	for _, pair := range r.Constraints.Apart {
		r.cannotLink[pair[0]], r.cannotLink[pair[1]] = append(r.cannotLink[pair[0]], pair[1]), append(r.cannotLink[pair[1]], pair[0])
	}
	if r.rows = p.Between(d.group, d.groups); positive {
		r.scan()
	}
	for a := 0; a < d.groups && r.UnitDiagonal; a++ {
		var own [1]float64
		r.rows.Row(own[:], a, a)
		r.constant, r.constantSize = r.constant+own[0], r.constantSize+math.Abs(own[0])
	}
	return r
}

// row writes the weights of group a to dst, less the positive ones that no cluster
// of the branch can hold, so that their rounding raises no bound.
func (r *relaxation) row(dst []float64, a int) {
	if r.rows.Row(dst, a, 0); r.UnitDiagonal {
		dst[a] = 0
	}
	for _, b := range r.cannotLink[a] {
		if int(b) < len(dst) {
			dst[b] = min(dst[b], 0)
		}
	}
}

// scan goes through the positive weights. It keeps apart the groups that have one,
// but would be too large together.
func (r *relaxation) scan() {
	row := make([]float64, r.groups)
	for a, mass := range r.mass {
		r.row(row, a)
		above := 0.0
		for b, w := range row {
			if w <= 0 {
				continue
			}
			c, count := candidate{a, b, w / (mass + r.mass[b])}, r.Sizes.Count[a]+r.Sizes.Count[b]
			if a == b {
				c, count = candidate{a, -1, w / mass}, count/2
			}
			if r.Most > 0 && count > r.Most {
				r.cannotLink[a], r.Constraints.Apart = append(r.cannotLink[a], int32(b)), append(r.Constraints.Apart, [2]int32{int32(a), int32(b)})
				continue
			}
			if above += w; c.score > r.heaviest.score && (a != b || !r.Required[a]) {
				r.heaviest = c
			}
		}
		r.maxDensity = max(r.maxDensity, above/mass)
	}
}

// boundOnBranch turns a bound on the relaxation into one on the branch. Rounding in the
// groups' masses scales each density by 1 ± nε, and those add up to the value.
// If no weight is positive the bound is at most 0, which no rounding could show.
func (r *relaxation) boundOnBranch(bound float64) float64 {
	bound += float64(r.Len()-r.groups) * eigbound.Epsilon * (2*float64(r.K)*r.maxDensity + math.Abs(bound))
	switch {
	case math.IsNaN(bound):
		return math.Inf(1)
	case r.maxDensity == 0:
		bound = min(bound, 0)
	}
	return bound + r.constant + float64(r.groups+4)*eigbound.Epsilon*r.constantSize
}

// guide returns the label of each group's first member, and reports whether the branch holds that clustering.
func (r *relaxation) guide(labels []int32) (guide []int32, holds bool) {
	guide, holds = graph.FirstMembers(r.group), labels != nil
	for g, i := range guide {
		if guide[g] = out; labels != nil {
			guide[g] = labels[i]
		}
		holds = holds && (guide[g] != out || !r.Required[g])
	}
	for _, pair := range r.Constraints.Apart {
		holds = holds && (guide[pair[0]] == out || guide[pair[0]] != guide[pair[1]])
	}
	return guide, holds && slices.Equal(graph.Lower(guide, r.group), labels)
}
