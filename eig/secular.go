package eig

import (
	"math"

	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
)

// The eigenvalues of diag(poles) + zzᵀ, for rising poles and weights z² > 0, are
// the roots of the secular function
//
//	f(λ) = 1 + Σ weights[i] / (poles[i] − λ),
//
// which rises from −∞ to +∞ between neighbouring poles, and has one more root
// after the last. A root is found as an offset from its nearer pole, the origin,
// so that its distance from every pole has a small relative error.
//
// Each step solves a model with just two poles, the origin and one neighbour,
// that matches f and f′. The slope can be shared between the two in two ways:
// the origin keeps its own weight, or it stands for all the poles on its side.
// Either may crawl, so poor progress switches to the other. A bracket guards the
// steps, and bisection bounds their number.

const (
	// smallestOffset is far under any root that deflation leaves.
	smallestOffset = 0x1p-300
	// patientSteps is the number of steps after which every other one bisects.
	patientSteps = 16
)

// A rootSearch looks for one root.
type rootSearch struct {
	poles, weights   []float64
	origin, neighbor int     // indices of poles
	outer            bool    // the root is the one after the last pole
	offset           float64 // the current guess
	near, far        float64 // the bracket on |offset|

	// At the guess: f, a bound on its rounding error, and the slopes due to the
	// origin, the poles behind it and the poles on its neighbour's side.
	f, noise                             float64
	ownSlope, behindSlope, oppositeSlope float64
}

// secularRoot returns root j as a pole and an offset.
func secularRoot(poles, weights []float64, j int) (origin, offset float64) {
	if len(poles) == 1 {
		return poles[0], weights[0]
	}
	r := rootSearch{poles: poles, weights: weights, near: smallestOffset}
	r.start(j)
	ownWeight := true
	for step := 0; math.Abs(r.f) > r.noise; step++ {
		before, next := r.f, r.propose(step == 0, ownWeight)
		if step > 0 && math.Abs(next-r.offset) <= 2*roundoff*math.Abs(r.offset) {
			break
		}
		size := next * math.Copysign(1, r.offset)
		if !(r.near < size && size < r.far) || step > patientSteps && step%2 == 0 {
			if size = r.bisect(); size <= r.near || size >= r.far {
				break
			}
		}
		r.offset = math.Copysign(size, r.offset)
		r.evaluate()
		r.narrow()
		if step > 0 && r.f/before > 0.1 {
			ownWeight = !ownWeight
		}
	}
	return poles[r.origin], r.offset
}

// start evaluates f in the middle of the root's interval, and picks the origin.
func (r *rootSearch) start(j int) {
	if r.outer = j == len(r.poles)-1; r.outer {
		total := 0.0
		for _, w := range r.weights {
			total += w
		}
		r.origin, r.neighbor, r.offset, r.far = j, j-1, total/2, 2*total
		r.evaluate()
		r.narrow()
		return
	}
	half := (r.poles[j+1] - r.poles[j]) / 2
	r.origin, r.neighbor, r.offset, r.far = j, j+1, half, half
	if r.evaluate(); r.f < 0 {
		// The first step needs only f, so the slopes may stay as they are.
		r.origin, r.neighbor, r.offset = j+1, j, -half
	}
}

func (r *rootSearch) evaluate() {
	o := r.origin
	left, leftSlope := kernel.PoleSums(r.poles[:o], r.weights, r.poles[o], r.offset)
	right, rightSlope := kernel.PoleSums(r.poles[o+1:], r.weights[o+1:], r.poles[o], r.offset)
	own := -r.weights[o] / r.offset
	r.f = 1 + left + right + own
	r.noise = roundoff * 8 * (1 + right - left + math.Abs(own))
	r.ownSlope, r.behindSlope, r.oppositeSlope = -own/r.offset, leftSlope, rightSlope
	if r.neighbor < o {
		r.behindSlope, r.oppositeSlope = rightSlope, leftSlope
	}
}

// narrow moves one end of the bracket to the guess.
func (r *rootSearch) narrow() {
	if (r.f > 0) == (r.offset > 0) {
		r.far = math.Abs(r.offset)
	} else {
		r.near = math.Abs(r.offset)
	}
}

// bisect halves the bracket, by exponents while it is wide.
func (r *rootSearch) bisect() float64 {
	if r.far > 4*r.near {
		return max(math.Sqrt(r.near*r.far), r.far/1024)
	}
	return (r.near + r.far) / 2
}

// propose returns the root of the model c + s/(0 − μ) + t/(gap − μ). The first
// step takes s and t from the two poles' weights and holds the rest constant.
func (r *rootSearch) propose(first, ownWeight bool) float64 {
	gap := r.poles[r.neighbor] - r.poles[r.origin]
	toOrigin, toNeighbor := -r.offset, gap-r.offset
	s, t := r.weights[r.origin], r.weights[r.neighbor]
	switch {
	case first:
	case ownWeight:
		t = (r.oppositeSlope + r.behindSlope) * toNeighbor * toNeighbor
	default:
		s = (r.ownSlope + r.behindSlope) * toOrigin * toOrigin
		t = r.oppositeSlope * toNeighbor * toNeighbor
	}
	c := r.f - s/toOrigin - t/toNeighbor

	// Solving for the step is accurate near the root, but cancels if the step
	// goes most of the way to the origin.
	slope := s/(toOrigin*toOrigin) + t/(toNeighbor*toNeighbor)
	product := toOrigin * toNeighbor
	next := r.offset + r.quadraticRoot(c, (toOrigin+toNeighbor)*r.f-product*slope, product*r.f)
	if next/r.offset < 0.125 {
		return r.quadraticRoot(c, c*gap+s+t, s*gap)
	}
	return next
}

// quadraticRoot returns the root of c·x² − a·x + b that belongs to the search:
// the one between the model's poles, or after them for the outer root.
func (r *rootSearch) quadraticRoot(c, a, b float64) float64 {
	radical := math.Sqrt(math.Abs(a*a - 4*b*c))
	if !r.outer {
		radical = -radical
	}
	if (a >= 0) == r.outer {
		return (a + radical) / (2 * c)
	}
	return 2 * b / (a - radical)
}
