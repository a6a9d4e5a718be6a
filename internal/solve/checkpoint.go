package solve

import (
	"context"
	"time"
)

// Unless the caller sets an interval, checkpoints come this often, or wait for so
// many times as long as the last one took.
const checkpointInterval, checkpointPatience = 30 * time.Second, 33

// saveIfDue hands over a proof of the incumbent. It changes nothing that the work
// reads, so the clock that it goes by has no say in the result.
func (rec *recorder) saveIfDue() {
	if rec.best.Labels == nil || rec.tree == nil && !rec.bound.HasMultipliers() && rec.cover == nil && rec.parts == nil {
		return
	}
	start := time.Now()
	if start.Before(rec.nextSave) {
		return
	}
	// A fault here must not end the work. If it lasts, keepProof reports it.
	if p, err := rec.export(context.Background()); err == nil {
		rec.set.Checkpoint(p)
	}
	rec.putOffSave(time.Since(start))
}

// putOffSave sets the time of the next checkpoint, given what the last one took.
func (rec *recorder) putOffSave(cost time.Duration) {
	wait := rec.set.CheckpointInterval
	if wait == 0 {
		wait = max(checkpointInterval, checkpointPatience*cost)
	}
	rec.nextSave = time.Now().Add(wait)
}
