package graphio

import (
	"context"
	"io"
	"slices"

	"github.com/sdpcluster/sdpcluster/graphio/internal/build"
	"github.com/sdpcluster/sdpcluster/graphio/internal/message"
	"github.com/sdpcluster/sdpcluster/internal/wording"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// Graph is a weighted graph with named nodes.
type Graph struct {
	// Names holds the nodes' distinct names, in the file's order.
	Names []string

	// Weights is symmetric and finite. It is a *linalg.Dense if the file lists
	// a full matrix, and otherwise a *linalg.Sparse.
	Weights linalg.Matrix

	// Arcs is set under Options.Directed, for sdpcluster.Options.Arcs. Each leads from its Row to
	// its Col, and parallel ones add up. Weights then holds the sum of both directions.
	Arcs []linalg.Entry

	// Sides gives each node of a two-mode network 0 or 1, for sdpcluster.Options.Sides, and is
	// otherwise nil. Where the sides' ids overlap, each name starts with its side's, as "user_id:7" does.
	Sides []int

	// Format is the format that was read.
	Format Format

	// Notices has one line for each decision that changed something or could
	// have gone another way. Show them to the user.
	Notices []string

	// Notes holds the same as data.
	Notes []Note

	kept *build.Kept // see Options.KeepAttributes
}

// A Note is a notice as data. Its method String returns the line. Its field
// Minor says that nothing was guessed, dropped or changed, so that the note
// cannot change what a result means.
type Note = wording.Note

// Size returns the number of unordered pairs with a weight other than zero,
// loops included, and the sum of their weights.
func (g *Graph) Size() (edges int, totalWeight float64) {
	n, _ := g.Weights.Dims()
	for i := range n {
		_, weights := lowerRow(g.Weights, i)
		for _, weight := range weights {
			totalWeight += weight
			if weight != 0 {
				edges++
			}
		}
	}
	return edges, totalWeight
}

// compressedRows is either kind of sparse matrix.
type compressedRows interface {
	Row(i int) (cols []int32, values []float64)
}

// lowerRow returns the stored part of row i up to the diagonal. The columns
// are nil for a dense matrix.
func lowerRow(w linalg.Matrix, i int) (cols []int32, weights []float64) {
	if dense, ok := w.(*linalg.Dense); ok {
		return nil, dense.Row(i)[:i+1]
	}
	cols, weights = w.(compressedRows).Row(i)
	end, _ := slices.BinarySearch(cols, int32(i+1))
	return cols[:end], weights[:end]
}

// ReadFile reads the graph in a file, as Read does. Errors name the file.
func ReadFile(ctx context.Context, path string, opts Options) (*Graph, error) {
	return withFile(path, func(r io.Reader) (*Graph, error) { return Read(ctx, r, opts) })
}

// Read reads a graph in any Format. It may be compressed with gzip or bzip2, be
// the one data file of a zip or tar archive, or be a sheet of an .xlsx workbook.
//
// Repeats of one ordered pair add up. Then u→v and v→u merge as
// opts.Symmetrize says, and loops are dropped unless opts.KeepLoops is set.
// NaN and infinite weights are errors.
func Read(ctx context.Context, r io.Reader, opts Options) (*Graph, error) {
	file, err := opts.newFile(ctx)
	if err != nil {
		return nil, err
	}
	file.ForGraph = true
	in, err := openFile(file, r)
	if err != nil {
		return nil, err
	}
	graph, err := in.readGraph(opts.Format)
	if err = in.Finish(err); err != nil {
		return nil, err
	}
	graph.Notices, graph.Notes = in.Notices.Lines(), in.Notices
	return graph, nil
}

func (in *source) readGraph(format Format) (*Graph, error) {
	if format == DetectFormat {
		var err error
		if format, err = in.detectFormat(); err != nil {
			return nil, err
		}
	}
	spec := formats[format]
	switch {
	case format != in.binary && in.binary != DetectFormat:
		return nil, wording.Errorf("the file is %s, but %v says %s", formats[in.binary].noun, wording.Format, format)
	case format != in.binary && spec.noun != "":
		return nil, wording.Errorf("the file is not %s, but %v says %s", spec.noun, wording.Format, format)
	case in.Weight != "" && !in.Unweighted() && !spec.namedWeights:
		return nil, wording.Errorf("%v %s: the format %s has no named weights", wording.Weight, message.Quote(in.Weight), format)
	case in.HasNodes() && format != EdgeList:
		return nil, wording.Errorf("%v picks the columns of an edge list, but the format is %s", wording.Nodes, format)
	}
	graph, err := spec.read(in)
	if err != nil {
		return nil, spec.explain(err)
	}
	read := &Graph{Names: graph.Names, Weights: graph.Weights, Arcs: graph.Arcs, Sides: graph.Sides, Format: format}
	if in.KeepAttributes {
		read.kept = &graph.Kept
	}
	return read, nil
}
