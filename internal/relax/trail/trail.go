// Package trail follows a falling bound, and tells when it has stalled.
package trail

import "math"

// A Trail holds the lowest bound so far at each checkpoint. Its zero value is ready to use.
type Trail struct {
	lows []float64
	// goal is where the bound is to go, and value that of the last iterate.
	goal, value float64
}

// A Stall is a way for a bound to be stuck: it has kept a share of its lead over
// the goal through so many checkpoints. If Near is set, the iterate's value must
// also lie within that share of the lead from the bound, for a slow bound alone
// also shows while an exact relaxation converges.
type Stall struct {
	Share       float64
	Checkpoints int
	Near        float64
}

// Observe adds a checkpoint.
func (t *Trail) Observe(bound, value, goal float64) {
	if len(t.lows) > 0 {
		bound = min(bound, t.Low())
	}
	t.lows, t.value, t.goal = append(t.lows, bound), value, goal
}

// Len returns the number of checkpoints.
func (t *Trail) Len() int { return len(t.lows) }

// Low returns the lowest bound. There must be a checkpoint.
func (t *Trail) Low() float64 { return t.lows[len(t.lows)-1] }

// Lead returns how far that is above the goal.
func (t *Trail) Lead() float64 { return t.Low() - t.goal }

// Shows reports whether the bound is stuck in the given way.
func (t *Trail) Shows(s Stall) bool {
	then := len(t.lows) - 1 - s.Checkpoints
	return then >= 0 && t.Lead() >= s.Share*(t.lows[then]-t.goal) && (s.Near == 0 || math.Abs(t.Low()-t.value) < s.Near*t.Lead())
}
