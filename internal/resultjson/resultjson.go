// Package resultjson is the JSON form of a result, which the library and the
// command share. Keys may be added, but never renamed or removed.
package resultjson

import (
	"encoding/json"
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/problem/transform"
	"github.com/sdpcluster/sdpcluster/internal/warning"
)

// Result mirrors sdpcluster.Result, with words for its enumerations.
type Result struct {
	Nodes              []string    `json:"nodes,omitempty"`
	Labels             []int       `json:"labels"`
	Membership         []Number    `json:"membership,omitempty"`
	Levels             [][]int     `json:"levels,omitempty"`
	K                  int         `json:"k"`
	Value              Number      `json:"value"`
	Bound              Number      `json:"bound"`
	Gap                Number      `json:"gap"`
	Verdict            string      `json:"verdict"`
	Unique             bool        `json:"unique"`
	FailureProbability Number      `json:"failure_probability"`
	Proof              string      `json:"proof"`
	Status             string      `json:"status"`
	Clusters           []Cluster   `json:"clusters"`
	Relaxation         *Relaxation `json:"relaxation,omitempty"`
	Branches           int         `json:"branches,omitempty"`
	SumOfSquares       *Squares    `json:"sum_of_squares,omitempty"`
	Better             *Clustering `json:"better,omitempty"`

	Warnings []warning.Warning `json:"warnings,omitempty"`
}

// Cluster mirrors sdpcluster.ClusterInfo. The command adds its description.
type Cluster struct {
	Size        int      `json:"size"`
	Density     Number   `json:"density"`
	Center      []Number `json:"center,omitempty"`
	CutWeight   *float64 `json:"cut_weight,omitempty"`
	Conductance *float64 `json:"conductance,omitempty"`
	Central     []string `json:"central,omitempty"`
}

// ModelVersion rises when a model can no longer be read as before.
const ModelVersion = 2

// Model is what new rows need beside the clusters' centres. It mirrors sdpcluster.Model.
type Model struct {
	Version int      `json:"model_version,omitempty"`
	Columns []string `json:"columns,omitempty"`
	Means   []Number `json:"means,omitempty"`
	Scales  []Number `json:"scales,omitempty"`
	Missing string   `json:"missing,omitempty"`

	Transforms []transform.Step `json:"transforms,omitempty"`
}

// NewModel returns one of the lowest version that can hold it, so that earlier releases read what they can.
func NewModel(columns []string, means, scales []float64, missing string, transforms []transform.Step) Model {
	m := Model{1, columns, Numbers(means), Numbers(scales), missing, transforms}
	if len(transforms) > 0 {
		m.Version = 2
	}
	return m
}

// Numbers converts each of the values.
func Numbers(values []float64) (numbers []Number) {
	numbers = slices.Grow(numbers, len(values))
	for _, x := range values {
		numbers = append(numbers, Number(x))
	}
	return numbers
}

// Relaxation mirrors sdpcluster.Relaxation.
type Relaxation struct {
	Value      Number `json:"value"`
	Iterations int    `json:"iterations"`
	Status     string `json:"status"`
}

// Squares mirrors sdpcluster.SumOfSquares.
type Squares struct {
	Value      Number `json:"value"`
	LowerBound Number `json:"lower_bound"`
}

// Clustering mirrors sdpcluster.Clustering.
type Clustering struct {
	Labels       []int     `json:"labels"`
	Value        Number    `json:"value"`
	Clusters     []Cluster `json:"clusters"`
	SumOfSquares *Squares  `json:"sum_of_squares,omitempty"`
}

// Number is null where it has overflowed, since JSON has no infinity.
type Number float64

// MarshalJSON implements json.Marshaler.
func (n Number) MarshalJSON() ([]byte, error) {
	switch x := float64(n); {
	case math.IsInf(x, 0) || math.IsNaN(x):
		return []byte("null"), nil
	case x == 0: // of either sign
		return []byte("0"), nil
	}
	return json.Marshal(float64(n))
}
