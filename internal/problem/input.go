package problem

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// Products of two masses and their squares must stay within range.
const maxMassRatio = 1e50

// ErrOutOfRange reports an objective that float64 cannot hold.
var ErrOutOfRange = errors.New("the objective is outside the range of float64; rescale the weights")

// An Input is what a caller gave, checked, whatever k is. One goroutine uses it at a time.
type Input struct {
	Mass []float64
	// Edges is at least the number of elements that the graph will store.
	Edges int

	weights *graph.Source
	g       *graph.Graph // made on demand
}

// FromWeights returns the input with the given masses and weights, which
// kkt.NewProblem must accept.
func FromWeights(w linalg.Matrix, mass []float64) (*Input, error) {
	if least, most := slices.Min(mass), slices.Max(mass); most/maxMassRatio > least {
		return nil, fmt.Errorf("the masses of nodes %d and %d differ by a factor of over %g", slices.Index(mass, least), slices.Index(mass, most), maxMassRatio)
	}
	weights := graph.NewSource(w, mass)
	if !inRange(weights) {
		return nil, ErrOutOfRange
	}
	return &Input{Mass: mass, Edges: weights.Edges, weights: weights}, nil
}

// inRange refuses a subnormal unit: it has lost digits, and every bound would lose them too.
func inRange(weights *graph.Source) bool {
	unit := weights.WeightUnit / weights.MassUnit
	return (unit >= 0x1p-1022 || weights.MassUnit == 1) && !math.IsInf(unit, 0)
}

// Len returns the number of nodes.
func (in *Input) Len() int { return len(in.Mass) }

// Pose returns the problem of clustering the input by the given rules.
func (in *Input) Pose(rules Rules) *Source {
	if in.g == nil {
		in.g = in.weights.Graph()
	}
	return newSource(Problem{in.g, rules}, in.weights)
}
