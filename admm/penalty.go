package admm

import (
	"math"

	"github.com/sdpcluster/sdpcluster/internal/kernel"
)

// The range of ρ, in working units.
const (
	leastPenalty = 1e-30
	mostPenalty  = -lowestWeight
)

var (
	Rho0   = 0.3
	Target = 1.5
	Band   = 2.0
	Power  = 0.5
	Window = 3
	Growth = 0.1
	Brisk  = 0.8
	MaxF   = 10.0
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
	return norm * Rho0
}

// penaltyRule balances the two ways in which an iterate moves: X by its own
// change, and Z/ρ by Y − X. Both are pure numbers, so the rule is free of scale. If
// Z/ρ does most of the moving, the multipliers are far off and ρ should grow.
type penaltyRule struct {
	// These describe the iterations seen since the last decision.
	seen        int
	logRatios   float64
	first, last float64 // the whole move of the first of them, and of the last

	changes int
	shrink  float64 // the old ρ over the new, at the last change
}

// noise is the size of a move that may be all rounding error.
const noise = 1e-12

func (r *penaltyRule) observe(apart, step float64) {
	r.logRatios += math.Log((apart + noise) / (Target*step + noise))
	if r.last = math.Hypot(apart, step); r.seen == 0 {
		r.first = r.last
	}
	r.seen++
}

// factor returns the number by which ρ should now be multiplied.
func (r *penaltyRule) factor() float64 {
	seen := float64(r.seen)
	if seen < float64(Window)*math.Pow(1+Growth, float64(r.changes)) {
		return 1
	}
	mean := r.logRatios / seen
	r.logRatios, r.seen = 0, 0
	if math.Abs(mean) < math.Log(Band) || r.last < noise || r.last < r.first*math.Pow(Brisk, seen-1) {
		return 1
	}
	r.changes++
	return min(max(math.Exp(Power*mean), 1/MaxF), MaxF)
}

// adaptPenalty changes ρ if the rule says so, and keeps X, λ and Ξ as they are.
func (s *Solver) adaptPenalty() {
	if s.settings.Plain {
		return
	}
	rho := min(max(s.rho*s.penalty.factor(), leastPenalty), mostPenalty)
	if rho == s.rho {
		return
	}
	s.penalty.shrink, s.rho = s.rho/rho, rho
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
