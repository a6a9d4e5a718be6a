package main

import (
	"cmp"
	"context"
	"io"
	"math"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/sdpcluster/sdpcluster/graphio"
	"github.com/sdpcluster/sdpcluster/linalg"
	"github.com/sdpcluster/sdpcluster/planted"
)

// generateCommand draws a planted graph.
type generateCommand struct {
	flags   *flagSet
	drawing planted.Options
	memory  memoryBudget

	family, weights        string
	n, k, size, unassigned int
	sizes                  []int
	p, q, noise            float64

	format, outPath, labelsPath string
	quiet                       bool
}

func (cmd *generateCommand) define(f *flagSet) {
	*cmd = generateCommand{flags: f, family: "planted", n: 100, k: 4, p: 0.8, q: 0.1, outPath: standardStream}
	probability := func(dst *float64) func(string) error { return within(dst, 0, 1, "a number from 0 to 1") }
	f.group("Model")
	f.add("model NAME", "planted (default), or the paper's families dense and\nsparse, which take only -n, -k or -size, and -p", oneOf(&cmd.family, "planted", "dense", "sparse"))
	f.add("n N", "nodes, the unassigned included (default 100)", atLeast(&cmd.n, 1))
	f.add("k N", "clusters, of equal size (default 4)", atLeast(&cmd.k, 1))
	f.add("size N", "the smallest cluster's size, in place of -k", atLeast(&cmd.size, 1))
	f.add("sizes N,N,...", "each cluster's size, in place of -n and -k", each(func(item string) error {
		cmd.sizes = append(cmd.sizes, 0)
		return atLeast(&cmd.sizes[len(cmd.sizes)-1], 1)(item)
	}))
	f.add("unassigned N", "nodes in no cluster (default 0)", atLeast(&cmd.unassigned, 0))
	f.add("p X", "mean weight inside a cluster (default 0.8)", probability(&cmd.p))
	f.add("q X", "mean weight between clusters (default 0.1)", probability(&cmd.q))
	f.add("noise X", "a node's mean weight to other clusters in all, in place\nof -q", within(&cmd.noise, 0, math.MaxInt32, "a number from 0 up"))
	f.add("weights NAME", "bernoulli (default; 0 or 1) or uniform", oneOf(&cmd.weights, "bernoulli", "uniform"))
	f.toggle("shuffle", "number the nodes at random, not cluster by cluster", &cmd.drawing.Shuffle)
	f.add("seed N", "picks the graph (default 0)", seed(&cmd.drawing.Seed))
	cmd.memory.define(f)

	f.group("Output")
	f.add("o FILE", "write the graph to FILE, not to standard output", text(&cmd.outPath))
	f.add("format NAME", "edges, mtx or npy (default: by FILE's ending, else edges)", oneOf(&cmd.format, "edges", "mtx", "npy"))
	f.add("labels FILE", "write the true labels to FILE (default: to standard\noutput if the graph goes to a file)", text(&cmd.labelsPath))
	f.toggle("quiet", "no summary", &cmd.quiet)
}

func (cmd *generateCommand) run(ctx context.Context, c *console, args []string) error {
	if len(args) > 0 {
		return usagef("unexpected argument %q; -o names the file to write", args[0])
	}
	model, err := cmd.model()
	if err != nil {
		return err
	}
	c.quiet, cmd.drawing.MaxMemory = cmd.quiet, cmd.memory.left()
	format := cmp.Or(cmd.format, strings.TrimPrefix(strings.ToLower(filepath.Ext(strings.TrimSuffix(cmd.outPath, ".gz"))), "."))
	if format == "npy" && cmd.outPath == standardStream && c.stdoutIsTerminal {
		return usagef("the format npy is binary, and not for a terminal; give -o FILE")
	}
	if cmd.outPath != standardStream {
		cmd.labelsPath = cmp.Or(cmd.labelsPath, standardStream)
	}
	var graph graphio.Graph
	var labels []int
	write, firstName := writerFor(format)
	outputs := []output{
		{"o", cmd.outPath, func(w io.Writer) error { return write(w, graph.Weights) }},
		{"labels", cmd.labelsPath, func(w io.Writer) error { return writeNumberedLabels(w, firstName, labels) }},
	}
	if err := c.checkOutputs(outputs); err != nil {
		return err
	}
	if format == "npy" {
		graph.Weights, labels, err = model.Dense(ctx, cmd.drawing)
	} else {
		graph.Weights, labels, err = model.Sparse(ctx, cmd.drawing)
	}
	if err != nil {
		return err
	}
	if err := c.writeOutputs(outputs); err != nil {
		return err
	}
	edges, _ := graph.Size()
	c.say("Drew %s in %s, with %s.", counted(len(labels), "node"), counted(len(model.Sizes), "cluster"), counted(edges, "edge"))
	if cmd.labelsPath == "" {
		c.say("-labels FILE saves the true labels.")
	}
	return nil
}

// writerFor returns a format's writer, and the number that the format gives the first node.
func writerFor(format string) (write func(io.Writer, linalg.Matrix) error, firstName int) {
	switch format {
	case "npy":
		return graphio.WriteNPY, 0
	case "mtx":
		return graphio.WriteMatrixMarket, 1
	}
	return graphio.WriteEdgeList, 0
}

func writeNumberedLabels(w io.Writer, first int, labels []int) error {
	names := make([]string, len(labels))
	for i := range names {
		names[i] = strconv.Itoa(first + i)
	}
	return graphio.WriteLabels(w, names, labels)
}

// model makes the model that the flags describe.
func (cmd *generateCommand) model() (planted.Model, error) {
	f := cmd.flags
	for _, rivals := range [][2]string{{"sizes", "n"}, {"sizes", "k"}, {"sizes", "size"}, {"size", "k"}, {"noise", "q"}} {
		if f.has(rivals[0]) && f.has(rivals[1]) {
			return planted.Model{}, usagef("give -%s or -%s, not both", rivals[0], rivals[1])
		}
	}
	clustered := cmd.n - cmd.unassigned
	if cmd.size > 0 {
		cmd.k = clustered / cmd.size
	}
	if cmd.sizes == nil && (cmd.k < 1 || cmd.k > clustered) {
		return planted.Model{}, usagef("too few nodes for the clusters: -n is %d, with %d unassigned", cmd.n, cmd.unassigned)
	}
	if cmd.k > maxClusters {
		return planted.Model{}, usagef("%d clusters are over the limit of %d", cmd.k, maxClusters)
	}
	if cmd.family == "planted" {
		return cmd.homogeneousModel(clustered)
	}
	if err := f.refuse("does not apply to -model "+cmd.family, "sizes", "unassigned", "q", "noise", "weights"); err != nil {
		return planted.Model{}, err
	}
	family := planted.DenseNoise
	if cmd.family == "sparse" {
		family = planted.SparseNoise
	}
	return family(cmd.n, cmp.Or(cmd.size, cmd.n/cmd.k), cmd.p)
}

// maxClusters keeps a slip of the finger from filling the memory with sizes.
const maxClusters = 10_000_000

func (cmd *generateCommand) homogeneousModel(clustered int) (planted.Model, error) {
	model := planted.Model{Sizes: cmd.sizes, Unassigned: cmd.unassigned, Within: cmd.p, Between: cmd.q}
	if cmd.sizes == nil {
		for q := range cmd.k {
			model.Sizes = append(model.Sizes, (clustered-q-1)/cmd.k+1)
		}
	}
	if cmd.weights == "uniform" {
		model.Weights = planted.Uniform
	}
	if cmd.flags.has("noise") {
		inClusters := float64(model.Nodes() - cmd.unassigned)
		outside := inClusters - inClusters/float64(len(model.Sizes))
		if cmd.noise > outside {
			return model, usagef("-noise is %g, but a node has only %.6g others outside its cluster", cmd.noise, outside)
		}
		model.Between = cmd.noise / max(outside, 1)
	}
	return model, nil
}
