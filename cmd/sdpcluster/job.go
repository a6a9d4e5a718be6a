package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/sdpcluster/sdpcluster"
	"github.com/sdpcluster/sdpcluster/graphio"
	"github.com/sdpcluster/sdpcluster/internal/display/plot"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// job is what the commands that solve have in common: their flags, and the
// graph and the result as those come to be.
type job struct {
	preset preset
	flags  *flagSet
	source source
	memory memoryBudget
	// reading and steered are the flags that were given, of those that a result depends on.
	reading, steered *recordedFlags
	options          sdpcluster.Options

	asJSON, quiet               bool
	outPath, dualPath, plotPath string
	proofPath, linksPath        string
	factorPath                  string
	resumePaths                 []string
	plotFormat                  plot.Format
	exports                     exports
	resolutions                 resolutionFlag

	start      time.Time
	graph      *graphio.Graph
	result     *sdpcluster.Result
	candidates []sdpcluster.Candidate // for -k auto, or a range
	profile    []sdpcluster.Stretch   // for a range of resolutions
	// autoMinSize says that options.MinSize followed from k.
	autoMinSize bool
	// These say why the result lacks its proof or its description. Its labels are written all the same.
	noProof, undescribed error

	description *sdpcluster.Description
	model       *sdpcluster.Model // for k-means on points
	edges       int64
	totalWeight float64
	elapsed     time.Duration
}

// define adds the flags, starting in the group that the command has begun.
func (j *job) define(f *flagSet) {
	j.flags, j.outPath = f, standardStream
	help := presetHelp[j.preset]
	if j.preset == noPreset {
		f.add("preset NAME", "modularity, communities or kmeans: all that the command\nof that name sets", j.preset.set)
	}
	f.add("objective NAME", help.objective, named(&j.options.Objective))
	f.add("resolution X|A-B", "for modularity (default 1) and cpm: higher gives smaller\nclusters, so give 1/r for Gephi's r; a range prints the\nbest at every resolution. The JSON's \"value\" is at this\nresolution, and its \"modularity\" always at 1", j.resolutions.set)
	f.add("levels N", "for modularity, cpm and correlation: cluster each cluster\nagain, for N columns of labels", atLeast(&j.options.Levels, 1))
	f.toggle("assign-all", help.assignAll, &j.options.AssignAll)
	f.add("min-size N", help.minSize, atLeast(&j.options.MinSize, 1))
	f.add("max-size N", "the most nodes in a cluster", atLeast(&j.options.MaxSize, 1))
	f.add("min-component N", "make a cluster of each component with fewer nodes,\nwhatever -min-size; those count in -k", atLeast(&j.options.MinComponent, 1))
	f.add("links FILE", "rows of a,b,together (one cluster, or both unassigned)\nand a,b,apart (never one cluster)", text(&j.linksPath))

	f.group("Effort")
	f.add("method NAME", "auto (default): search, then prove within a budget;\nexact: cut and branch until the optimum is proved;\nadmm: solve the relaxation to -tol; quick: never iterate", named(&j.options.Method))
	f.toggle("connected", "search for connected clusters, from modularity's", &j.options.Connected)
	f.add("gap X", "stop at this gap, such as 0.01 or 1%; auto goes on as\nexact does until it gets there", share(&j.options.Gap))
	f.add("tol X", "relative accuracy of the paper's relaxation (default 1e-4)",
		within(&j.options.Tol, math.SmallestNonzeroFloat64, math.Nextafter(1, 0), "a number above 0 and below 1"))
	f.add("max-iter N", "most iterations (default 300 to 20000, by size; no\nlimit for exact)", atLeast(&j.options.MaxIter, 1))
	f.add("time-limit TIME", "stop solving after a time such as 30s or 5m", duration(&j.options.TimeLimit))
	j.memory.define(f)
	f.add("threads N", "most threads at work (default: one for each CPU)", atLeast(&j.options.Threads, 0))
	f.add("seed N", "seed of the random starts (default 0)", seed(&j.options.Seed))
	j.defineCheckpoints(f)

	j.source.define(f)
	j.reading, j.steered = recordReading(f), record(f, slices.DeleteFunc(slices.Clone(steering), func(name string) bool { return f.set.Lookup(name) == nil }))

	f.group("Output")
	f.toggle("json", "write the whole result as JSON, not the labels as CSV", &j.asJSON)
	f.add("o FILE", "write that to FILE, not to standard output", text(&j.outPath))
	f.add("proof FILE.npz", "save a proof that \"sdpcluster verify\" checks", text(&j.proofPath))
	f.add("dual FILE.npz", "save one dual solution that proves the bound; it rules\nout cuts, branches, size limits and links", text(&j.dualPath))
	f.add("factor FILE.npy", "save the relaxation's solution V·Vᵀ as V, which has\na row for each node", text(&j.factorPath))
	f.add("plot FILE", "draw the clusters, as FILE.png or FILE.svg", func(path string) (err error) {
		j.plotPath = path
		j.plotFormat, err = plot.FormatOf(path)
		return err
	})
	j.exports.define(f)
	f.toggle("quiet", "no summary, progress or minor notices; warnings stay", &j.quiet)
}

// begin checks the flags and the outputs, before any work, and then reads the
// first of the inputs.
func (j *job) begin(ctx context.Context, c *console, outputs []output, inputs []string) (err error) {
	j.start, c.quiet = time.Now(), j.quiet
	if err := cmp.Or(j.applyPreset(), j.applyPairSum(), j.source.checkFlags(j.flags), j.applyFlags(), j.checkCheckpointFlags(), j.checkProofFlags(c), j.checkExports(c)); err != nil {
		return err
	}
	if j.linksPath == standardStream && slices.Contains(inputs, standardStream) {
		return usagef("-links cannot share standard input with another file")
	} else if j.linksPath != "" {
		inputs = append(slices.Clip(inputs), j.linksPath)
	}
	if err := cmp.Or(c.checkOutputs(outputs, inputs...), j.checkResumePaths(c, outputs, inputs)); err != nil {
		return err
	}
	if err := j.openResumed(ctx, c); err != nil {
		return err
	}
	if j.graph, err = j.source.load(ctx, c, inputs[0], j.memory); err != nil {
		return err
	}
	j.fitPreset()
	j.takeDirections(c)
	if j.options.Masses = j.source.masses(); j.options.Masses != nil && j.options.Input != sdpcluster.KMeansPoints {
		return usagef("-weight for points needs k-means, which assigns every point")
	}
	j.options.Links, err = j.source.readLinks(ctx, c, j.linksPath, j.graph.Names)
	return err
}

// checkProofFlags refuses a -dual, a -factor or a -proof that cannot be had.
func (j *job) checkProofFlags(c *console) error {
	const instead = "-dual saves one dual solution, which cannot express %s; use -proof FILE.npz"
	switch limits := j.limitFlags(); {
	case j.proofPath == standardStream && c.stdoutIsTerminal:
		return usagef("a proof is binary, and not for a terminal; give -proof FILE.npz")
	case strings.HasSuffix(j.proofPath, ".gz"):
		return usagef("a proof cannot be read back from gzip; give -proof FILE.npz")
	case j.factorPath == standardStream && c.stdoutIsTerminal:
		return usagef("the factor is binary, and not for a terminal; give -factor FILE.npy")
	case j.factorPath != "" && j.options.Method == sdpcluster.Quick:
		return usagef("-factor saves the relaxation's solution, and -method quick solves no relaxation")
	case j.dualPath == "":
	case j.dualPath == standardStream && c.stdoutIsTerminal:
		return usagef("the dual solution is binary, and not for a terminal; give -dual FILE.npz")
	case j.options.Method == sdpcluster.Exact:
		return usagef(instead, "the cuts and branches of -method exact")
	case j.options.AutoMinSize:
		return usagef(instead, "a bound under the least size that communities sets, and -min-size 1 lifts")
	case len(limits) > 0:
		return usagef(instead, "a bound under "+strings.Join(limits, " "))
	case j.options.Method == sdpcluster.Auto:
		c.warn("note: -dual turns cuts and branching off, since one dual solution cannot express them; -proof FILE.npz keeps them on")
	}
	return nil
}

// applyFlags fills in the settings that follow from others.
func (j *job) applyFlags() error {
	j.source.reading.KeepAttributes = j.exports.graphPath != ""
	j.options.KeepDual, j.options.KeepProof, j.options.KeepFactor = j.dualPath != "", j.proofPath != "", j.factorPath != ""
	if j.options.MinSize == 1 { // That is no limit.
		j.options.MinSize = 0
	}
	j.options.Threads = j.memory.threads(j.options.Threads)
	j.source.linking.Threads = j.options.Threads
	switch {
	case j.source.isLinear() && j.options.Objective == sdpcluster.Normalized:
		return usagef("-affinity linear has negative weights, so it needs -objective density")
	case j.source.isLinear() && (j.options.Connected || j.options.MinComponent > 0):
		return usagef("-connected and -min-component are for a network, not for -affinity linear")
	case j.source.isLinear():
		j.options.AssignAll = j.options.AssignAll || !j.flags.has("assign-all")
		if j.options.AssignAll {
			j.options.Input, j.source.reading.KeepSparse = j.source.kMeansInput(), j.source.takesSparse()
		}
	case j.source.usesAffinity() && !j.flags.has("objective") && j.preset != modularityPreset:
		j.options.Objective = sdpcluster.Normalized
	}
	return nil
}

// outputs lists the labels first, so that they are safe before the others are made.
func (j *job) outputs(c *console) []output {
	return append([]output{
		{"o", j.outPath, func(w io.Writer) error { return j.writeResult(w, j.namesFor(c, j.outPath)) }},
		{"dual", j.dualPath, j.writeDual},
		{"proof", j.proofPath, j.writeProof},
		{"factor", j.factorPath, j.writeFactor},
		{"plot", j.plotPath, j.writePlot},
	}, j.exportOutputs()...)
}

// matrix returns what the library is to cluster.
func (j *job) matrix() linalg.Matrix {
	switch j.options.Input {
	case sdpcluster.KMeansPoints:
		return j.source.coordinates
	case sdpcluster.KMeansDistances:
		return j.source.distances
	}
	return j.graph.Weights
}

func (j *job) memoryBesideInput() memoryBudget {
	return j.memory.beside(j.source.footprint(j.graph) + footprint(&j.options.Links) + footprint(&j.options.Init))
}

// solve makes a call to the library, with a progress line on a terminal.
func (j *job) solve(ctx context.Context, c *console, call func(sdpcluster.Options) (*sdpcluster.Result, error)) (err error) {
	if j.options.Input != sdpcluster.KMeansPoints { // which needs no weights
		if err := j.source.link(ctx, j.graph, j.memoryBesideInput()); err != nil {
			return err
		}
	}
	j.memory = j.memoryBesideInput()
	j.options.MaxMemory = j.memory.left()
	options := j.options
	options.Checkpoint = j.saver(c)
	if c.stderrIsTerminal && !c.quiet {
		line := &progressLine{terminal: c.stderr}
		options.Progress = line.update
		defer line.clear()
	}
	if j.result, err = call(options); errors.Is(err, sdpcluster.ErrNoProof) {
		if j.noProof = err; errors.As(err, new(*sdpcluster.MemoryError)) {
			j.noProof = fmt.Errorf("%w: %w", sdpcluster.ErrNoProof, j.memory.explain(err))
		}
	} else if err != nil {
		return j.reword(err)
	}
	j.settleLimits()
	j.options.Resolution = j.result.Resolution
	j.dropPresetWarnings()
	j.result.Warnings = j.source.wordWarnings(j.result.Warnings, j.options.Input)
	if j.asJSON || !j.quiet {
		j.measureGraph()
	}
	j.elapsed = time.Since(j.start)
	if err := j.describe(); err != nil {
		j.description, j.undescribed = &sdpcluster.Description{}, fmt.Errorf("cannot describe the clusters: %w", err)
	}
	return nil
}

// measureGraph counts the edges and sums their weights. For k-means on points those
// are of the centred Gram matrix, which has an entry for each pair and rows that
// sum to 0, so that a triangle of it sums to half the total sum of squares.
func (j *job) measureGraph() {
	if j.options.Input != sdpcluster.KMeansPoints {
		edges, weight := j.graph.Size()
		j.edges, j.totalWeight = int64(edges), weight
		return
	}
	n := int64(len(j.graph.Names))
	j.edges, j.totalWeight = n*(n+1)/2, (j.result.Value+j.result.SumOfSquares.Value)/2
}

// reword puts an error from the library in terms of the flags and the nodes' names.
func (j *job) reword(err error) error {
	if refused, ok := errors.AsType[*sdpcluster.ResumeError](err); ok {
		return j.rewordResume(refused)
	}
	if errors.As(err, new(*sdpcluster.MemoryError)) {
		return j.memory.explain(err)
	}
	if reworded := j.rewordLimits(err); reworded != nil {
		return reworded
	}
	instead := map[sdpcluster.Objective]string{sdpcluster.Normalized: "-objective density", sdpcluster.NewmanModularity: `"sdpcluster cluster -objective correlation"`}[j.options.Objective]
	if u, v, found := firstNegative(j.graph.Weights); found && instead != "" {
		return fmt.Errorf("the weight between %q and %q is negative (%g), which -objective %s does not allow; %s does",
			j.graph.Names[u], j.graph.Names[v], j.graph.Weights.At(u, v), j.options.Objective, instead)
	}
	return err
}

func firstNegative(w linalg.Matrix) (u, v int, found bool) {
	negative := func(weight float64) bool { return weight < 0 }
	if w == nil {
		return 0, 0, false
	}
	n, _ := w.Dims()
	for u := range n {
		switch w := w.(type) {
		case *linalg.Dense:
			if v := slices.IndexFunc(w.Row(u), negative); v >= 0 {
				return u, v, true
			}
		case *linalg.Sparse:
			if cols, weights := w.Row(u); slices.ContainsFunc(weights, negative) {
				return u, int(cols[slices.IndexFunc(weights, negative)]), true
			}
		}
	}
	return 0, 0, false
}
