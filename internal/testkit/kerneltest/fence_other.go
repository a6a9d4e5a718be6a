//go:build !linux

package kerneltest

import "testing"

// fenced returns n values. Only on Linux does an access after them fault.
func fenced(_ testing.TB, n int) []float64 { return make([]float64, n) }
