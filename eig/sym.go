package eig

import (
	"context"
	"errors"
	"math"
	"slices"
	"sort"

	"github.com/sdpcluster/sdpcluster/internal/compute/parallel"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// Sym returns the eigenvalues of the symmetric matrix a, ascending, and its
// eigenvectors as the matching columns of an orthogonal matrix. It leaves a
// untouched, and uses up to GOMAXPROCS threads.
func Sym(a *linalg.Dense) (values []float64, vectors *linalg.Dense, err error) {
	if n, err := squareOrder(a); err == nil && n <= smallOrder {
		return smallSym(a, n) // making a Solver would double the time
	}
	return upperPairs(a, func(values []float64) int { return len(values) })
}

// Values is like [Sym], but skips the vectors.
func Values(a *linalg.Dense) ([]float64, error) {
	n, err := squareOrder(a)
	if err != nil {
		return nil, err
	}
	values, err := singleUse(n).Values(context.Background(), a)
	return slices.Clone(values), err
}

// Top is like [Sym], but returns only the r largest eigenvalues, still
// ascending, and their n×r vectors. An r outside 0 to n is an error.
func Top(a *linalg.Dense, r int) (values []float64, vectors *linalg.Dense, err error) {
	return upperPairs(a, func([]float64) int { return r })
}

// Above is like [Top], for the eigenvalues greater than threshold.
func Above(a *linalg.Dense, threshold float64) (values []float64, vectors *linalg.Dense, err error) {
	if math.IsNaN(threshold) {
		return nil, nil, errors.New("eig: the threshold is NaN")
	}
	return upperPairs(a, func(values []float64) int {
		return len(values) - sort.Search(len(values), func(i int) bool { return values[i] > threshold })
	})
}

// upperPairs returns as many of the top pairs as count picks, in storage that
// does not keep a large solver alive.
func upperPairs(a *linalg.Dense, count func(values []float64) int) ([]float64, *linalg.Dense, error) {
	n, err := squareOrder(a)
	if err != nil {
		return nil, nil, err
	}
	s := singleUse(n)
	values, err := s.Values(context.Background(), a)
	if err != nil {
		return nil, nil, err
	}
	r := count(values)
	borrowed, err := s.Vectors(context.Background(), r)
	if err != nil {
		return nil, nil, err
	}
	vectors := borrowed.View(0, 0, n, r)
	if r < n/2 {
		vectors = vectors.Clone()
	}
	return slices.Clone(values[n-r:]), vectors, nil
}

func singleUse(n int) *Solver { return newSolver(n, linalg.NewWorkspace(usefulThreads(n))) }

// usefulThreads gives each thread at least two panels of a single solve, which
// must repay starting it.
func usefulThreads(n int) int { return max(1, min(parallel.Threads(0), n/(2*panelWidth))) }
