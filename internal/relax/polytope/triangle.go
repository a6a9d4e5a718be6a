package polytope

import (
	"math"

	"github.com/sdpcluster/sdpcluster/internal/compute/hugepage"
)

// A Triangle holds the lower triangle of a symmetric matrix, row after row.
type Triangle []float64

// NewTriangle returns the zero matrix of order n.
func NewTriangle(n int) Triangle { return hugepage.Make[float64](rowStart(n)) }

// Row returns the i+1 entries of row i that end on the diagonal.
func (t Triangle) Row(i int) []float64 {
	start := rowStart(i)
	return t[start : start+i+1 : start+i+1]
}

// At returns the entry in row i and column j, on either side of the diagonal.
func (t Triangle) At(i, j int) float64 { return t[Index(i, j)] }

// Index returns the place of that entry.
func Index(i, j int) int { return rowStart(max(i, j)) + min(i, j) }

func rowStart(i int) int { return i * (i + 1) / 2 }

// Bands returns the number of bands into which a parallel pass splits a triangle
// of order n. It does not depend on the thread count, so neither do sums that are
// taken band by band.
func Bands(n int) int {
	const rowsPerPair, mostPairs = 160, 16
	return max(1, 2*min(n/rowsPerPair, mostPairs))
}

// Band returns the rows [from, to) of one of the Bands(n) bands, which are about
// equal in area.
func Band(n, band int) (from, to int) {
	edge := func(b int) int { return int(float64(n) * math.Sqrt(float64(b)/float64(Bands(n)))) }
	return edge(band), edge(band + 1)
}
