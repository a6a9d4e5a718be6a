package main

import (
	"context"
	"errors"
	"fmt"
	"strconv"

	"github.com/sdpcluster/sdpcluster"
)

// clusterCommand finds clusters and bounds every other choice.
type clusterCommand struct {
	job
	k int
}

func (cmd *clusterCommand) define(f *flagSet) {
	f.group("Problem")
	f.add("k N", "the number of clusters (required)", cmd.setK)
	cmd.job.define(f)
}

func (cmd *clusterCommand) setK(value string) (err error) {
	if cmd.k, err = strconv.Atoi(value); err != nil {
		return errors.New("expected a whole number")
	}
	return nil
}

func (cmd *clusterCommand) run(ctx context.Context, c *console, args []string) (err error) {
	switch {
	case len(args) != 1:
		return usagef("expected one FILE, or - for standard input, but found %s", counted(len(args), "argument"))
	case !cmd.flags.has("k"):
		return usagef("-k is required: give the number of clusters")
	case cmd.k < 1:
		return fmt.Errorf("k is %d, but there must be at least 1 cluster", cmd.k)
	}
	outputs := cmd.outputs(c)
	if err := cmd.begin(c, outputs, args[0]); err != nil {
		return err
	}
	if cmd.graph, err = cmd.source.load(ctx, c, args[0]); err != nil {
		return err
	}
	if n := len(cmd.graph.Names); cmd.k > n {
		return fmt.Errorf("k is %d, but the graph has only %s", cmd.k, counted(n, "node"))
	}
	err = cmd.solve(c, func(options sdpcluster.Options) (*sdpcluster.Result, error) {
		return sdpcluster.Cluster(ctx, cmd.graph.Weights, cmd.k, options)
	})
	if err != nil {
		return err
	}
	if err := c.writeOutputs(outputs); err != nil {
		return err
	}
	cmd.summarize(c)
	cmd.hintAtUnassigned(c)
	return nil
}
