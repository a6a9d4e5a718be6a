package build

import (
	"math"

	"github.com/sdpcluster/sdpcluster/graphio/internal/input"
	"github.com/sdpcluster/sdpcluster/graphio/internal/message"
	"github.com/sdpcluster/sdpcluster/internal/compute/hugepage"
	"github.com/sdpcluster/sdpcluster/internal/wording"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// Absent marks a cell that the file left empty. Readers reject any NaN that
// the file itself holds.
var Absent = math.NaN()

// Dense makes a graph of a full square matrix, in place. A zero is a
// stated weight; only an Absent cell leaves the other direction alone.
func Dense(in *input.File, names []string, data []float64) (*Graph, error) {
	n := len(names)
	if n == 0 {
		return nil, errNoNodes
	}
	if in.Directed || in.TwoMode {
		return denseWithDirections(in, names, data)
	}
	if in.Unweighted() {
		for i, w := range data {
			if w != 0 && !math.IsNaN(w) {
				data[i] = 1
			}
		}
	}
	m := &merger{in: in, names: names}
	for i := range n {
		loop := &data[i*n+i]
		if math.IsNaN(*loop) {
			*loop = 0
		}
		if *loop != 0 && !in.KeepLoops {
			m.loops.Add(func() string { return message.Quote(names[i]) })
			*loop = 0
		}
	}
	if err := m.mergeTriangles(data, n); err != nil {
		return nil, err
	}
	m.report()
	return &Graph{Names: names, Weights: linalg.NewDense(n, n, data)}, nil
}

func denseWithDirections(in *input.File, names []string, data []float64) (*Graph, error) {
	direction := directionOfCells(data, len(names))
	if in.TwoMode && direction == TwoWay {
		return nil, ErrOneMode
	} else if in.TwoMode {
		return Rectangle(in, names, names, data)
	}
	arcs, err := ArcsOf(in, data, len(names), direction)
	if err != nil {
		return nil, err
	}
	return arcs.Graph(names)
}

// ErrOneMode refuses two sides in a matrix that is given by one triangle.
var ErrOneMode = wording.Errorf("%v: the file has one triangle of a symmetric matrix, whose rows and columns are the same nodes", wording.TwoMode)

// Passes over both triangles take this many rows at a time, so that each cache
// line of the columns that mirror them is fetched once.
const strip = 16

func (m *merger) mergeTriangles(data []float64, n int) error {
	adding := m.in.Symmetrize == input.SymmetrizeSum
	for top := 0; top < n; top += strip {
		for v := top + 1; v < n; v++ {
			for i, backward := range data[v*n+top : v*n+min(top+strip, v)] {
				if data[(top+i)*n+v] == backward && (!adding || backward == 0) {
					continue
				}
				if err := m.mergeCells(data, n, top+i, v); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

func (m *merger) mergeCells(data []float64, n, u, v int) (err error) {
	var weight float64
	switch forward, backward := data[u*n+v], data[v*n+u]; {
	case math.IsNaN(forward) && math.IsNaN(backward):
		m.blank.Add(func() string { return m.arc(u, v) })
	case math.IsNaN(forward):
		weight = backward
	case math.IsNaN(backward):
		weight = forward
	default:
		weight, err = m.resolve(u, v, forward, backward)
	}
	data[u*n+v], data[v*n+u] = weight, weight
	return err
}

// TransposeSquare transposes an n×n matrix in place.
func TransposeSquare(data []float64, n int) {
	for top := 0; top < n; top += strip {
		for v := top + 1; v < n; v++ {
			for u := top; u < min(top+strip, v); u++ {
				data[u*n+v], data[v*n+u] = data[v*n+u], data[u*n+v]
			}
		}
	}
}

// NotSquare returns the error for a matrix of the wrong shape.
func NotSquare[N int | int64](rows, cols N) error {
	return wording.Errorf("expected a square matrix, found %s and %s; for a table of measurements use %v, and for a network of two sides %v",
		message.Counted(rows, "row"), message.Counted(cols, "column"), wording.ReadPoints, wording.TwoMode)
}

// GrowTowards makes room for extra more values in data, whose final length a
// header claims to be total. Room comes in steps, so that a false claim costs
// no more than a few times the values that the file really holds.
func GrowTowards(data []float64, extra, total int) []float64 {
	if len(data)+extra <= cap(data) {
		return data
	}
	size := total
	for size/4 >= max(len(data)+extra, 1<<18) {
		size /= 4
	}
	return hugepage.Clone(data, size)
}
