package verify

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// An Objective says what a problem's data and masses are.
type Objective string

// The objectives. Points and Distances are k-means: W_ij = −m_i·m_j·d²/2, with every
// node assigned, so that a value is minus a weighted sum of squares. The last three are pair
// sums, which assign every node, and have masses of 1 and no k or shift.
const (
	Density    Objective = "density"          // weights, and masses of 1
	Normalized Objective = "normalized"       // weights, and masses from the degrees
	OwnMasses  Objective = "masses"           // weights, and any positive masses
	Points     Objective = "kmeans_points"    // a point in each row
	Distances  Objective = "kmeans_distances" // the distances d; their diagonal is ignored

	Modularity  Objective = "modularity"  // Σ (W − resolution·ddᵀ/T)/T within clusters; a loop counts twice
	Correlation Objective = "correlation" // Σ W within clusters
	CPM         Objective = "cpm"         // Σ (W − resolution) over different nodes within clusters
)

// IsKnown reports whether o is one of the objectives.
func (o Objective) IsKnown() bool {
	return o == Density || o == Normalized || o == OwnMasses || o.IsKMeans() || o.IsPairSum()
}

// IsPairSum reports whether a value adds up the pairs within any number of clusters.
func (o Objective) IsPairSum() bool { return o == Correlation || o.HasResolution() }

// IsKMeans reports whether the data are points or distances, not weights.
func (o Objective) IsKMeans() bool { return o == Points || o == Distances }

// HasResolution reports whether a problem with this objective states a resolution.
func (o Objective) HasResolution() bool { return o == Modularity || o == CPM }

// isSymmetric reports whether the data must equal their transpose.
func (o Objective) isSymmetric() bool { return o != Points }

// A form is all that the checker knows of a pair sum's objective: its edges W and its null
// model, which is two vectors and a factor. Two nodes in one cluster, in each order, are worth
//
//	B = W/total − factor·(out·inᵀ + in·outᵀ)/(2·total²).
type form struct {
	// rows holds W, which is symmetric. An entry of its diagonal counts loops times.
	rows
	loops, total, factor float64
	// volumes has each node's out and in. Neither they nor the factor are negative.
	volumes []volume
	// self is what a cluster's volume loses in pairing with itself, if the null model has no diagonal.
	self float64
	// terms are the numbers, beside the weights, of which B is made. faint, unless 0, is as small a part of B as a weight is.
	terms []float64
	faint float64
	// spacingOf takes a number of which every weight and term is a whole multiple, and returns one
	// of which every sum of B over pairs, in both their orders, is.
	spacingOf func(unit float64) float64
}

// A volume is the sum of the null model's two vectors over some nodes.
type volume struct{ out, in float64 }

func (v volume) plus(w volume) volume { return volume{v.out + w.out, v.in + w.in} }

func (v volume) over(x float64) volume { return volume{v.out / x, v.in / x} }

// weight returns an entry of W as the objective counts it.
func (f *form) weight(i int, j int32, w float64) float64 {
	if i == int(j) {
		return f.loops * w
	}
	return w
}

// null returns the null model's term of B for two shares, which are volumes over the total.
func (f *form) null(a, b volume) sum {
	if f.factor == 0 {
		return sum{}
	}
	expected := f.factor * ((float64(a.out*b.in) + float64(a.in*b.out)) / 2)
	return sum{-expected, expected + tiny*(1+f.factor)}
}

// newForm returns that of a pair sum.
func (p *Problem) newForm() (*form, error) {
	switch {
	case p.Out != nil:
		return p.directed()
	case p.Objective == Modularity:
		return p.modularity()
	case p.Objective == CPM:
		return p.cpm(), nil
	}
	return p.correlation(), nil
}

// cpm expects the resolution of every two different nodes, and counts no loop.
func (p *Problem) cpm() *form {
	f := p.correlation()
	f.loops, f.factor, f.self, f.terms, f.faint = 0, p.Resolution, 1, []float64{p.Resolution}, p.Resolution
	for i := range f.volumes {
		f.volumes[i] = volume{1, 1}
	}
	return f
}

// directed is modularity with twice Out and In for its vectors, as the arcs' total is T/2.
func (p *Problem) directed() (*form, error) {
	f, err := p.modularity()
	if err != nil {
		return nil, err
	}
	for i, degree := range f.volumes {
		if out, in := p.Out[i], p.In[i]; !(out >= 0 && in >= 0 && math.Abs(out+in-degree.out) <= 1e-6*degree.out) {
			return nil, fmt.Errorf("node %d has the degrees %g out and %g in, but its weights add up to %g", i, out, in, degree.out)
		}
		f.volumes[i] = volume{2 * p.Out[i], 2 * p.In[i]}
	}
	f.terms = slices.Concat(p.Out, p.In)
	return f, nil
}

// correlation has no null model.
func (p *Problem) correlation() *form {
	return &form{
		rows: rowsOf(p.Data), loops: 1, total: 1, volumes: make([]volume, len(p.Masses)),
		spacingOf: func(unit float64) float64 { return 2 * unit },
	}
}

// modularity has the degrees for both vectors, and their sum T for the total.
func (p *Problem) modularity() (*form, error) {
	f := &form{rows: rowsOf(p.Data), loops: 2, factor: p.Resolution, volumes: make([]volume, len(p.Masses))}
	for i := range f.volumes {
		degree := 0.0
		cols, values := f.row(i)
		for at, w := range values {
			if degree += f.weight(i, cols[at], w); w < 0 {
				return nil, fmt.Errorf("node %d has a negative weight, which modularity does not allow", i)
			}
		}
		f.volumes[i], f.total = volume{degree, degree}, f.total+degree
	}
	if !(f.total > 0 && finite(2*f.total)) {
		return nil, errors.New("the sum of the degrees is 0, or too large to check")
	}
	// T²·B/unit² is a whole number less the resolution times another.
	f.spacingOf = func(unit float64) float64 {
		return 2 * (unit / f.total) * (unit / f.total) * commonDivisor(1, f.factor)
	}
	return f, nil
}
