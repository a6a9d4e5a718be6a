package sdpcluster

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/kkt"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// An Objective says what a clustering is worth. The first two are Σ W(C, C)/m(C) over k
// clusters, and differ in the nodes' masses. The others are pair sums: they assign every
// node, leave k free, and take size limits and links.
type Objective int

const (
	// Density gives every node mass 1, which is the paper's problem. Where degrees
	// are uneven it finds dense cores and leaves the rest unassigned.
	Density Objective = iota
	// Normalized gives each node its weighted degree plus 2% of the mean degree.
	// It suits most real networks, and needs weights that are not negative.
	Normalized
	// NewmanModularity is the share of the weight inside clusters, less Options.Resolution
	// times the share that the degrees predict. No weight may be negative. A loop counts
	// at both its ends, as in igraph and networkx. Options.Arcs makes it directed, and Options.Sides two-mode.
	NewmanModularity
	// Correlation is Σ W(C, C), over ordered pairs. It suits weights of both signs.
	Correlation
	// CPM, the constant Potts model, is the sum of W − Options.Resolution over the ordered pairs of
	// different nodes within clusters. Its clusters are denser than the resolution, which must be set.
	CPM
)

// A definition says what an Objective is, and which options it takes.
type definition struct {
	name  string
	takes optionSet
	// weighting is that of a pair sum at a resolution. It is nil for a ratio.
	weighting func(resolution float64) problem.Weighting
	// resolution stands for an Options.Resolution of 0.
	resolution float64
	// check refuses weights that have no such value, and masses gives the nodes' own. Either may be nil.
	check  func(linalg.Matrix) error
	masses func(linalg.Matrix) ([]float64, error)
}

type optionSet int

const (
	optionK optionSet = 1 << iota
	optionMasses
	optionResolution
	optionDirections
)

var definitions = [...]definition{
	Density:    {name: "density", takes: optionK | optionMasses},
	Normalized: {name: "normalized", takes: optionK, masses: kkt.NormalizedMasses},
	NewmanModularity: {
		name: "modularity", takes: optionResolution | optionDirections, resolution: 1, check: checkDegrees,
		weighting: func(resolution float64) problem.Weighting { return problem.Modularity{Resolution: resolution} },
	},
	Correlation: {name: "correlation", weighting: func(float64) problem.Weighting { return problem.Correlation{} }},
	CPM: {
		name: "cpm", takes: optionResolution,
		weighting: func(resolution float64) problem.Weighting { return problem.CPM{Resolution: resolution} },
	},
}

var objectiveNames = func() nameList {
	list := nameList{kind: "objective"}
	for _, d := range definitions {
		list.names = append(list.names, d.name)
	}
	return list
}()

// definition returns Density's for an unknown objective, which Options.check refuses.
func (o Objective) definition() definition {
	if objectiveNames.check(int(o)) != nil {
		o = Density
	}
	return definitions[o]
}

func (o Objective) takes(option optionSet) bool { return o.definition().takes&option != 0 }

// String returns "density", "normalized", "modularity", "correlation" or "cpm".
func (o Objective) String() string { return objectiveNames.name(int(o)) }

// MarshalText returns the objective's name.
func (o Objective) MarshalText() ([]byte, error) { return objectiveNames.marshal(int(o)) }

// UnmarshalText sets the objective from its name.
func (o *Objective) UnmarshalText(text []byte) error {
	return objectiveNames.unmarshal(text, (*int)(o))
}

// resolution returns 0 for an objective that has none.
func (o Options) resolution() float64 {
	return cmp.Or(o.Resolution, o.Objective.definition().resolution)
}

// weighting returns that of a pair sum at a resolution, for the given directions.
func (o Options) weighting(resolution float64, d problem.Degrees) problem.Weighting {
	if d.Out != nil {
		return problem.Directed{Resolution: resolution, Out: d.Out, In: d.In}
	}
	return o.Objective.definition().weighting(resolution)
}

// objective returns that of k clusters, unless it leaves k free.
func (o Options) objective(k int, d problem.Degrees) problem.Objective {
	if !o.Objective.takes(optionK) {
		return problem.PairSum(o.weighting(o.resolution(), d))
	}
	return problem.Ratio(k, o.AssignAll || o.Input != Weights)
}

// checkObjective refuses the options that the objective does not take.
func (o Options) checkObjective() error {
	switch takes := o.Objective.takes; {
	case !(o.Resolution >= 0 && o.Resolution <= MaxResolution):
		return fmt.Errorf("the resolution is %g; it must be above 0, and at most %g", o.Resolution, MaxResolution)
	case o.Resolution != 0 && !takes(optionResolution):
		return fmt.Errorf("only modularity and cpm have a resolution, but the objective is %s", o.Objective)
	case o.resolution() == 0 && takes(optionResolution):
		return fmt.Errorf("%s needs Options.Resolution, the density that its clusters must pass", o.Objective)
	case (o.Arcs != nil || o.Sides != nil) && !takes(optionDirections):
		return fmt.Errorf("only modularity has Arcs or Sides, but the objective is %s", o.Objective)
	case o.Levels < 0 || o.Levels > MaxLevels:
		return fmt.Errorf("the levels number %d; they must be from 1 to %d", o.Levels, MaxLevels)
	case o.Levels > 0 && takes(optionK):
		return fmt.Errorf("only modularity, cpm and correlation have Levels, but the objective is %s", o.Objective)
	case o.Input != Weights && !takes(optionK):
		return fmt.Errorf("%s is of a graph's weights, so Options.Input must be Weights", o.Objective)
	case (o.AutoMinSize || o.MinComponent == AutoMinComponent) && !takes(optionK):
		return fmt.Errorf("automatic size limits follow from a k, which %s has not; give MinSize and MinComponent as numbers", o.Objective)
	case (o.Method == ADMM || o.KeepDual) && !takes(optionK):
		return fmt.Errorf("ADMM and KeepDual are for the paper's relaxation, which has a k and %s has not; use Exact and KeepProof", o.Objective)
	}
	return nil
}

// fixedK returns the k of a problem in which some labels have so many clusters.
func (o Options) fixedK(clusters int) int {
	if !o.Objective.takes(optionK) {
		return 0
	}
	return clusters
}

func errFreeK(o Objective) error {
	return fmt.Errorf("%s chooses the number of clusters itself, so call Cluster with a k of 0", o)
}

// degrees returns those of the arcs or the sides, for a matrix that has been checked.
func (o Options) degrees(w linalg.Matrix) (problem.Degrees, error) {
	switch {
	case o.Arcs != nil && o.Sides != nil:
		return problem.Degrees{}, errors.New("both Arcs and Sides are set; two sides already give each edge a direction, so give one")
	case o.Arcs != nil:
		return problem.DegreesOfArcs(w, o.Arcs)
	case o.Sides != nil:
		return problem.DegreesOfSides(w, o.Sides)
	}
	return problem.Degrees{}, nil
}
