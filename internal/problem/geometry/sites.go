package geometry

import (
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
)

// Sites are a few points, laid out so that another is measured against all at once.
type Sites struct {
	count, width int
	// columns has a column for each site, and is padded with sites at infinity.
	columns []float64
	// barrier is 0 but for +Inf in the middle, which a shift puts at any one site.
	barrier []float64
}

// SitesAt returns sites at copies of the points, of which there must be some.
func SitesAt(points [][]float64) *Sites {
	width := kernel.Padded(len(points))
	s := &Sites{len(points), width, slices.Repeat([]float64{math.Inf(1)}, width*len(points[0])), make([]float64, 2*width+1)}
	s.barrier[width] = math.Inf(1)
	for q, point := range points {
		s.Move(q, point)
	}
	return s
}

// Move puts site q at the point.
func (s *Sites) Move(q int, point []float64) {
	for j, x := range point {
		s.columns[j*s.width+q] = x
	}
}

// Scratch returns room for Measure, with an entry for each site.
func (s *Sites) Scratch() []float64 { return make([]float64, s.count, s.width) }

// Measure fills scratch with the point's squared distances to the sites, and returns
// the least but for that to site skip, which may be −1.
func (s *Sites) Measure(scratch, point []float64, skip int32) float64 {
	return kernel.Distances(scratch[:s.width], s.barrier[s.width-int(skip):], point, s.columns, s.width)
}

// Nearest is Measure, and returns the first of the nearest sites.
func (s *Sites) Nearest(scratch, point []float64) int32 {
	return int32(max(slices.Index(scratch, s.Measure(scratch, point, -1)), 0))
}
