// Package nearest places new points by the centres that k-means found.
package nearest

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/internal/problem/transform"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// A Model is the part of the root package's that places points. It has been checked.
type Model struct {
	Centers       [][]float64
	Means, Scales []float64
	Missing       string
	Transforms    []transform.Step
}

// A Finder is a model made ready for many points. Many goroutines may use it at once.
type Finder struct {
	model  Model
	metric *transform.Step // nil for the Euclidean one
	// The centres are in the space that was clustered, once divided by the scales, which may be nil.
	centers [][]float64
	scales  []float64

	measure sync.Once
	lengths []float64 // the centres', squared
}

// New keeps the model's slices.
func New(m Model) *Finder {
	f := &Finder{model: m, metric: transform.Metric(m.Transforms), centers: m.Centers, scales: m.Scales}
	if f.metric != nil {
		f.centers, f.scales = f.metric.Means(m.Centers), nil
	}
	return f
}

// Dense returns the nearest cluster and the distance to its centre; or for a point that is dropped, none and NaN.
func (f *Finder) Dense(point []float64) (cluster int, distance float64, err error) {
	point, err = f.place(point)
	if err != nil {
		return 0, 0, err
	} else if point == nil {
		return graph.Unassigned, math.NaN(), nil
	}
	for q := 1; q < len(f.centers); q++ {
		switch advantage := f.advantage(point, f.centers[q], f.centers[cluster]); {
		case math.IsNaN(advantage):
			return 0, 0, errTooFar
		case advantage > 0:
			cluster = q
		}
	}
	for j, x := range point {
		d := transform.Scaled(x-f.centers[cluster][j], f.scales, j)
		distance += float64(d * d)
	}
	return cluster, math.Sqrt(distance), nil
}

// Sparse is Dense for a point that is 0 but in the given columns.
func (f *Finder) Sparse(cols []int32, values []float64) (cluster int, distance float64, err error) {
	dims := len(f.model.Centers[0])
	if _, err := linalg.NewSparseRows(dims, []int{0, len(cols)}, cols, values); err != nil {
		return 0, 0, err
	}
	if f.metric == nil || f.metric.Kind == transform.UnitLength && f.metric.Origin == nil {
		if cluster, squared, ok := f.byProducts(cols, values); ok {
			return cluster, math.Sqrt(squared), nil
		}
	}
	point := make([]float64, dims)
	for at, j := range cols {
		point[j] = values[at]
	}
	return f.Dense(point)
}

// byProducts takes each squared distance as |x|² − 2·x·c + |c|², and reports whether the least kept its digits.
func (f *Finder) byProducts(cols []int32, values []float64) (cluster int, least float64, ok bool) {
	const mostCancelling = 1e4
	f.measure.Do(func() {
		f.lengths = make([]float64, len(f.centers))
		for q, center := range f.centers {
			for j, x := range center {
				x = transform.Scaled(x, f.scales, j)
				f.lengths[q] += float64(x * x)
			}
		}
	})
	point := make([]float64, len(values))
	for at, j := range cols {
		point[at] = transform.Scaled(values[at], f.model.Scales, int(j))
	}
	if f.metric != nil && transform.Normalize(point) != nil {
		return 0, 0, false
	}
	least = math.Inf(1)
	for q, center := range f.centers {
		squared := f.lengths[q]
		for at, j := range cols {
			squared += float64(point[at] * (point[at] - 2*transform.Scaled(center[j], f.scales, int(j))))
		}
		if !(mostCancelling*squared >= f.lengths[q]) || math.IsInf(squared, 0) {
			return 0, 0, false
		} else if squared < least {
			cluster, least = q, squared
		}
	}
	return cluster, least, true
}

var errTooFar = errors.New("the point is too far from the centres for float64")

// place fills a point's gaps and applies the metric. It returns nil for a point that is dropped.
func (f *Finder) place(point []float64) ([]float64, error) {
	m, filled := &f.model, false
	if len(point) != len(m.Centers[0]) {
		return nil, fmt.Errorf("the point has %d coordinates, but the model has %d", len(point), len(m.Centers[0]))
	}
	for j, x := range point {
		switch {
		case math.IsInf(x, 0), math.IsNaN(x) && m.Missing == "":
			return nil, fmt.Errorf("coordinate %d is %v; expected a finite number", j+1, x)
		case math.IsNaN(x) && m.Missing == "drop":
			return nil, nil
		case math.IsNaN(x):
			if !filled {
				point, filled = slices.Clone(point), true
			}
			point[j] = m.Means[j]
		}
	}
	if f.metric == nil {
		return point, nil
	}
	point, err := f.metric.Append(make([]float64, 0, len(point)+1), point, m.Scales)
	if err == transform.ErrNoDirection && m.Missing == "drop" {
		return nil, nil
	}
	return point, err
}

// advantage returns how much lower the squared distance to p is than that to q. As f
// product of a difference and a sum, it still tells them apart for a far point.
func (f *Finder) advantage(point, p, q []float64) (sum float64) {
	for j, x := range point {
		apart, along := p[j]-q[j], (x-p[j])+(x-q[j])
		if f.scales != nil && f.scales[j] != 1 {
			apart, along = transform.Scaled(apart, f.scales, j), transform.Scaled(along, f.scales, j)
		}
		sum += float64(apart * along)
	}
	return sum
}
