package bounds

import (
	"context"
	"math"

	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
)

// A product sets dst to a symmetric matrix times x.
type product func(dst, x []float64)

const (
	// pilotSteps of Lanczos give a fair estimate of a top eigenvalue.
	pilotSteps = 30
	// Each random bound fails with at most attemptRisk, and a problem gets at
	// most maxAttempts of them: under 1e-12 in all.
	attemptRisk = 1e-13
	maxAttempts = 9
)

// Risk returns the probability that any random bound drawn so far is wrong.
// A quotient, unlike a product, prints as a round number.
func (p *Prover) Risk() float64 { return float64(p.attempts) / (1 / attemptRisk) }

// ritzValue returns the largest Ritz value after the given steps of Lanczos from
// a Gaussian start, or +Inf if ctx ends. It estimates the top eigenvalue from
// below. Lost orthogonality only repeats Ritz values, so none is restored.
func (p *Prover) ritzValue(ctx context.Context, n, steps int, multiply product) float64 {
	return p.ritzValueUntil(ctx, n, []int{steps}, multiply, func(float64, int) bool { return true })
}

// ritzValueUntil is ritzValue for the first of the rising checkpoints at which done
// agrees, or else for the last.
func (p *Prover) ritzValueUntil(ctx context.Context, n int, checkpoints []int, multiply product, done func(ritz float64, steps int) bool) float64 {
	steps := checkpoints[len(checkpoints)-1]
	previous, current, next := make([]float64, n), make([]float64, n), make([]float64, n)
	for i := range current {
		current[i] = p.rng.NormFloat64()
	}
	kernel.Scale(current, 1/math.Sqrt(kernel.Dot(current, current)), current)
	diagonal, subdiagonal := make([]float64, 0, steps), make([]float64, 1, steps+1)
	for step := range steps {
		if ctx.Err() != nil {
			return math.Inf(1)
		}
		multiply(next, current)
		kernel.Axpy(next, -subdiagonal[step], previous)
		alpha := kernel.Dot(current, next)
		kernel.Axpy(next, -alpha, current)
		beta := math.Sqrt(kernel.Dot(next, next))
		diagonal, subdiagonal = append(diagonal, alpha), append(subdiagonal, beta)
		if !(beta > 1e-150) {
			break
		}
		if step+1 == checkpoints[0] {
			if ritz := topOfTridiagonal(diagonal, subdiagonal); done(ritz, step+1) {
				return ritz
			}
			checkpoints = checkpoints[1:]
		}
		kernel.Scale(next, 1/beta, next)
		previous, current, next = current, next, previous
	}
	return topOfTridiagonal(diagonal, subdiagonal)
}

// topOfTridiagonal bisects for the largest eigenvalue. beside[i] couples rows
// i-1 and i, and has one element more than diagonal.
func topOfTridiagonal(diagonal, subdiagonal []float64) float64 {
	lo, hi := math.Inf(-1), math.Inf(-1)
	for i, d := range diagonal {
		lo, hi = max(lo, d), max(hi, d+subdiagonal[i]+subdiagonal[i+1])
	}
	for range 60 {
		// mid is above every eigenvalue when mid·I − T has only positive pivots.
		mid, pivot := (lo+hi)/2, 1.0
		for i := 0; i < len(diagonal) && pivot > 0; i++ {
			pivot = mid - diagonal[i] - subdiagonal[i]*subdiagonal[i]/pivot
		}
		if pivot > 0 {
			hi = mid
		} else {
			lo = mid
		}
	}
	return hi
}

// lanczosError returns the relative error that the top Ritz value of a positive
// semidefinite matrix exceeds with probability at most risk. Kuczyński
// and Woźniakowski (1992) bound that by 1.648·√n·exp(−√error·(2·steps − 1)).
func lanczosError(n, steps int, risk float64) float64 {
	root := math.Log(1.648*math.Sqrt(float64(n))/risk) / float64(2*steps-1)
	return root * root
}

// lanczosCeiling returns the bound that follows from a Ritz value, for a matrix
// with no eigenvalue below -radius.
func lanczosCeiling(ritz, radius float64, n, steps int, risk float64) float64 {
	return (ritz+radius)/(1-lanczosError(n, steps, risk)) - radius
}

// ceiling returns a number that the top eigenvalue exceeds with probability at
// most attemptRisk a run, for a matrix with no eigenvalue below -radius. It takes
// only the steps needed to get under goal, where a pilot run finds that possible.
func (p *Prover) ceiling(ctx context.Context, multiply product, radius, goal float64) float64 {
	n := p.g.Len()
	usual := int(min(max(2e9/float64(len(p.g.Cols)+20*n), 100), 600))
	estimate, top := goal, math.Inf(1)
	if goal > -radius {
		estimate = p.ritzValue(ctx, n, pilotSteps, multiply)
	}
	// A run may show that the pilot was too hopeful, and then plans the next.
	for try := 0; try < 2 && p.attempts < maxAttempts; try++ {
		steps := usual
		if estimate < goal {
			room := (goal - estimate) / (goal + radius)
			for steps = pilotSteps; steps < 4*usual && lanczosError(n, steps, attemptRisk) > 0.7*room; {
				steps++
			}
		}
		p.attempts++
		estimate = p.ritzValue(ctx, n, steps, multiply) + p.allowance(radius)
		top = min(top, lanczosCeiling(estimate, radius, n, steps, attemptRisk))
		if top < goal || !(estimate < goal) || steps == 4*usual {
			break
		}
	}
	return top
}
