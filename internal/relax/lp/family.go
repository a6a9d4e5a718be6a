package lp

import (
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/internal/relax/model"
	"github.com/sdpcluster/sdpcluster/internal/relax/tiled"
)

// A family has a constraint for each node: Σ factors[j]·P[i,j] + own·P[i,i] ≤ limit.
// The rows are one, and each size limit is another.
type family struct {
	factors     []float64
	own, limit  float64
	multipliers []float64
	// free marks the constraints that are equations. It may be nil.
	free []bool
	// field is where a model keeps the multipliers, times unit.
	field func(*model.Multipliers) *[]float64
	unit  float64

	// pushes holds factors times ease, and weights that times factors again.
	pushes, weights, changes []float64
	// usual is the curvature of each constraint at the guide.
	usual []float64
}

func (s *Solver) newFamilies() []*family {
	p := s.problem
	rows := &family{factors: s.mass, limit: 1, unit: 0.5, field: func(m *model.Multipliers) *[]float64 { return &m.Y }, free: make([]bool, len(s.mass))}
	for place, i := range s.order {
		rows.free[place] = p.Required[i]
	}
	families := []*family{rows}
	if p.Least > 0 {
		low := &family{factors: s.arranged(p.Count), own: p.Least, unit: 1, field: func(m *model.Multipliers) *[]float64 { return &m.Low }}
		kernel.Scale(low.factors, -1, low.factors)
		families = append(families, low)
	}
	if p.Most > 0 {
		families = append(families, &family{factors: s.arranged(p.Count), own: -p.Most, unit: 1, field: func(m *model.Multipliers) *[]float64 { return &m.High }})
	}
	volumes := s.guideVolumes()
	for _, f := range families {
		f.multipliers, f.changes = make([]float64, len(s.mass)), make([]float64, len(s.mass))
		f.pushes, f.weights, f.usual = slices.Clone(f.factors), slices.Clone(f.factors), slices.Clone(f.factors)
		for i, volume := range volumes {
			f.pushes[i] *= s.metric.Ease[i]
			f.weights[i] *= f.pushes[i]
			f.usual[i] = f.weights[i] * s.metric.Ease[i] * volume / s.mass[i]
		}
	}
	return families
}

// clip keeps the multipliers of inequalities from being negative.
func (f *family) clip() {
	for i, x := range f.multipliers {
		if x < 0 && (f.free == nil || !f.free[i]) {
			f.multipliers[i] = 0
		}
	}
}

// Each entry lies in two of a family's constraints, so a full step on all would overshoot.
const damping = 0.75

// sweepFamily takes a step on all its multipliers at once.
func (s *Solver) sweepFamily(f *family) {
	s.eachStrip(func(b *band, st *tiled.Strip) {
		factors, weights := st.Gather(b.scratch[0], f.factors), st.Gather(b.scratch[1], f.weights)
		sums, curvatures := b.scratch[2][:st.Width], b.scratch[3][:st.Width]
		clear(sums)
		clear(curvatures)
		for i := st.From; i < st.To; i++ {
			first, diagonal := s.grid.Row(i)
			sum, curvature := kernel.ClippedSums(s.slots[first:diagonal], factors, weights, sums, curvatures, f.factors[i], f.weights[i])
			b.sums[i], b.curvatures[i] = b.sums[i]+sum, b.curvatures[i]+curvature
		}
		st.Scatter(b.sums, sums)
		st.Scatter(b.curvatures, curvatures)
	})
	total := &s.bands[0]
	for at := range s.bands[1:] {
		b := &s.bands[at+1]
		kernel.Axpy(total.sums, 1, b.sums[:side*b.to])
		kernel.Axpy(total.curvatures, 1, b.curvatures[:side*b.to])
		clear(b.sums[:side*b.to])
		clear(b.curvatures[:side*b.to])
	}
	for i := range s.order {
		_, diagonal := s.grid.Row(i)
		own := f.factors[i] + f.own
		excess := total.sums[i] + own*kernel.Positive(s.slots[diagonal]) - f.limit
		curvature := total.curvatures[i]*s.metric.Ease[i] + own*own*s.metric.Own[i]
		// A step that raises entries may make more of them positive.
		if excess*f.factors[i] < 0 || curvature == 0 {
			curvature = max(curvature, f.usual[i]/2)
		}
		change := damping * excess / curvature
		if change < -f.multipliers[i] && (f.free == nil || !f.free[i]) {
			change = -f.multipliers[i]
		}
		f.multipliers[i] += change
		s.slots[diagonal] -= change * own * s.metric.Own[i]
		f.changes[i] = change * s.metric.Ease[i]
	}
	clear(total.sums)
	clear(total.curvatures)
	s.eachStrip(func(b *band, st *tiled.Strip) {
		pushes, changes := st.Gather(b.scratch[0], f.pushes), st.Gather(b.scratch[1], f.changes)
		for i := st.From; i < st.To; i++ {
			first, diagonal := s.grid.Row(i)
			kernel.Axpy(s.slots[first:], -f.changes[i], pushes[:diagonal-first])
			kernel.Axpy(s.slots[first:], -f.pushes[i], changes[:diagonal-first])
		}
	})
}
