package main

import (
	"fmt"
	"io"
	"time"

	"github.com/sdpcluster/sdpcluster"
)

// progressLine redraws one line of a terminal.
type progressLine struct {
	terminal io.Writer
	drawnAt  time.Duration
	width    int
}

// redrawEvery also keeps the line from flashing up on a short run.
const redrawEvery = 100 * time.Millisecond

func (l *progressLine) update(p sdpcluster.Progress) {
	if p.Elapsed-l.drawnAt < redrawEvery {
		return
	}
	line := fmt.Sprintf("%.1fs %s k=%d", p.Elapsed.Seconds(), p.Phase, p.K)
	if p.Iteration > 0 {
		line += fmt.Sprintf(" #%d", p.Iteration)
	}
	if p.Phase == sdpcluster.Branching {
		line += fmt.Sprintf("  value %.6g  gap %s  open branches %d", p.Value, percent(p.Gap), p.OpenBranches)
	} else {
		line += fmt.Sprintf("  value %.6g  bound %.6g  gap %s", p.Value, p.Bound, percent(p.Gap))
	}
	// A line that wraps could not be drawn over.
	const narrowest = 79
	line = line[:min(len(line), narrowest)]
	fmt.Fprintf(l.terminal, "\r%-*s", l.width, line)
	l.drawnAt, l.width = p.Elapsed, len(line)
}

func (l *progressLine) clear() {
	if l.width > 0 {
		fmt.Fprintf(l.terminal, "\r%*s\r", l.width, "")
	}
}
