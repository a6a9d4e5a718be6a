// Package tailoff detects tailing off, as cutting-plane methods call it: an upper bound that still
// falls, but too slowly to reach its goal.
package tailoff

import "math"

// A History holds the lowest bound so far at each checkpoint. Its zero value is ready to use.
type History struct {
	lows []float64
	// goal is where the bound is to go, and value that of the last iterate.
	goal, value float64
}

// A Stall is a way for a bound to be stuck: it has kept a share of its gap to
// the goal through so many checkpoints. If Near is set, the iterate's value must
// also lie within that share of the gap from the bound, for a slow bound alone
// also shows while an exact relaxation converges.
type Stall struct {
	Share       float64
	Checkpoints int
	Near        float64
}

// Observe adds a checkpoint.
func (h *History) Observe(bound, value, goal float64) {
	if len(h.lows) > 0 {
		bound = min(bound, h.Low())
	}
	h.lows, h.value, h.goal = append(h.lows, bound), value, goal
}

// Len returns the number of checkpoints.
func (h *History) Len() int { return len(h.lows) }

// Low returns the lowest bound. There must be a checkpoint.
func (h *History) Low() float64 { return h.lows[len(h.lows)-1] }

// Gap returns how far that is above the goal.
func (h *History) Gap() float64 { return h.Low() - h.goal }

// Shows reports whether the bound is stuck in the given way.
func (h *History) Shows(s Stall) bool {
	then := len(h.lows) - 1 - s.Checkpoints
	return then >= 0 && h.Gap() >= s.Share*(h.lows[then]-h.goal) && (s.Near == 0 || math.Abs(h.Low()-h.value) < s.Near*h.Gap())
}
