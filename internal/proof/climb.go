package proof

import (
	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
)

// A landscape returns its height at x and writes the gradient. It may first move
// x onto its domain.
type landscape func(x, gradient []float64) float64

// A climber maximises by L-BFGS, which copes with a few very steep directions.
type climber struct {
	x, gradient       []float64
	lastX, lastSlope  []float64
	direction         []float64
	moves, bends      [][]float64 // the latest changes in x and in minus the gradient, oldest first
	curvatures, parts []float64
	stride            float64 // the inverse of the curvature where nothing else is known
}

// climberMemory is how many moves are remembered. Each costs four passes a step.
const climberMemory = 3

func newClimber(x []float64, stride float64) *climber {
	like := func() []float64 { return make([]float64, len(x)) }
	return &climber{x: x, gradient: like(), lastX: like(), lastSlope: like(), direction: like(), parts: make([]float64, climberMemory), stride: stride}
}

// climb evaluates f at most the given number of times, and returns the last
// height. It leaves x at the last point evaluated.
func (c *climber) climb(f landscape, evaluations int) float64 {
	const sufficient, retreat = 1e-4, 0.25
	height := f(c.x, c.gradient)
	for evaluations--; evaluations > 0; {
		slope, last := c.aim(), height
		if !(slope > 0) {
			break
		}
		copy(c.lastX, c.x)
		c.gradient, c.lastSlope = c.lastSlope, c.gradient
		// A step that has begun is finished, unless it shrinks to nothing.
		for step := 1.0; step > 1e-6; step *= retreat {
			kernel.Axpy(c.x, step, c.direction)
			evaluations--
			if height = f(c.x, c.gradient); height >= last+sufficient*step*slope {
				c.remember()
				break
			}
			copy(c.x, c.lastX)
		}
		if !(height > last) {
			return f(c.x, c.gradient)
		}
	}
	return height
}

// aim sets the direction, and returns the slope along it.
func (c *climber) aim() float64 {
	d := c.direction
	copy(d, c.gradient)
	for at := len(c.moves) - 1; at >= 0; at-- {
		c.parts[at] = kernel.Dot(c.moves[at], d) / c.curvatures[at]
		kernel.Axpy(d, -c.parts[at], c.bends[at])
	}
	kernel.Scale(d, c.stride, d)
	for at, move := range c.moves {
		kernel.Axpy(d, c.parts[at]-kernel.Dot(c.bends[at], d)/c.curvatures[at], move)
	}
	return kernel.Dot(d, c.gradient)
}

// remember files the last step, if the landscape bent down along it.
func (c *climber) remember() {
	move, bend := c.lastX, c.lastSlope
	kernel.Axpy(move, -1, c.x)
	kernel.Scale(move, -1, move)
	kernel.Axpy(bend, -1, c.gradient)
	curvature := kernel.Dot(move, bend)
	if !(curvature > 0) {
		return
	}
	c.stride = curvature / kernel.Dot(bend, bend)
	c.moves, c.bends, c.curvatures = append(c.moves, move), append(c.bends, bend), append(c.curvatures, curvature)
	if len(c.moves) <= climberMemory {
		c.lastX, c.lastSlope = make([]float64, len(move)), make([]float64, len(move))
		return
	}
	c.lastX, c.lastSlope = c.moves[0], c.bends[0]
	c.moves, c.bends, c.curvatures = c.moves[1:], c.bends[1:], c.curvatures[1:]
}
