package input

import (
	"fmt"

	"github.com/sdpcluster/sdpcluster/graphio/internal/message"
)

// Limits that no real file comes near. docs/formats.md states them.
const (
	MaxNodes         = 50_000_000
	MaxColumns       = 1_000_000
	MaxQuotedLines   = 1000    // in one cell
	MaxNesting       = 1000    // in GML, XML and JSON
	MaxAttributes    = 100_000 // of one node or edge
	MaxArchiveFiles  = 10_000
	MaxArchiveDepth  = 2 // such as a workbook in a zip archive
	maxUnpackedBytes = 16 << 30

	// Past freelyUnpackedBytes, packed data may grow by at most maxUnpackRatio.
	// A matrix of mostly zeros packs better than that, so each of its cells adds to the former.
	freelyUnpackedBytes  = 256 << 20
	maxUnpackRatio       = 250
	unpackedBytesPerCell = 32
)

// What a node costs (its name and its row) and what an edge costs at the peak
// (as read, and in both rows of the matrix).
const (
	bytesPerNode = 64
	bytesPerEdge = 40
)

// CheckGraphSize refuses a sparse graph that is too large to hold.
func (in *File) CheckGraphSize(nodes, edges int64) error {
	if nodes > MaxNodes {
		return fmt.Errorf("%d nodes are over the limit of %d", nodes, MaxNodes)
	}
	return in.CheckMemory(bytesPerNode*float64(nodes)+bytesPerEdge*float64(edges),
		func() string {
			return fmt.Sprintf("a graph of at least %s and %s", message.Counted(nodes, "node"), message.Counted(edges, "edge"))
		})
}

// CheckDeclaredSize refuses a size that a file declares, if the reader cannot
// hold that many arcs or the caller cannot work on that many edges.
func (in *File) CheckDeclaredSize(nodes, arcs, leastEdges int64) error {
	if err := in.CheckGraphSize(nodes, arcs); err != nil || in.WorkingMemory == nil {
		return err
	}
	return in.CheckMemory(in.WorkingMemory(nodes, leastEdges), func() string {
		return fmt.Sprintf("searching a graph of %s and at least %s", message.Counted(nodes, "node"), message.Counted(leastEdges, "edge"))
	})
}

// CheckDenseSize refuses a full matrix that is too large to hold with its names.
// One that fits is then allowed the room to unpack.
func (in *File) CheckDenseSize(rows, cols int64) error {
	if max(rows, cols) > MaxNodes {
		return fmt.Errorf("a %d×%d matrix is over the limit of %d nodes", rows, cols, MaxNodes)
	}
	in.matrixCells = rows * cols
	return in.CheckMemory(8*float64(rows)*float64(cols)+bytesPerNode*float64(max(rows, cols)), func() string { return fmt.Sprintf("a %d×%d matrix", rows, cols) })
}
