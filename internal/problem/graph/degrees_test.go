package graph

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/sdpcluster/sdpcluster/linalg"
)

func TestEachKindOfDegreeHasItsRuleForLoopsAndSigns(t *testing.T) {
	src := NewSource(linalg.NewDense(3, 3, []float64{0.25, 1, -2, 1, 0, 0, -2, 0, -4}), []float64{1, 1, 1}, 0)
	g := src.Graph()
	assert.Equal(t, []float64{-0.5, 1, -10}, Degrees(3, src.Row))
	assert.Equal(t, []float64{-1, 1, -2}, Degrees(3, g.Row))
	assert.Equal(t, []float64{3, 1, 2}, g.AbsoluteDegrees())
	assert.Equal(t, []float64{1.25, 1, 0}, g.PositiveDegrees())

	sum := ExactSum{1e30}
	sum.AddDegree(src.Row, 0)
	sum.Add(-1e30)
	assert.Equal(t, -0.5, Sum(sum))
}
