package main

import (
	"fmt"
	"io"
	"os"
	"time"
)

// A meter shows how far a study has come: on one line of a terminal, or now and
// then in a log.
type meter struct {
	w                    io.Writer
	terminal             bool
	resumed, done, total int
	start, shown         time.Time
}

func newMeter(w io.Writer, done, total int) *meter {
	m := &meter{w: w, resumed: done, done: done, total: total, start: time.Now()}
	if file, ok := w.(*os.File); ok {
		info, err := file.Stat()
		m.terminal = err == nil && info.Mode()&os.ModeCharDevice != 0
	}
	if done > 0 {
		fmt.Fprintf(w, "resuming: %d of %d trials are done\n", done, total)
	}
	return m
}

func (m *meter) tick() {
	const logEvery = 10 * time.Second
	m.done++
	switch line := m.line(time.Since(m.start)); {
	case m.terminal:
		fmt.Fprintf(m.w, "\r%-70s", line)
	case time.Since(m.shown) >= logEvery || m.done == m.total:
		fmt.Fprintln(m.w, line)
		m.shown = time.Now()
	}
}

func (m *meter) line(elapsed time.Duration) string {
	left := time.Duration(float64(elapsed) * float64(m.total-m.done) / float64(m.done-m.resumed))
	return fmt.Sprintf("%d of %d trials, %v spent, about %v left", m.done, m.total, elapsed.Round(time.Second), left.Round(time.Second))
}

func (m *meter) finish() {
	if m.terminal && m.done > m.resumed {
		fmt.Fprintln(m.w)
	}
}
