package sdp

import (
	"math"

	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
)

// The range of ρ, in working units.
const (
	leastPenalty = 1e-30
	mostPenalty  = -lowestWeight
)

// These were chosen on the oracle's graphs, planted graphs and real networks.
const (
	// firstShare is the first ρ over A's norm.
	firstShare = 0.6
	// The rule aims at ‖ΔZ/ρ‖/‖ΔX‖ = balance·(ρ/first ρ)^restraint. Once X has
	// settled the ratio hardly responds to ρ, which without restraint would run away.
	balance   = 0.6
	restraint = 0.4
	// Within a factor deadBand of its aim the ratio is left alone. Outside it, ρ is
	// multiplied by the miss to the power gain, but by no more than widestChange.
	deadBand     = 1.5
	gain         = 0.7
	widestChange = 10.0
	// A decision rests on firstWindow iterations, times windowGrowth for each change
	// made so far. So changes die out, as the proof of convergence requires.
	firstWindow  = 3.0
	windowGrowth = 1.1
	// While each move is at most brisk times the one before, ρ is good enough.
	brisk = 0.7
	// The iterate is adrift if the ratio misses by more than the factor lopsided, and
	// each move is at least sluggish times the one before.
	lopsided = 20.0
	sluggish = 0.99
	// A move of size d unsettles the bound by a fraction of ρd. So ρ does not grow past
	// the point where ρd is reach times Y's violation times the objective. Late in a
	// solve the bound is less sensitive: the limit rises as (iterations/patience)².
	reach    = 3.0
	patience = 50.0
)

// firstPenalty estimates the spectral norm of the matrix in work by the power
// method. It starts near s, which for nonnegative weights is close to the answer.
func (s *Solver) firstPenalty() float64 {
	const (
		steps  = 8
		golden = 0.6180339887498949 // its multiples break any symmetry of the graph
	)
	v, next := s.vectors[0], s.vectors[1]
	for i, si := range s.units.roots {
		_, fraction := math.Modf(golden * float64(i+1))
		v[i] = si * (0.5 + fraction)
	}
	norm := math.Sqrt(kernel.Dot(v, v))
	for range steps {
		s.ws.Symv(next, 1/norm, s.work, v, 0)
		v, next = next, v
		if norm = math.Sqrt(kernel.Dot(v, v)); norm < leastPenalty {
			return 1
		}
	}
	return norm * firstShare
}

// penaltyRule balances the two ways in which an iterate moves: by ΔX and by ΔZ/ρ.
// Both are pure numbers, so the rule is free of scale. If Z/ρ does most of the
// moving, the multipliers are far off and ρ should grow.
type penaltyRule struct {
	window
	iterations int
	changes    int
	travel     float64 // the logarithm of ρ over the first ρ, less changes made adrift
	shrink     float64 // the old ρ over the new, at the last change
}

// A window describes the iterations since the last decision.
type window struct {
	length      float64
	logMisses   float64 // the sum of the logarithms of the ratio over balance
	ceiling     float64 // the most that ρ may grow to
	first, last float64 // the whole move of the first iteration, and of the last
}

// noise is the size of a move that may be all rounding error.
const noise = 1e-12

// observe takes ‖ΔZ/ρ‖, ‖ΔX‖, and Y's violation times the objective.
func (r *penaltyRule) observe(pull, step, infeasibility float64) {
	r.logMisses += math.Log((pull + noise) / (step + noise) / balance)
	if r.last = math.Hypot(pull, step); r.length == 0 {
		r.first = r.last
	}
	r.length++
	r.iterations++
	age := float64(r.iterations) / patience
	r.ceiling = max(r.ceiling, reach*(1+age*age)*infeasibility/(r.last+noise))
}

// next returns the ρ for the next iteration.
func (r *penaltyRule) next(rho float64) float64 {
	w := r.window
	if w.length < firstWindow*math.Pow(windowGrowth, float64(r.changes)) {
		return rho
	}
	r.window = window{}
	miss := w.logMisses / w.length
	// A move that is all of one kind and does not shrink means that ρ is of the wrong
	// order altogether, and that the first ρ was no guide.
	adrift := math.Abs(miss) > math.Log(lopsided) && w.last > w.first*math.Pow(sluggish, w.length-1)
	if !adrift {
		miss = min(miss-restraint*r.travel, max(0, math.Log(w.ceiling/rho)/gain))
	}
	if math.Abs(miss) < math.Log(deadBand) || w.last < noise || w.last < w.first*math.Pow(brisk, w.length-1) {
		return rho
	}
	factor := min(max(math.Exp(gain*miss), 1/widestChange), widestChange)
	r.changes++
	if !adrift {
		r.travel += math.Log(factor)
	}
	return min(max(rho*factor, leastPenalty), mostPenalty)
}

// adaptPenalty changes ρ if the rule says so, and keeps X, λ and Ξ as they are.
func (s *Solver) adaptPenalty() {
	if !s.settings.Plain && s.tight == nil {
		s.setPenalty(s.penalty.next(s.rho))
	}
}

func (s *Solver) setPenalty(rho float64) {
	if rho == s.rho {
		return
	}
	s.penalty.shrink, s.rho = s.rho/rho, rho
	s.terms.scale(s.penalty.shrink)
	s.terms.sum(0)
	s.pass.run((*Solver).rescale)
	kernel.Scale(s.projector.Y, s.penalty.shrink, s.projector.Y)
}

// rescale brings H = B/ρ − X and M up to date with a new ρ.
func (s *Solver) rescale(i int, b *band) {
	h := s.h.Row(i)
	kernel.Scale(h, s.penalty.shrink, h)
	kernel.Axpy(h, s.penalty.shrink-1, s.rowOfX(b.first, i))
	s.completeM(i)
}
