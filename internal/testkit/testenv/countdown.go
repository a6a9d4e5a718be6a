package testenv

import (
	"context"
	"sync/atomic"
)

// A Countdown is a context that ends once it has been polled a given number of times,
// so that a test can interrupt work at each place where it looks.
type Countdown struct {
	context.Context
	allowed int
	polls   atomic.Int64
}

// CancelAfter returns a context whose Err is nil for so many calls, and context.Canceled from then on.
func CancelAfter(parent context.Context, polls int) *Countdown {
	return &Countdown{Context: parent, allowed: polls}
}

func (c *Countdown) Err() error {
	if c.polls.Add(1) > int64(c.allowed) {
		return context.Canceled
	}
	return nil
}

// Polls returns how often Err has been called.
func (c *Countdown) Polls() int { return int(c.polls.Load()) }

// Ended reports whether any of those calls was told to stop.
func (c *Countdown) Ended() bool { return c.Polls() > c.allowed }
