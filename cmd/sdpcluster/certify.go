package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/sdpcluster/sdpcluster"
	"github.com/sdpcluster/sdpcluster/graphio"
)

// certifyCommand judges a clustering made by any tool.
type certifyCommand struct {
	job
	k          int
	betterPath string
}

func (cmd *certifyCommand) define(f *flagSet) {
	f.group("Problem")
	f.add("k N", "check that LABELS has this many clusters", atLeast(&cmd.k, 1))
	cmd.job.define(f)
	f.add("better FILE", "write the best clustering known to FILE: a better one\nif the search found one, else the one judged", text(&cmd.betterPath))
}

func (cmd *certifyCommand) run(ctx context.Context, c *console, args []string) error {
	if len(args) != 2 {
		return usagef("expected FILE and LABELS, but found %s", counted(len(args), "argument"))
	}
	if cmd.resolutions.isRange() {
		return usagef("certify judges labels at one resolution, so -resolution cannot be a range")
	}
	path, column := splitColumn(args[1])
	if args = []string{args[0], path}; args[0] == standardStream && path == standardStream {
		return usagef("only one of FILE and LABELS can be standard input")
	}
	ofFile := sameFile(c.stat(args[0], nil), c.stat(path, nil))
	if ofFile && column != "" && (cmd.source.isPoints || cmd.preset == kMeansPreset && !cmd.source.isDistances) {
		cmd.source.reading.LabelColumn = column
		cmd.reading.words = append(cmd.reading.words, "-drop", column) // so that a proof's file is read alike
	}
	outputs := slices.Insert(cmd.outputs(c), 1, output{"better", cmd.betterPath, func(w io.Writer) error {
		best := cmp.Or(cmd.result.Better, &cmd.result.Clustering)
		return graphio.WriteLabels(w, cmd.namesFor(c, cmd.betterPath), cmd.source.allLabels(best.Labels))
	}})
	if err := cmd.begin(ctx, c, outputs, args); err != nil {
		return err
	}
	opts := cmd.source.labelOptions()
	if ofFile = ofFile && cmd.source.isPoints; ofFile && column != "" {
		opts = cmd.source.reading
	}
	opts.LabelColumn = column
	given, err := read(ctx, c, path, func(r io.Reader) (*graphio.Labeling, error) { return cmd.readLabels(ctx, r, opts) })
	if err != nil {
		return err
	}
	if ofFile {
		points := cmd.source.points
		if slices.Contains(points.Columns, given.Column) && column == "" {
			return fmt.Errorf("the labels' column %q is also a coordinate; give %s:%s as LABELS to leave it out", given.Column, path, given.Column)
		}
		given.Notes = slices.DeleteFunc(given.Notes, func(note graphio.Note) bool { return slices.Contains(points.Notices, note.String()) })
	}
	c.notes("", given.Notes)
	err = cmd.solve(ctx, c, func(options sdpcluster.Options) (*sdpcluster.Result, error) {
		return sdpcluster.Certify(ctx, cmd.matrix(), given.Labels, options)
	})
	if err != nil {
		return err
	}
	err = cmp.Or(c.writeOutputs(outputs), cmd.undescribed)
	cmd.summarize(c)
	c.warnings(cmd.result.Warnings)
	cmd.describeBetter(c)
	return err
}

func (cmd *certifyCommand) readLabels(ctx context.Context, r io.Reader, opts graphio.Options) (*graphio.Labeling, error) {
	given, err := graphio.ReadLabels(ctx, r, cmd.source.allNames(cmd.graph.Names), opts)
	if err != nil {
		return nil, err
	}
	given.Labels = withoutIncomplete(&cmd.source, given.Labels)
	clusters := slices.DeleteFunc(slices.Compact(slices.Sorted(slices.Values(given.Labels))), func(q int) bool { return q < 0 })
	if k := len(clusters); cmd.k > 0 && k != cmd.k {
		return nil, fmt.Errorf("the labels have %s, but -k is %d", counted(k, "cluster"), cmd.k)
	}
	if i := slices.Index(given.Labels, sdpcluster.Unassigned); i >= 0 && isPairSum(cmd.options.Objective) {
		return nil, fmt.Errorf("the node %q is unassigned, which %s does not allow; give it a cluster of its own", cmd.graph.Names[i], cmd.options.Objective)
	} else if i >= 0 && cmd.options.AssignAll {
		return nil, fmt.Errorf("the node %q is unassigned, which -assign-all does not allow", cmd.graph.Names[i])
	}
	return given, nil
}

func (cmd *certifyCommand) describeBetter(c *console) {
	res, better := cmd.result, cmd.result.Better
	if better == nil {
		return
	}
	const listed = 5
	moved := movedNodes(res.Labels, better.Labels)
	var names []string
	for _, node := range moved[:min(len(moved), listed)] {
		names = append(names, fmt.Sprintf("%q", cmd.graph.Names[node]))
	}
	if len(moved) > listed {
		names = append(names, "…")
	}
	proved := ""
	if res.Status == sdpcluster.Proved {
		proved = ", which is optimal"
	}
	worth := "the value " + figure(better.Value)
	if better.SumOfSquares != nil {
		worth = "the sum of squares " + figure(better.SumOfSquares.Value)
	} else if lead := better.Value - res.Value; lead < 1e-14*math.Abs(res.Value) {
		worth = "a higher value in the clusters that differ"
	} else if figure(better.Value) == figure(res.Value) {
		worth = fmt.Sprintf("a value higher by about %.2g", lead)
	}
	c.say("The better one has %s%s. It moves %s: %s.", worth, proved, counted(len(moved), "node"), strings.Join(names, ", "))
	if cmd.betterPath == "" {
		c.say("-better FILE saves it.")
	}
}

// movedNodes lists the nodes that change cluster, once the clusters with the
// largest overlaps have been paired off.
func movedNodes(before, after []int) (moved []int) {
	overlap := map[[2]int]int{}
	for i := range before {
		if before[i] != sdpcluster.Unassigned && after[i] != sdpcluster.Unassigned {
			overlap[[2]int{before[i], after[i]}]++
		}
	}
	partner, taken := map[int]int{sdpcluster.Unassigned: sdpcluster.Unassigned}, map[int]bool{}
	for _, pair := range slices.SortedFunc(maps.Keys(overlap), func(a, b [2]int) int {
		return cmp.Or(overlap[b]-overlap[a], slices.Compare(a[:], b[:]))
	}) {
		if _, paired := partner[pair[0]]; !paired && !taken[pair[1]] {
			partner[pair[0]], taken[pair[1]] = pair[1], true
		}
	}
	for i := range before {
		if now, paired := partner[before[i]]; !paired || now != after[i] {
			moved = append(moved, i)
		}
	}
	return moved
}
