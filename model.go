package sdpcluster

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/problem/geometry"
	"github.com/sdpcluster/sdpcluster/internal/problem/transform"
	"github.com/sdpcluster/sdpcluster/internal/resultjson"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// A Model places new points by the centres that k-means found. Size limits and
// links do not bind those points.
//
// With encoding/json it reads the result that "sdpcluster kmeans -json" writes,
// and writes one that "sdpcluster assign" reads.
type Model struct {
	// Centers has a row for each cluster, in the table's own units.
	Centers [][]float64
	// Columns names the coordinates. It may be nil, as may Means and Scales.
	Columns []string
	// Means holds each column's mean.
	Means []float64
	// Scales holds what each column was divided by before it was clustered, as
	// affinity.StandardizeWeighted returns it. A column of scale 0 takes no part.
	Scales []float64
	// Missing says what becomes of a point with a NaN. With "drop" it is Unassigned,
	// with "mean" it gets the column's mean, and with "" it is an error.
	Missing string
	// Transforms lists the other steps that made points of the table's rows. Under
	// "unit_length" the Centers are means of rows of length 1, and under "sphere" in degrees.
	Transforms []Transform
}

// A Transform is a step from a table to its points. Its field Kind is one of these:
//
//	"transpose"    the table's columns were the points
//	"one_hot"      its Column became one for each of the Values, from the model's column Index on
//	"unit_length"  each point, less any Origin and divided by the Scales, was scaled to length 1
//	"sphere"       the points were degrees on the Earth, with the latitude in column Index;
//	               Radii has each centre's distance in km from the Earth's middle
//
// A reader applies the first two, and [Model.Assign] either of the others, which comes last.
type Transform = transform.Step

// NewModel returns the centres and means of clustered points, with every scale 1.
// The labels are as for [Describe], and the masses, which may be nil, as in [Options].
// If a standardised copy was clustered, give the original here and set Scales.
func NewModel(points *linalg.Dense, labels []int, masses []float64) (*Model, error) {
	if err := geometry.CheckPoints(points); err != nil {
		return nil, err
	}
	n, dims := points.Dims()
	s := &subject{items: geometry.Items{Points: points, Masses: masses}}
	if err := checkMasses(masses, n); err != nil {
		return nil, err
	}
	if err := s.setLabels(labels, n, KMeansPoints); err != nil {
		return nil, err
	}
	return &Model{
		Centers: centersOf(s.items, s.labels, s.k), Means: s.items.Mean().Round(make([]float64, dims)), Scales: slices.Repeat([]float64{1}, dims),
	}, nil
}

// centersOf returns nil where only distances are known.
func centersOf(items geometry.Items, labels []int32, k int) (centers [][]float64) {
	dims := items.Columns()
	if dims == 0 {
		return nil
	}
	for _, mean := range items.Means(labels, k) {
		centers = append(centers, mean.Round(make([]float64, dims)))
	}
	return centers
}

// Assign returns the cluster whose centre is nearest the point, under the model's scales and metric.
// The point has a number for each of the Columns. In a tie the cluster is the first.
// Many goroutines may call it at once.
func (m *Model) Assign(point []float64) (int, error) {
	a, err := m.Assigner()
	if err != nil {
		return 0, err
	}
	cluster, _, err := a.Nearest(point)
	return cluster, err
}

// check takes time in proportion to the clusters alone.
func (m *Model) check() error {
	if len(m.Centers) == 0 || len(m.Centers[0]) == 0 {
		return errors.New("the model has no centres")
	}
	dims := len(m.Centers[0])
	switch {
	case slices.ContainsFunc(m.Centers, func(center []float64) bool { return len(center) != dims }):
		return errors.New("the model's centres differ in length")
	case m.Columns != nil && len(m.Columns) != dims, m.Scales != nil && len(m.Scales) != dims, (m.Means != nil || m.Missing == "mean") && len(m.Means) != dims:
		return fmt.Errorf("the model's centres have %d coordinates, but it has %d columns, %d means and %d scales", dims, len(m.Columns), len(m.Means), len(m.Scales))
	case m.Missing != "" && m.Missing != "drop" && m.Missing != "mean":
		return fmt.Errorf(`the model's rule for missing values is %q; expected "drop", "mean" or none`, m.Missing)
	}
	return transform.Check(m.Transforms, dims, len(m.Centers))
}

// modelJSON is the part of a result that a model needs.
type modelJSON struct {
	resultjson.Model
	Clusters []centerJSON `json:"clusters"`
}

type centerJSON struct {
	Center []resultjson.Number `json:"center"`
}

// MarshalJSON implements json.Marshaler.
func (m Model) MarshalJSON() ([]byte, error) {
	saved := modelJSON{Model: resultjson.NewModel(m.Columns, m.Means, m.Scales, m.Missing, m.Transforms)}
	for _, center := range m.Centers {
		saved.Clusters = append(saved.Clusters, centerJSON{resultjson.Numbers(center)})
	}
	if err := m.check(); err != nil {
		return nil, err
	}
	return json.Marshal(saved)
}

// UnmarshalJSON implements json.Unmarshaler. It refuses a result that has no centres, and says why.
func (m *Model) UnmarshalJSON(data []byte) error {
	var saved struct {
		Version      int `json:"model_version"`
		Columns      []string
		Means        []*float64
		Scales       []*float64
		Missing      string
		Transforms   []Transform
		Clusters     []struct{ Center []*float64 }
		SumOfSquares *struct{} `json:"sum_of_squares"`
	}
	err := json.Unmarshal(data, &saved)
	switch {
	case saved.Version > resultjson.ModelVersion:
		return fmt.Errorf("the model has version %d, and this release reads up to %d", saved.Version, resultjson.ModelVersion)
	case err != nil:
		return fmt.Errorf("the JSON is not a result of k-means: %w", err)
	case len(saved.Clusters) > 0 && saved.Clusters[0].Center != nil:
	case saved.SumOfSquares != nil:
		return errors.New("the result has no centres: an earlier release saved it, or it was made from distances; run k-means on the points again")
	default:
		return errors.New("the JSON has no centres: only a result of k-means on points has them")
	}
	numbers := func(saved []*float64) (values []float64) {
		for _, x := range saved {
			if x == nil {
				err = errors.New("the model has null in place of a number")
				return nil
			}
			values = append(values, *x)
		}
		return values
	}
	read := Model{Columns: saved.Columns, Means: numbers(saved.Means), Scales: numbers(saved.Scales), Missing: saved.Missing, Transforms: saved.Transforms}
	for _, cluster := range saved.Clusters {
		read.Centers = append(read.Centers, numbers(cluster.Center))
	}
	if err == nil {
		err = read.check()
	}
	if err == nil {
		*m = read
	}
	return err
}
