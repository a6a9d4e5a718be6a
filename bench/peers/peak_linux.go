package main

import (
	"os"
	"syscall"
)

// peakBytes returns the largest resident size of a finished process. Linux
// starts that at the size of the parent, so peers must stay smaller.
func peakBytes(state *os.ProcessState) float64 {
	return 1024 * float64(state.SysUsage().(*syscall.Rusage).Maxrss)
}
