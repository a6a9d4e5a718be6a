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

	links
	small

	// Either w or squares is set.
	w       linalg.Matrix
	squares *squares

	weights     *graph.Source
	loops       []float64 // see loopRatios
	edgeRowNorm float64
	// posed is the last problem made of w. The next may share its graph.
	posed *Source
}

// FromWeights returns the input with the given masses and weights, which
// kkt.NewProblem must accept.
func FromWeights(w linalg.Matrix, mass []float64) (*Input, error) {
	if err := checkMassRatio(mass); err != nil {
		return nil, err
	}
	weights := graph.NewSource(w, mass, 0)
	if !inRange(weights) {
		return nil, ErrOutOfRange
	}
	in := &Input{Mass: mass, Edges: weights.Edges, w: w, weights: weights}
	in.loops, in.edgeRowNorm = loopRatios(weights, mass)
	return in, nil
}

func checkMassRatio(mass []float64) error {
	if least, most := slices.Min(mass), slices.Max(mass); most/maxMassRatio > least {
		return fmt.Errorf("the masses, or weights, of nodes %d and %d differ by a factor of over %g", slices.Index(mass, least), slices.Index(mass, most), maxMassRatio)
	}
	return nil
}

// inRange refuses a subnormal unit: it has lost digits, and every bound would lose them too.
func inRange(weights *graph.Source) bool {
	return isUsable(weights.WeightUnit/weights.MassUnit, weights.MassUnit)
}

func isUsable(unit, massUnit float64) bool {
	return (unit >= 0x1p-1022 || massUnit == 1) && !math.IsInf(unit, 0)
}

// InRange reports whether the unit is still usable, now that links and limits have taken weights away.
func (src *Source) InRange() bool { return src.IsKMeans() || isUsable(src.Unit, src.massUnit) }

// Len returns the number of nodes.
func (in *Input) Len() int { return len(in.Mass) }

// Pose returns the problem of clustering the input by the given rules.
func (in *Input) Pose(rules Rules, threads int) *Source {
	src := rules.pose(in, rules, threads)
	src.CallersMass = in.Mass
	return src
}

// newSource returns the source whose weights between the groups are those given.
func (in *Input) newSource(weights *graph.Source) *Source {
	src := &Source{
		Problem: in.groups, Unit: weights.WeightUnit / weights.MassUnit, Signed: weights.IsSigned(),
		NodeOf: in.nodeOf, massUnit: weights.MassUnit,
	}
	src.Weights = weights.Graph()
	return src
}

// Similarities returns the graph whose spectrum hints at the number of clusters.
func (in *Input) Similarities(threads int) *graph.Graph {
	if in.squares != nil {
		return graph.NewSource(in.squares.gram(threads), in.scaledMass(), 0).Graph()
	}
	return in.Pose(Rules{Objective: Ratio(in.Len(), false)}, threads).Graph()
}

// Part returns the input and the rules for finding k clusters among some of p's
// nodes, which are in rising order; and what the input's 1 is worth in p. The input
// is nil if float64 cannot hold it.
func (p Problem) Part(nodes []int32, k int) (in *Input, rules Rules, unit float64, err error) {
	rules = p.Rules
	rules.K = k
	if c, ok := p.Weights.(*coordinates); ok && c.Columns() > 0 && p.Count == nil && len(p.Apart) == 0 {
		in, err = FromItems(c.Part(nodes))
		unit = 1 / c.unit
	} else {
		in, err = p.listedPart(nodes)
		unit = 1
	}
	if errors.Is(err, ErrOutOfRange) {
		err = nil
	}
	return in, rules, unit, err
}

func (p Problem) listedPart(nodes []int32) (*Input, error) {
	groups := slices.Repeat([]int32{graph.Unassigned}, p.Len())
	for at, i := range nodes {
		groups[i] = int32(at)
	}
	part := p.Contract(groups, len(nodes))
	w, err := part.Graph().Matrix()
	if err != nil {
		return nil, err
	}
	in, err := FromWeights(w, part.Masses())
	if err == nil {
		in.groups = Problem{Count: part.Count, Apart: part.Apart}
	}
	return in, err
}
