//go:build !linux

package kernel

import "testing"

// fenced returns n values. Only on Linux does an access after them fault.
func fenced(_ *testing.T, n int) []float64 { return make([]float64, n) }
