package sdpcluster

import "github.com/sdpcluster/sdpcluster/internal/problem/nearest"

// An Assigner is a [Model] made ready for many points. Many goroutines may use it at once.
type Assigner struct {
	finder *nearest.Finder
}

// Assigner checks the model, which must not change while the result is in use.
func (m *Model) Assigner() (*Assigner, error) {
	if err := m.check(); err != nil {
		return nil, err
	}
	return &Assigner{nearest.New(nearest.Model{Centers: m.Centers, Means: m.Means, Scales: m.Scales, Missing: m.Missing, Transforms: m.Transforms})}, nil
}

// Nearest is [Model.Assign], and also returns the distance to the centre, in the space
// that was clustered. That is NaN for a point that stays Unassigned.
func (a *Assigner) Nearest(point []float64) (cluster int, distance float64, err error) {
	return a.finder.Dense(point)
}

// NearestSparse is Nearest for a point that is 0 but in the given columns, which must rise. The values must be finite.
// It takes time in proportion to them, unless the model's metric fills in the zeros or the point lies very near a centre.
func (a *Assigner) NearestSparse(cols []int32, values []float64) (cluster int, distance float64, err error) {
	return a.finder.Sparse(cols, values)
}
