package main

import (
	"bytes"
	"cmp"
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/sdpcluster/sdpcluster"
	"github.com/sdpcluster/sdpcluster/graphio"
)

// readInit sets the start labels from the file that -init names. The data came from dataPath.
func (cmd *clusterCommand) readInit(ctx context.Context, c *console, dataPath string) error {
	if cmd.initPath == "" {
		return nil
	}
	labels, err := read(ctx, c, cmd.initPath, func(r io.Reader) (*[]int, error) {
		limit := cmd.memory.limit / 4 // The buffer may be twice its content.
		content, err := io.ReadAll(io.LimitReader(r, limit+1))
		if err != nil {
			return nil, err
		} else if int64(len(content)) > limit {
			return nil, errors.New("the start labels may take a quarter of -max-memory, and are larger")
		}
		var labels []int
		if _, notModel := (&assignCommand{memory: cmd.memory}).readModel(bytes.NewReader(content)); notModel == nil && cmd.options.Input == sdpcluster.KMeansPoints {
			labels, err = cmd.labelsByModel(ctx, c, content, dataPath)
		} else {
			labels, err = cmd.labelsByName(ctx, c, content)
		}
		return &labels, err
	})
	if err != nil {
		return err
	}
	cmd.options.Init = *labels
	clusters := slices.DeleteFunc(slices.Compact(slices.Sorted(slices.Values(*labels))), func(q int) bool { return q < 0 })
	if len(clusters) == 0 {
		return fmt.Errorf("%s: the start labels put no node of the file in a cluster", cmd.initPath)
	} else if !cmd.flags.has("k") && !isPairSum(cmd.options.Objective) {
		cmd.k.least, cmd.k.most = len(clusters), len(clusters)
	}
	return nil
}

// labelsByModel runs assign on the table.
func (cmd *clusterCommand) labelsByModel(ctx context.Context, c *console, model []byte, dataPath string) (labels []int, err error) {
	if dataPath == standardStream {
		return nil, errors.New("a model reads the table a second time, so that cannot be standard input")
	}
	own := cmd.source.reading
	assign := &assignCommand{flags: cmd.flags, memory: cmd.memoryBesideInput(), outPath: standardStream, quiet: true, reading: graphio.Options{
		Missing: own.Missing, Sheet: own.Sheet, Header: own.Header, Separator: own.Separator, Decimal: own.Decimal,
	}}
	var assigned bytes.Buffer
	if err := assign.run(ctx, &console{stdin: bytes.NewReader(model), stdout: &assigned, stderr: io.Discard}, []string{standardStream, dataPath}); err != nil {
		return nil, err
	}
	rows, err := csv.NewReader(&assigned).ReadAll()
	if want := len(cmd.source.allNames(cmd.graph.Names)); err != nil || len(rows) != want+1 {
		return nil, fmt.Errorf(`the model places other rows than the table's %d; give -init the output of "sdpcluster assign"`, want)
	}
	for _, row := range rows[1:] {
		label, _ := strconv.Atoi(row[1])
		labels = append(labels, label)
	}
	c.say("note: -init is a model, so each row starts at its nearest centre")
	return withoutIncomplete(&cmd.source, labels), nil
}

// labelsByName matches the labels of any nodes to those of the file.
func (cmd *clusterCommand) labelsByName(ctx context.Context, c *console, content []byte) ([]int, error) {
	names := cmd.source.allNames(cmd.graph.Names)
	list, err := graphio.ReadLabelList(ctx, bytes.NewReader(content), names, cmd.source.labelOptions())
	if err != nil {
		return nil, err
	}
	if list.Numbered {
		if list.Nodes, err = cmd.nodesOfBareList(names, len(list.Labels)); err != nil {
			return nil, err
		}
	}
	numbers, byName := clusterNumbers(list.Clusters), make(map[string]int, len(list.Nodes))
	for at, name := range list.Nodes {
		if byName[name] = sdpcluster.Unassigned; list.Labels[at] >= 0 {
			byName[name] = numbers[list.Labels[at]]
		}
	}
	labels, matched := slices.Repeat([]int{sdpcluster.Unassigned}, len(names)), 0
	for i, name := range names {
		if label, found := byName[name]; found {
			labels[i], matched = label, matched+1
		}
	}
	if matched == 0 {
		return nil, fmt.Errorf("the start labels match no node: they have names such as %q, and the file such as %q", list.Nodes[0], names[0])
	}
	c.notes("", list.Notes)
	if matched < max(len(names), len(list.Nodes)) {
		c.warn("note: -init labels %d of the %s, and the search places the rest; it ignores %d that the file lacks", matched, counted(len(names), cmd.preset.noun()), len(list.Nodes)-matched)
	}
	return withoutIncomplete(&cmd.source, labels), nil
}

// nodesOfBareList returns the names that go with labels that have none.
func (cmd *clusterCommand) nodesOfBareList(names []string, labels int) (_ []string, err error) {
	if labels != len(names) {
		return nil, fmt.Errorf(`found %s without names for %s; rows of "node,cluster" may leave some out`, counted(labels, "start label"), counted(len(names), "node"))
	} else if !cmd.source.reading.ByNumber {
		return names, nil
	}
	number := func(name string) int {
		n, fault := strconv.Atoi(name)
		if fault != nil {
			err = fmt.Errorf("-by-number needs nodes that are named by numbers, but one is %q", name)
		}
		return n
	}
	sorted := slices.SortedFunc(slices.Values(names), func(a, b string) int { return cmp.Compare(number(a), number(b)) })
	return sorted, err
}

// clusterNumbers returns the labels as numbers if all are such, and otherwise counts from 0.
func clusterNumbers(labels []string) []int {
	own, counted, numeric := make([]int, len(labels)), make([]int, len(labels)), true
	for q, label := range labels {
		own[q], _ = strconv.Atoi(label)
		counted[q], numeric = q, numeric && strconv.Itoa(own[q]) == label
	}
	if numeric {
		return own
	}
	return counted
}
