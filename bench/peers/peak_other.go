//go:build !linux

package main

import "os"

// peakBytes returns 0: the peak is not measured on this system.
func peakBytes(*os.ProcessState) float64 { return 0 }
