// Package kkt states the semidefinite relaxation of graph clustering, bounds
// its optimum from any dual point, and checks the conditions for optimality
// (Theorem 4 of Pirinen and Ames, JMLR 20, 2019, extended to node masses).
//
// Given symmetric weights W, positive masses m and a number of clusters k, let
// s = √m and A[i,j] = W[i,j]/(s[i]·s[j]). The relaxation is
//
//	maximise Tr(AX)  subject to  Xs ≤ s,  Tr X = k,  X ≥ 0,  X ⪰ 0
//
// with Xs = s when every node must be assigned. Each clustering gives a
// feasible X whose objective is the clustering's value, so an upper bound on
// the relaxation holds for every clustering.
package kkt

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/linalg"
)

// A Problem is one instance of the relaxation. It never changes, so any number
// of goroutines may share it.
type Problem struct {
	w         linalg.Matrix
	k         int
	mass      []float64
	roots     []float64
	assignAll bool
}

// NewProblem returns the problem of finding k clusters in the graph w. A nil
// mass gives every node mass 1. With assignAll, no node may stay unassigned.
//
// The problem keeps w, which the caller must not change afterwards. It is an
// error if w is empty, not square, not exactly symmetric or not finite, if k is
// not in 1..n, if a mass is not positive, or if sums of these would overflow.
func NewProblem(w linalg.Matrix, k int, mass []float64, assignAll bool) (*Problem, error) {
	n, magnitude, err := checkWeights(w)
	if err != nil {
		return nil, err
	}
	if k < 1 || k > n {
		return nil, fmt.Errorf("k is %d, but must be between 1 and the number of nodes, %d", k, n)
	}
	if mass == nil {
		mass = slices.Repeat([]float64{1}, n)
	} else {
		mass = slices.Clone(mass)
	}
	if err := checkMasses(mass, n, magnitude); err != nil {
		return nil, err
	}
	roots := make([]float64, n)
	for i, m := range mass {
		roots[i] = math.Sqrt(m)
	}
	return &Problem{w: w, k: k, mass: mass, roots: roots, assignAll: assignAll}, nil
}

// regularization is the share of the mean degree added to each node's mass. It
// keeps isolated nodes' masses positive.
const regularization = 0.02

// NormalizedMasses returns the masses of the normalized objective: each node's
// weighted degree plus 2% of the mean degree, or ones if w is all zeros. It is
// an error if a weight is negative, or if [NewProblem] would refuse w.
func NormalizedMasses(w linalg.Matrix) ([]float64, error) {
	n, total, err := checkWeights(w)
	if err != nil {
		return nil, err
	}
	if total == 0 {
		return slices.Repeat([]float64{1}, n), nil
	}
	mass := make([]float64, n)
	for i := range mass {
		row := storedRow(w, i)
		degree := 0.0
		for at, v := range row.values {
			if v < 0 {
				return nil, fmt.Errorf("weight (%d, %d) is %g, but the normalized objective needs nonnegative weights", i, row.column(at), v)
			}
			degree += v
		}
		mass[i] = degree + regularization*(total/float64(n))
		if mass[i] < smallestNormal {
			return nil, errors.New("the weights are too small to normalize: scale them up")
		}
	}
	return mass, nil
}

// N returns the number of nodes.
func (p *Problem) N() int { return len(p.mass) }

// K returns the number of clusters.
func (p *Problem) K() int { return p.k }

// AssignAll reports whether every node must belong to a cluster.
func (p *Problem) AssignAll() bool { return p.assignAll }

// Weights returns W. The caller must not change it.
func (p *Problem) Weights() linalg.Matrix { return p.w }

// Masses returns m. The caller must not change it.
func (p *Problem) Masses() []float64 { return p.mass }

// Roots returns s = √m. The caller must not change it.
func (p *Problem) Roots() []float64 { return p.roots }

// Row writes the first len(dst) entries of row i of A to dst. A dst of length
// i+1 receives the row's part of the lower triangle.
func (p *Problem) Row(dst []float64, i int) {
	row, s := storedRow(p.w, i), p.roots
	clear(dst)
	for at, v := range row.values {
		j := row.column(at)
		if j >= len(dst) {
			break
		}
		dst[j] = v / (s[i] * s[j])
	}
}

// Scale returns a positive number that grows in proportion to A, against which
// residuals are measured: A's largest entry or, if none is positive, about the
// geometric mean of the nonzero magnitudes, or 1 if A = 0. A few hugely negative
// weights, which only forbid pairs, barely change it. It reads all of W.
func (p *Problem) Scale() float64 {
	var largest, exponents, negatives float64
	for i, si := range p.roots {
		row := storedRow(p.w, i)
		for at, v := range row.values {
			j := row.column(at)
			if j > i {
				break
			}
			if a := v / (si * p.roots[j]); a > largest {
				largest = a
			} else if largest == 0 && a < 0 {
				exponents += math.Logb(a)
				negatives++
			}
		}
	}
	switch {
	case largest > 0:
		return largest
	case negatives > 0:
		return math.Ldexp(1, int(math.Floor(exponents/negatives)))
	}
	return 1
}

// A row holds the stored entries of one row of W, in column order.
type row struct {
	columns []int32 // nil for a dense row
	values  []float64
}

func storedRow(w linalg.Matrix, i int) row {
	if sparse, ok := w.(*linalg.Sparse); ok {
		columns, values := sparse.Row(i)
		return row{columns, values}
	}
	return row{values: w.(*linalg.Dense).Row(i)}
}

// column returns the column of r.values[at].
func (r row) column(at int) int {
	if r.columns == nil {
		return at
	}
	return int(r.columns[at])
}
