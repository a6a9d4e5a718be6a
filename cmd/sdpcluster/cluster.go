package main

import (
	"cmp"
	"context"
	"fmt"

	"github.com/sdpcluster/sdpcluster"
)

// clusterCommand finds clusters and bounds every other choice.
type clusterCommand struct {
	job
	k        kFlag
	initPath string
}

func (cmd *clusterCommand) define(f *flagSet) {
	f.group("Problem")
	f.add("k N|A-B|auto", presetHelp[cmd.preset].k, cmd.k.set)
	f.add("init LABELS", "start from these labels alone, and keep their numbers;\nthey set -k by default; for k-means also MODEL.json", text(&cmd.initPath))
	cmd.job.define(f)
}

func (cmd *clusterCommand) run(ctx context.Context, c *console, args []string) error {
	cmd.k.auto = cmd.k.auto || cmd.preset == communitiesPreset && !cmd.flags.has("k") && cmd.initPath == ""
	switch {
	case len(args) != 1:
		return usagef("expected one FILE, or - for standard input, but found %s", counted(len(args), "argument"))
	case cmd.initPath != "" && (cmd.flags.has("resume") || cmd.k.auto || cmd.k.isRange):
		return usagef("-init is the start for one k, so it rules out -resume, -k auto and a range")
	case cmd.initPath == standardStream && args[0] == standardStream:
		return usagef("only one of FILE and -init can be standard input")
	case cmd.initPath != "" && !cmd.flags.has("k"):
	case cmd.preset == modularityPreset || isPairSum(cmd.options.Objective):
	case !cmd.flags.has("k") && !cmd.k.auto:
		return usagef("-k is required: give the number of clusters, a range such as 2-8, or auto")
	case cmd.flags.has("resume") && (cmd.k.auto || cmd.k.isRange):
		return usagef("a proof holds for one k, so -resume needs -k N")
	case cmd.k.least < 1 && !cmd.k.auto:
		return fmt.Errorf("k is %d, but there must be at least 1 cluster", cmd.k.least)
	}
	outputs := cmd.outputs(c)
	if cmd.initPath != "" {
		args = append(args, cmd.initPath)
	}
	if err := cmd.begin(ctx, c, outputs, args); err != nil {
		return err
	}
	if err := cmd.readInit(ctx, c, args[0]); err != nil {
		return err
	}
	if n := len(cmd.graph.Names); cmd.k.most > n && cmd.preset == kMeansPreset {
		return fmt.Errorf("k is %s, but the file has only %s", cmd.k, counted(n, "point"))
	} else if cmd.k.most > n {
		return fmt.Errorf("k is %s, but the graph has only %s", cmd.k, counted(n, "node"))
	}
	err := cmd.solve(ctx, c, func(options sdpcluster.Options) (result *sdpcluster.Result, err error) {
		switch {
		case cmd.resolutions.isRange():
			result, cmd.profile, err = sdpcluster.CompareResolutions(ctx, cmd.matrix(), cmd.resolutions.from, cmd.resolutions.to, options)
		case cmd.k.auto:
			result, cmd.candidates, err = sdpcluster.ChooseK(ctx, cmd.matrix(), options)
		case cmd.k.isRange:
			result, cmd.candidates, err = sdpcluster.CompareK(ctx, cmd.matrix(), cmd.k.least, cmd.k.most, options)
		default:
			result, err = sdpcluster.Cluster(ctx, cmd.matrix(), cmd.k.least, options)
		}
		return result, err
	})
	if err != nil {
		return err
	}
	err = cmp.Or(c.writeOutputs(outputs), cmd.undescribed)
	cmd.summarize(c)
	cmd.describeCandidates(c)
	cmd.describeProfile(c)
	c.warnings(cmd.result.Warnings)
	return err
}
