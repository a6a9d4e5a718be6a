package sdpcluster

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/kkt"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// Products of two masses and their squares must stay within range.
const maxMassRatio = 1e50

// An input is a checked graph with its options, whatever k is.
type input struct {
	opts Options
	mass []float64
	src  *graph.Source
	// unit turns a value on the source's graph into the caller's.
	unit float64
}

// nodeCount returns the number of rows of w.
func nodeCount(w linalg.Matrix) (int, error) {
	if w == nil || w == (*linalg.Dense)(nil) || w == (*linalg.Sparse)(nil) {
		return 0, errors.New("the weight matrix is nil")
	}
	n, _ := w.Dims()
	return n, nil
}

func newInput(w linalg.Matrix, k int, opts Options) (*input, error) {
	n, err := nodeCount(w)
	if err != nil {
		return nil, err
	}
	if opts, err = opts.withDefaults(n); err != nil {
		return nil, err
	}
	problem, err := kkt.NewProblem(w, k, opts.Masses, opts.AssignAll)
	if err != nil {
		return nil, err
	}
	mass := slices.Clone(problem.Masses())
	if opts.Objective == Normalized {
		if mass, err = kkt.NormalizedMasses(w); err != nil {
			return nil, err
		}
	}
	if least, most := slices.Min(mass), slices.Max(mass); most/maxMassRatio > least {
		return nil, fmt.Errorf("the masses of nodes %d and %d differ by a factor of over %g", slices.Index(mass, least), slices.Index(mass, most), maxMassRatio)
	}
	src := graph.NewSource(w, mass)
	in := &input{opts: opts, mass: mass, src: src, unit: src.WeightUnit / src.MassUnit}
	// A subnormal quotient has lost digits, and every bound would lose them too.
	if in.unit < 0x1p-1022 && src.MassUnit != 1 || math.IsInf(in.unit, 0) {
		return nil, errOutOfRange
	}
	return in, nil
}

var errOutOfRange = errors.New("the objective is outside the range of float64; rescale the weights")
