package plot

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// A coordinate is one value for each point, and its name.
type coordinate struct {
	name   string
	values []float64
}

// flatten returns two coordinates for points of any dimension.
func flatten(points *linalg.Dense, columns []string) (x, y coordinate) {
	n, dims := points.Dims()
	column := func(j int) coordinate {
		c := coordinate{fmt.Sprint("column ", j+1), make([]float64, n)}
		if j < len(columns) && columns[j] != "" {
			c.name = columns[j]
		}
		for i := range n {
			c.values[i] = points.At(i, j)
		}
		return c
	}
	switch {
	case n == 0 || dims == 0:
		return coordinate{values: make([]float64, n)}, coordinate{values: make([]float64, n)}
	case dims == 1:
		y = coordinate{"row", make([]float64, n)}
		for i := range n {
			y.values[i] = float64(i + 1)
		}
		return column(0), y
	case dims == 2:
		return column(0), column(1)
	}
	return principalComponents(points)
}

// principalComponents projects the points on their two directions of most variance.
func principalComponents(points *linalg.Dense) (x, y coordinate) {
	n, dims := points.Dims()
	rest := centredCopy(points)
	data, _ := rest.Raw()
	// Squares are taken at a safe scale.
	unit := max(slices.Max(data), -slices.Min(data), 1e-300)
	kernel.Divide(data, unit)
	total := max(kernel.Dot(data, data), 1e-300)

	component := func(number int) coordinate {
		direction, scores := leadingDirection(rest), make([]float64, n)
		for i := range n {
			scores[i] = kernel.Dot(rest.Row(i), direction)
			kernel.Axpy(rest.Row(i), -scores[i], direction)
		}
		share := 100 * kernel.Dot(scores, scores) / total
		kernel.Scale(scores, unit, scores)
		return coordinate{fmt.Sprintf("principal component %d (%.0f%% of the variance in %d columns)", number, share, dims), scores}
	}
	x = component(1)
	return x, component(2)
}

func centredCopy(points *linalg.Dense) *linalg.Dense {
	n, dims := points.Dims()
	centred, mean := points.Clone(), make([]float64, dims)
	for i := range n {
		kernel.Axpy(mean, 1/float64(n), points.Row(i))
	}
	for i := range n {
		kernel.Axpy(centred.Row(i), -1, mean)
	}
	return centred
}

// leadingDirection runs the power method on mᵀm. Where that is slow to settle,
// several directions spread the points about equally, and any of them will do.
func leadingDirection(m *linalg.Dense) []float64 {
	const rounds, settled = 100, 1 - 1e-10
	n, dims := m.Dims()
	rng := rand.New(rand.NewPCG(0, 0))
	direction, next := make([]float64, dims), make([]float64, dims)
	for j := range direction {
		direction[j] = 1 + rng.Float64()
	}
	for round := range rounds {
		clear(next)
		for i := range n {
			kernel.Axpy(next, kernel.Dot(m.Row(i), direction), m.Row(i))
		}
		length := math.Sqrt(kernel.Dot(next, next))
		if length == 0 {
			return next
		}
		kernel.Divide(next, length)
		if direction, next = next, direction; round > 0 && kernel.Dot(direction, next) > settled {
			break
		}
	}
	return direction
}
