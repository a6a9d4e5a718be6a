package graphio

import (
	"cmp"
	"fmt"
	"math"

	"github.com/sdpcluster/sdpcluster/internal/compute/hugepage"
	"github.com/sdpcluster/sdpcluster/internal/display/bytesize"
)

// Limits that no real file comes near. docs/formats.md states them.
const (
	maxNodes         = 50_000_000
	maxColumns       = 1_000_000
	maxLeadingLines  = 100_000 // of comments or nothing, above the data
	maxQuotedLines   = 1000    // in one cell
	maxLineBytes     = 64 << 20
	maxNesting       = 1000    // of GML's lists and GraphML's elements
	maxAttributes    = 100_000 // of one node or edge
	maxUnpackedBytes = 16 << 30

	// Past freelyUnpackedBytes, gzip data may grow by at most maxUnpackRatio.
	// A matrix of mostly zeros packs better than that, so each of its cells adds to the former.
	freelyUnpackedBytes  = 256 << 20
	maxUnpackRatio       = 250
	unpackedBytesPerCell = 32

	defaultMaxMemory = 8 << 30
)

var errTooWide = fmt.Errorf("the row has more cells than the limit of %d", maxColumns)

// What a node costs (its name, its slot in the index, its row) and what an
// edge costs at the peak (as read, and in both rows of the matrix).
const (
	bytesPerNode = 64
	bytesPerEdge = 40
)

// checkMemory refuses a need past the limit. Sizes are floats, since the
// product of two numbers from a header may overflow any integer.
func (in *input) checkMemory(need float64, what func() string) error {
	limit := min(cmp.Or(in.opts.MaxMemory, defaultMaxMemory), math.MaxInt)
	if need > float64(limit) {
		return fmt.Errorf("%s would need %s of memory, over the limit of %s (-max-memory)",
			what(), bytesize.Format(need), bytesize.Format(float64(limit)))
	}
	return nil
}

// checkGraphSize refuses a sparse graph that is too large to hold.
func (in *input) checkGraphSize(nodes, edges int64) error {
	if nodes > maxNodes {
		return fmt.Errorf("%d nodes are over the limit of %d", nodes, maxNodes)
	}
	return in.checkMemory(bytesPerNode*float64(nodes)+bytesPerEdge*float64(edges),
		func() string {
			return fmt.Sprintf("a graph of at least %s and %s", counted(nodes, "node"), counted(edges, "edge"))
		})
}

// checkDenseSize refuses a full matrix that is too large to hold. One that fits
// is then allowed the room to unpack.
func (in *input) checkDenseSize(rows, cols int64) error {
	if max(rows, cols) > maxNodes {
		return fmt.Errorf("a %d×%d matrix is over the limit of %d nodes", rows, cols, maxNodes)
	}
	in.matrixCells = rows * cols
	return in.checkMemory(8*float64(rows)*float64(cols), func() string { return fmt.Sprintf("a %d×%d matrix", rows, cols) })
}

func tooLong(line int, what string) error {
	return lineError(line, "the %s is longer than the limit of %s", what, bytesize.Format(maxLineBytes))
}

// growTowards makes room for extra more values in data, whose final length a
// header claims to be total. Room comes in steps, so that a false claim costs
// no more than a few times the values that the file really holds.
func growTowards(data []float64, extra, total int) []float64 {
	if len(data)+extra <= cap(data) {
		return data
	}
	size := total
	for size/4 >= max(len(data)+extra, 1<<18) {
		size /= 4
	}
	return hugepage.Clone(data, size)
}
