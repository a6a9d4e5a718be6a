package main

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/sdpcluster/sdpcluster"
)

// clusterCommand finds clusters and bounds every other choice.
type clusterCommand struct {
	job
	k       int
	chooseK bool
}

func (cmd *clusterCommand) define(f *flagSet) {
	f.group("Problem")
	f.add("k N|auto", "the number of clusters (required)", cmd.setK)
	cmd.job.define(f)
}

func (cmd *clusterCommand) setK(value string) (err error) {
	cmd.chooseK = strings.EqualFold(value, "auto")
	if cmd.k, err = strconv.Atoi(value); err != nil && !cmd.chooseK {
		return errors.New("expected a whole number or auto")
	}
	return nil
}

func (cmd *clusterCommand) run(ctx context.Context, c *console, args []string) error {
	switch {
	case len(args) != 1:
		return usagef("expected one FILE, or - for standard input, but found %s", counted(len(args), "argument"))
	case !cmd.flags.has("k"):
		return usagef("-k is required: give the number of clusters, or auto")
	case cmd.k < 1 && !cmd.chooseK:
		return fmt.Errorf("k is %d, but there must be at least 1 cluster", cmd.k)
	}
	outputs := cmd.outputs(c)
	if err := cmd.begin(ctx, c, outputs, args); err != nil {
		return err
	}
	if n := len(cmd.graph.Names); cmd.k > n {
		return fmt.Errorf("k is %d, but the graph has only %s", cmd.k, counted(n, "node"))
	}
	err := cmd.solve(ctx, c, func(options sdpcluster.Options) (result *sdpcluster.Result, err error) {
		if !cmd.chooseK {
			return sdpcluster.Cluster(ctx, cmd.matrix(), cmd.k, options)
		}
		result, cmd.candidates, err = sdpcluster.ChooseK(ctx, cmd.matrix(), options)
		return result, err
	})
	if err != nil {
		return err
	}
	if err := c.writeOutputs(outputs); err != nil {
		return err
	}
	cmd.summarize(c)
	cmd.describeCandidates(c)
	cmd.hintAtUnassigned(c)
	return nil
}

func (cmd *clusterCommand) describeCandidates(c *console) {
	if !cmd.chooseK {
		return
	}
	c.say("Chose k = %d. The choice of k is not proved: the verdict holds for that k alone. Tried, best first:", cmd.result.K)
	for _, tried := range cmd.candidates {
		verdict := "gap " + percent(tried.Gap) + " before any iteration"
		if tried.Verdict == sdpcluster.Optimal {
			verdict = fmt.Sprintf("proved optimal with margin %.3g", tried.Margin)
		}
		c.say("  k = %-4d eigengap %-8.3g %s", tried.K, tried.Eigengap, verdict)
	}
}

// hintAtUnassigned points to the flags that place more nodes, if over a fifth are left out.
func (cmd *clusterCommand) hintAtUnassigned(c *console) {
	left, n := unassigned(cmd.result.Clustering), len(cmd.result.Labels)
	if 5*left <= n {
		return
	}
	remedy := "-objective normalized suits uneven degrees, and -assign-all places every node"
	if cmd.options.Objective == sdpcluster.Normalized {
		remedy = "even under -objective normalized, only -assign-all places every node"
	}
	c.say("Hint: %.0f%% of the nodes are unassigned; %s.", 100*float64(left)/float64(n), remedy)
}
