package geometry

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
)

// Whole numbers far from the origin have exact distances, if they are subtracted first.
func TestSitesMeasureExactlyFarFromTheOrigin(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for set := range kernel.EachSet() {
		for count := 1; count <= 70; count++ {
			points, want := make([][]float64, count+1), make([]float64, count)
			for q := range points {
				for range 1 + count%5 {
					points[q] = append(points[q], 1e15+float64(rng.IntN(20)))
				}
			}
			point, sites := points[count], SitesAt(points[:count])
			for q := range want {
				want[q] = SquaredDistance(point, points[q])
			}
			got, nearest := sites.Scratch(), int32(slices.Index(want, slices.Min(want)))
			require.Equal(t, nearest, sites.Nearest(got, point), set)
			second := sites.Measure(got, point, nearest)
			require.Equal(t, want, got, set)
			want[nearest] = math.Inf(1)
			require.Equal(t, slices.Min(want), second, set)
		}
	}
}
