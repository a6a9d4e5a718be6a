// Package spg minimises a smooth function over a closed convex set by the
// nonmonotone spectral projected gradient method (SPG2 of Birgin, Martínez and
// Raydan, 2000).
//
// Each iteration projects one gradient step, whose length is Barzilai and
// Borwein's estimate of the inverse curvature, and backtracks along the segment
// to that point until the value is below the worst of the last few. It needs
// only gradients and projections, and memory for four vectors.
package spg

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
)

// A Problem is a function to minimise and the set to minimise it over.
type Problem struct {
	// Func returns the value at x and writes the gradient there to grad. It must
	// not change or keep x. It may return +Inf or NaN outside its domain, except
	// at the starting point.
	Func func(grad, x []float64) float64
	// Project replaces x with the nearest point of the set. Nil means that there
	// are no constraints.
	Project func(x []float64)
	// Residual measures how far x, where the gradient is grad, is from optimal.
	// Nil means the largest magnitude in Project(x − grad) − x.
	Residual func(x, grad []float64) float64
}

// Settings control a minimisation. A zero field takes its default.
type Settings struct {
	// Tol is the residual at which to stop. The default is 1e-8.
	Tol float64
	// MaxIter limits the iterations. The default is 10,000.
	MaxIter int
	// Step is the length of the first gradient step, ideally the inverse of the
	// curvature. The default is the inverse of the gradient's largest magnitude.
	Step float64
}

// A Status says why a minimisation ended.
type Status int

// The ways in which a minimisation ends.
const (
	Converged      Status = iota // the residual is at most Tol
	IterationLimit               // MaxIter iterations have run
	Stalled                      // rounding, or a wrong gradient, stops all progress
	Canceled                     // the context ended
)

// String returns the status in lower-case words.
func (s Status) String() string {
	names := [...]string{"converged", "iteration limit", "stalled", "canceled"}
	if s < 0 || int(s) >= len(names) {
		return fmt.Sprintf("Status(%d)", int(s))
	}
	return names[s]
}

// A Result describes the point at which a minimisation ended.
type Result struct {
	Value       float64 // the function's value
	Residual    float64 // see Problem.Residual
	Iterations  int     // steps taken
	Evaluations int     // calls of Problem.Func
	Status      Status
}

const (
	defaultTol     = 1e-8
	defaultMaxIter = 10_000
	// memory is the number of recent values whose worst a new one must beat.
	memory = 10
	// sufficientDecrease is the share of the predicted decrease that a step must achieve.
	sufficientDecrease = 1e-4
	// noise is the relative error assumed in a value. Near a minimum, values
	// stop showing progress long before gradients do.
	noise = 1e-14
	// growth multiplies the step where the curvature is not positive.
	growth = 4
	// maxBacktracks shortens a step by a factor of at least 2⁶⁰.
	maxBacktracks = 60
)

// Minimize is [Solver.Minimize] on a new Solver.
func Minimize(ctx context.Context, p Problem, x []float64, s Settings) (Result, error) {
	return NewSolver(len(x)).Minimize(ctx, p, x, s)
}

// A Solver holds the vectors of the method, so that repeated minimisations
// allocate nothing. One goroutine uses it at a time.
type Solver struct {
	grad, direction, trial, trialGrad []float64
}

// NewSolver returns a solver with room for n variables. It grows if given more.
func NewSolver(n int) *Solver {
	s := new(Solver)
	s.resize(max(n, 0))
	return s
}

func (s *Solver) resize(n int) {
	for _, v := range [...]*[]float64{&s.grad, &s.direction, &s.trial, &s.trialGrad} {
		*v = slices.Grow((*v)[:0], n)[:n]
	}
}

// Minimize starts from the projection of x and leaves the last iterate in x.
// Reaching a limit or being canceled is a status. It is an error if a setting is
// negative, or if the function or its gradient is not finite at the start.
func (s *Solver) Minimize(ctx context.Context, p Problem, x []float64, settings Settings) (Result, error) {
	if err := settings.complete(); err != nil {
		return Result{}, err
	}
	if p.Func == nil {
		return Result{}, errors.New("spg: Problem.Func is nil")
	}
	s.resize(len(x))
	p.project(x)
	r := Result{Value: p.Func(s.grad, x), Evaluations: 1}
	if !finite(r.Value, s.grad) {
		return Result{}, errors.New("spg: the function or its gradient is not finite at the starting point")
	}
	step := settings.Step
	if step == 0 {
		step = 1 / max(maxMagnitude(s.grad), 0x1p-1000)
	}
	var recent [memory]float64
	for ; ; r.Iterations++ {
		recent[r.Iterations%memory] = r.Value
		switch r.Residual = s.residual(p, x); {
		case r.Residual <= settings.Tol:
			r.Status = Converged
		case r.Iterations == settings.MaxIter:
			r.Status = IterationLimit
		case !s.search(ctx, p, x, step, slices.Max(recent[:min(r.Iterations+1, memory)]), &r):
			r.Status = Stalled
			if ctx.Err() != nil {
				r.Status = Canceled
			}
		default:
			step = s.accept(x, step)
			continue
		}
		return r, nil
	}
}

// complete validates the settings and fills in the defaults.
func (s *Settings) complete() error {
	if !(s.Tol >= 0) || s.MaxIter < 0 || !(s.Step >= 0) || math.IsInf(s.Step, 0) {
		return fmt.Errorf("spg: Tol %g, MaxIter %d and Step %g must be nonnegative, and Step finite", s.Tol, s.MaxIter, s.Step)
	}
	if s.Tol == 0 {
		s.Tol = defaultTol
	}
	if s.MaxIter == 0 {
		s.MaxIter = defaultMaxIter
	}
	return nil
}

func (p Problem) project(x []float64) {
	if p.Project != nil {
		p.Project(x)
	}
}

func (s *Solver) residual(p Problem, x []float64) float64 {
	switch {
	case p.Residual != nil:
		return p.Residual(x, s.grad)
	case p.Project == nil:
		return maxMagnitude(s.grad)
	}
	s.aim(p, x, 1)
	return maxMagnitude(s.direction)
}

// aim sets trial to the projected gradient step from x and direction to
// trial − x, and returns the slope along it.
func (s *Solver) aim(p Problem, x []float64, step float64) (slope float64) {
	for i, g := range s.grad {
		s.trial[i] = x[i] - step*g
	}
	p.project(s.trial)
	for i, g := range s.grad {
		s.direction[i] = s.trial[i] - x[i]
		slope += g * s.direction[i]
	}
	return slope
}

// search looks for a point whose value is sufficiently below ceiling. If it finds
// one, it leaves it in trial, its gradient in trialGrad and its value in r.
func (s *Solver) search(ctx context.Context, p Problem, x []float64, step, ceiling float64, r *Result) bool {
	slope, length := s.aim(p, x, step), 1.0
	for range maxBacktracks {
		if ctx.Err() != nil || slices.Equal(s.trial, x) {
			return false
		}
		value := p.Func(s.trialGrad, s.trial)
		r.Evaluations++
		if value <= ceiling+sufficientDecrease*length*slope+noise*math.Abs(ceiling) && finite(value, s.trialGrad) {
			r.Value = value
			return true
		}
		length *= shortening(length*slope, value-r.Value)
		for i, d := range s.direction {
			s.trial[i] = x[i] + length*d
		}
	}
	return false
}

// shortening returns the minimiser, kept within [0.1, 0.5], of the parabola that
// starts with the given slope and has risen by rise at 1.
func shortening(slope, rise float64) float64 {
	if t := -slope / (2 * (rise - slope)); t > 0.1 {
		return min(t, 0.5)
	}
	return 0.1
}

// accept moves x to the trial point and returns the next step length.
func (s *Solver) accept(x []float64, step float64) float64 {
	var squared, curvature float64
	for i, next := range s.trial {
		move := next - x[i]
		squared += move * move
		curvature += move * (s.trialGrad[i] - s.grad[i])
		x[i] = next
	}
	s.grad, s.trialGrad = s.trialGrad, s.grad
	// Limits relative to the last step keep the method free of scale.
	const widest = 1e10
	if next := squared / curvature; curvature > 0 && next > 0 {
		return min(next, widest*step, math.MaxFloat64)
	}
	return min(growth*step, math.MaxFloat64)
}

func maxMagnitude(x []float64) float64 {
	largest := 0.0
	for _, v := range x {
		largest = max(largest, math.Abs(v))
	}
	return largest
}

func finite(value float64, grad []float64) bool {
	return max(math.Abs(value), maxMagnitude(grad)) <= math.MaxFloat64
}
