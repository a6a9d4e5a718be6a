package main

import (
	"fmt"
	"io"
	"strings"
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
	switch p.Phase {
	case sdpcluster.Branching:
		line += fmt.Sprintf("  value %.6g  gap %s  open branches %d", p.Value, percent(p.Gap), p.OpenBranches)
	case sdpcluster.Covering:
		line = fmt.Sprintf("%.1fs k=%d bounding %s gap %s; -method quick skips this", p.Elapsed.Seconds(), p.K, bar(p.SolvedSubsets, p.Subsets), percent(p.Gap))
	default:
		line += fmt.Sprintf("  value %.6g  bound %.6g  gap %s", p.Value, p.Bound, percent(p.Gap))
	}
	// A line that wraps could not be drawn over.
	const narrowest = 79
	line = line[:min(len(line), narrowest)]
	fmt.Fprintf(l.terminal, "\r%-*s", l.width, line)
	l.drawnAt, l.width = p.Elapsed, len(line)
}

func bar(done, total int) string {
	const width = 12
	filled := min(width*done/max(total, 1), width)
	return "[" + strings.Repeat("#", filled) + strings.Repeat("-", width-filled) + "]"
}

func (l *progressLine) clear() {
	if l.width > 0 {
		fmt.Fprintf(l.terminal, "\r%*s\r", l.width, "")
	}
}
