package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/sdpcluster/sdpcluster"
	"github.com/sdpcluster/sdpcluster/affinity"
	"github.com/sdpcluster/sdpcluster/graphio"
	"github.com/sdpcluster/sdpcluster/internal/problem/transform"
	"github.com/sdpcluster/sdpcluster/internal/warning"
	"github.com/sdpcluster/sdpcluster/internal/wording"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// source says how to get a graph from a file of weights, points or distances.
type source struct {
	reading graphio.Options
	linking affinity.Options

	isPoints, isDistances, standardize bool

	keepsLoopsUnasked bool // as modularity does

	points    *graphio.Points // once read
	distances *linalg.Dense   // once linked
	metric    string          // a kind of transform, or none
	space
}

func (s *source) define(f *flagSet) {
	f.group("Reading")
	f.add("format NAME", "auto (default), edges, matrix, mtx, npy, gml, graphml,\npajek, metis, gexf, json, sif, adjlist, triangle or npz", s.reading.Format.Set)
	f.add("sheet NAME", "a workbook's sheet, by name or by number from 1\n(default: the first with data)", text(&s.reading.Sheet))
	f.add("nodes A,B", "the two columns of nodes, by name or by number from 1", s.setNodes)
	f.add("symmetrize RULE", "merges u→v and v→u: max (default), sum, mean or strict", s.reading.Symmetrize.Set)
	f.add("weight NAME", "the weights' column or attribute, a column's number,\nor none; for k-means, the column that weighs each row", text(&s.reading.Weight))
	f.toggle("directed", "for modularity: keep each edge's direction", &s.reading.Directed)
	f.toggle("two-mode", "for modularity: the two columns of nodes, or a matrix's\nrows and columns, are two sides; =false ignores the\nsides that a file declares", &s.reading.TwoMode)
	f.toggle("keep-loops", "keep self-loops, as modularity does unless =false", &s.reading.KeepLoops)
	f.add("header yes|no", "whether a table's first row names its columns", s.reading.Header.Set)
	f.add("separator NAME", "tab, semicolon, pipe, comma or space", s.reading.Separator.Set)
	f.add("decimal MARK", "point or comma", s.reading.Decimal.Set)
	f.toggle("earlier-rules", "read FILE by the older rules that some proofs need", &s.reading.EarlierRules)
	f.toggle("by-number", "match a list of labels to nodes 0, 1, 2… (or 1, 2, 3…),\nnot to the order in which FILE names them", &s.reading.ByNumber)

	f.group("Points and distances")
	f.toggle("points", "FILE is a table of measurements, with a row for each item", &s.isPoints)
	f.toggle("distances", "FILE holds distances, not weights", &s.isDistances)
	f.add("affinity NAME", "knn (default) or gaussian, under the normalized\nobjective; or linear, which is k-means with a bound", named(&s.linking.Kind))
	f.add("neighbors N", "links from each item for knn (default 10), or the one\nthat sets gaussian's scale (default 7)", atLeast(&s.linking.Neighbors, 1))
	f.toggle("standardize", "give each column mean 0 and standard deviation 1", &s.standardize)
	f.add("drop COLUMNS", "leave out columns, by name or by number from 1, with\ncommas between", each(func(column string) error {
		s.reading.Drop = append(s.reading.Drop, column)
		return nil
	}))
	f.add("columns COLUMNS", "use only these columns, given as for -drop", each(func(column string) error {
		s.reading.Columns = append(s.reading.Columns, column)
		return nil
	}))
	f.add("categories COLUMNS", "make a column of 0 or 1 for each value of these\ncolumns, given as for -drop", each(func(column string) error {
		s.reading.Categories = append(s.reading.Categories, column)
		return nil
	}))
	f.add("metric NAME", "euclidean (default); cosine scales each row to length\n1; earth takes latitude and longitude in degrees", s.setMetric)
	f.toggle("transpose", "the table's columns are the items", &s.reading.Transpose)
	f.add("missing RULE", "for a cell without a number: drop leaves its row\nunassigned, and mean fills in the column's mean", s.reading.Missing.Set)
}

func (s *source) setNodes(value string) error {
	first, second, _ := strings.Cut(value, ",")
	s.reading.Nodes = [2]string{strings.TrimSpace(first), strings.TrimSpace(second)}
	if slices.Contains(s.reading.Nodes[:], "") || strings.Contains(second, ",") {
		return errors.New("expected two columns with a comma between them, such as 2,3")
	}
	return nil
}

// labelOptions returns how to read a file of labels. The flags about tables describe FILE alone.
func (s *source) labelOptions() graphio.Options {
	return graphio.Options{MaxMemory: s.reading.MaxMemory, ByNumber: s.reading.ByNumber}
}

// searchMemory is the least that the solver asks for, whatever the options. An edge is stored twice.
func searchMemory(nodes, edges int64) float64 {
	const bytesPerNode, bytesPerEntry = 640, 36
	return bytesPerNode*float64(nodes) + 2*bytesPerEntry*float64(edges)
}

// usesAffinity reports whether the weights are computed, not read.
func (s *source) usesAffinity() bool { return s.isPoints || s.isDistances }

func (s *source) isLinear() bool { return s.usesAffinity() && s.linking.Kind == affinity.Linear }

func (s *source) kMeansInput() sdpcluster.Input {
	if s.isPoints {
		return sdpcluster.KMeansPoints
	}
	return sdpcluster.KMeansDistances
}

// origin says for the summary where computed weights came from.
func (s *source) origin() string {
	switch {
	case s.isPoints:
		return fmt.Sprintf(" (%s affinity on %s)", s.linking.Kind, counted(len(s.points.Columns), "column"))
	case s.isDistances:
		return fmt.Sprintf(" (%s affinity on the distances)", s.linking.Kind)
	}
	return ""
}

// tableFlags are those that need -points.
var tableFlags = []string{"standardize", "drop", "columns", "missing", "categories", "metric", "transpose"}

// checkFlags refuses those that would have no effect.
func (s *source) checkFlags(f *flagSet) error {
	if s.isLinear() && f.has("neighbors") {
		return usagef("-neighbors does not apply to -affinity linear")
	}
	if err := s.checkDirections(f); err != nil {
		return err
	}
	switch format := s.reading.Format; {
	case s.isPoints && s.isDistances:
		return usagef("give -points or -distances, not both")
	case s.isPoints && format != graphio.DetectFormat && format != graphio.TextMatrix && format != graphio.NPY && format != graphio.SparseNPZ && format != graphio.MatrixMarket:
		return usagef("-points reads a text table or a .npy array, not -format %s", format)
	case s.isPoints && f.has("weight") && !s.isLinear():
		return usagef(`-weight does not apply to -points with the affinity %s; "sdpcluster kmeans" weighs rows`, s.linking.Kind)
	case s.isPoints:
		return cmp.Or(f.refuse("does not apply to -points", "symmetrize", "keep-loops", "nodes"), s.checkTransforms(f))
	case s.isDistances && strings.EqualFold(s.reading.Weight, "none"):
		return usagef("-weight none would make every distance 1")
	case s.isDistances:
		return f.refuse("needs -points", tableFlags...)
	}
	return cmp.Or(f.refuse("needs -points", tableFlags...), f.refuse("needs -points or -distances", "affinity", "neighbors"))
}

// load reads the file and shows the notices. With an affinity the graph has no
// weights yet, or holds distances, until link is called.
func (s *source) load(ctx context.Context, c *console, path string, memory memoryBudget) (*graphio.Graph, error) {
	if s.reading.MaxMemory = memory.left(); s.isPoints {
		return s.loadPoints(ctx, c, path, memory)
	}
	s.reading.KeepLoops = s.reading.KeepLoops || s.isDistances // A diagonal shows that they are not distances.
	s.reading.Distances, s.reading.WorkingMemory = s.isDistances, searchMemory
	graph, err := read(ctx, c, path, func(r io.Reader) (*graphio.Graph, error) { return graphio.Read(ctx, r, s.reading) })
	if err != nil {
		return nil, err
	}
	c.notes("", graph.Notes)
	s.fitNeighbors(c, len(graph.Names))
	if s.keepsLoopsUnasked && hasFullDiagonal(graph.Weights) {
		c.warn("warning: the diagonal is filled, as in a matrix of correlations or similarities, and counts as self-loops; -keep-loops=false leaves it out")
	}
	if !s.isDistances && affinity.LooksLikeDistances(graph.Weights) {
		c.warn("warning: the weights look like distances, so far items would be put together; if they are, use -distances")
	}
	return graph, nil
}

// footprint returns the bytes of a graph that was loaded, and of what it was made of.
func (s *source) footprint(graph *graphio.Graph) int64 {
	return footprint(&struct {
		*source
		graph *graphio.Graph
	}{s, graph})
}

// hasFullDiagonal allows for a few items without a loop, as constant columns have no correlation.
func hasFullDiagonal(w linalg.Matrix) bool {
	n, _ := w.Dims()
	without := 0
	for i := 0; i < n && without <= n/4; i++ {
		if w.At(i, i) == 0 {
			without++
		}
	}
	return n > 1 && without <= n/4
}

// fitNeighbors lowers knn's default where it would link all items alike, whatever their distances.
func (s *source) fitNeighbors(c *console, items int) {
	const usual = 10
	if s.usesAffinity() && s.linking.Kind == affinity.KNN && s.linking.Neighbors == 0 && items > 2 && items <= usual+1 {
		s.linking.Neighbors = (items - 1) / 2
		c.warn("note: linked each item to its %d nearest, since %d would link all %d alike; -neighbors sets the number",
			s.linking.Neighbors, usual, items)
	}
}

// link gives the graph its weights, if they come from an affinity.
func (s *source) link(ctx context.Context, graph *graphio.Graph, memory memoryBudget) (err error) {
	switch s.linking.MaxMemory = memory.left(); {
	case s.isPoints:
		graph.Weights, err = affinity.FromPoints(ctx, s.coordinates.(*linalg.Dense), s.linking)
	case s.isDistances:
		if s.distances, err = allDistances(graph); err != nil {
			return err
		}
		graph.Weights, err = affinity.FromDistances(ctx, s.distances, s.linking)
		if entry := new(affinity.EntryError); errors.As(err, &entry) {
			return fmt.Errorf("-distances: from %q to %q: %s", graph.Names[entry.Row], graph.Names[entry.Col], entry.Reason)
		}
	}
	return memory.explain(err)
}

// wordWarnings puts the library's warnings in terms of the flags and the columns' names.
func (s *source) wordWarnings(warnings []sdpcluster.Warning, input sdpcluster.Input) []sdpcluster.Warning {
	if s.isPoints && input == sdpcluster.Weights { // The solver saw only the affinity.
		warnings = append(warning.OfScale(s.coordinates.(*linalg.Dense)), warnings...)
	}
	if s.metric == transform.Sphere { // Its coordinates share one scale, and are not the table's columns.
		warnings = slices.DeleteFunc(warnings, func(w sdpcluster.Warning) bool { return w.Kind == warning.DominantColumn })
	}
	for i, w := range warnings {
		warnings[i] = warning.In(w, func(o wording.Option) string {
			if index, err := strconv.Atoi(o.Value); err == nil && o.Name == wording.ColumnName {
				return fmt.Sprintf("the column %q", s.points.Columns[index])
			} else if err == nil && o.Name == wording.RowName {
				return fmt.Sprintf("the row %q", s.points.Names[index])
			}
			return asFlag(o)
		})
		if w.Kind == warning.ManyComponents && s.usesAffinity() && !s.isLinear() {
			warnings[i].Message += "; more -neighbors joins them"
		}
	}
	return warnings
}

// allDistances refuses a list that leaves out a pair, which would count as distance 0.
func allDistances(graph *graphio.Graph) (*linalg.Dense, error) {
	listed, ok := graph.Weights.(*linalg.Sparse)
	if !ok {
		return graph.Weights.(*linalg.Dense), nil
	}
	for i, u := range graph.Names {
		for j, v := range graph.Names[:i] {
			if listed.At(i, j) == 0 {
				return nil, fmt.Errorf("-distances needs every pair, but the file has no distance above 0 between %q and %q; give a full matrix", v, u)
			}
		}
	}
	return listed.Dense(), nil
}
