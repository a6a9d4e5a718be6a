package solve

import (
	"context"
	"errors"
	"time"
)

// withDeadline returns a context that also ends at the given time, unless that is zero.
func withDeadline(ctx context.Context, at time.Time) context.Context {
	if at.IsZero() {
		return ctx
	}
	return deadline{ctx, at}
}

// A deadline ends a context by the clock. Unlike context.WithDeadline it needs
// no timer, which never fires while a single-threaded program computes. All the
// loops beneath poll Err.
type deadline struct {
	context.Context
	at time.Time
}

func (d deadline) Err() error {
	if err := d.Context.Err(); err != nil || time.Now().Before(d.at) {
		return err
	}
	return context.DeadlineExceeded
}

// interruption returns why ctx ended.
func interruption(ctx context.Context) Status {
	if errors.Is(ctx.Err(), context.DeadlineExceeded) {
		return TimeLimit
	}
	return Canceled
}
