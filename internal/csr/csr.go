// Package csr lets this module's builders hand finished rows to linalg without
// the checks of linalg.NewSparseCSR. The check for symmetry reads memory at
// random, and would be a third of the time to read a large edge list.
package csr

// Adopt returns a *linalg.Sparse with the given storage, which must be valid
// and symmetric by construction. Package linalg sets it, since it alone knows
// the type.
var Adopt func(n int, rowStart []int, cols []int32, values []float64) any
