package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sdpcluster/sdpcluster"
	"github.com/sdpcluster/sdpcluster/affinity"
	"github.com/sdpcluster/sdpcluster/internal/warning"
)

// A preset makes another command of cluster, by changing its defaults.
type preset int

const (
	noPreset preset = iota
	communitiesPreset
	kMeansPreset
	modularityPreset
)

// presetNames has each one's command.
var presetNames = [...]string{"", "communities", "kmeans", "modularity"}

func (p *preset) set(name string) error {
	if *p = preset(max(slices.Index(presetNames[:], strings.ToLower(name)), 0)); *p == noPreset {
		return errors.New("expected modularity, communities or kmeans")
	}
	return nil
}

// presetHelp describes the flags whose defaults differ.
var presetHelp = [...]struct{ k, objective, assignAll, minSize string }{
	noPreset: {
		"the number of clusters (required); a range such as 2-8\nprints a table, and gives the result for the best",
		"density (default) finds dense cores; normalized suits\nuneven degrees, as most real networks have; modularity,\ncpm and correlation, for signed weights, take no -k",
		"leave no node unassigned", "the fewest nodes in a cluster",
	},
	communitiesPreset: {
		"the number of clusters (default auto); a range such as\n2-8 prints a table, and gives the result for the best",
		"normalized (default) suits uneven degrees; density\nfinds dense cores",
		"leave no node unassigned (default; =false allows it)", "the fewest nodes in a cluster (default: by n and k)",
	},
	kMeansPreset: {
		"the number of clusters (required); a range such as 2-8\nprints a table, and gives the result for the best",
		"always density, which is k-means on these weights", "always on", "the fewest points in a cluster",
	},
	modularityPreset: {"refused: modularity chooses the number of clusters", "always modularity", "always on", "the fewest nodes in a cluster"},
}

// noun names the things that are clustered.
func (p preset) noun() string {
	if p == kMeansPreset {
		return "point"
	}
	return "node"
}

// applyPreset sets the defaults that are needed before the file is read.
func (j *job) applyPreset() error {
	switch j.preset {
	case communitiesPreset:
		if j.source.isLinear() {
			return usagef(`-affinity linear is k-means, not a network; use "sdpcluster kmeans"`)
		}
		j.options.AutoMinSize = !j.flags.has("min-size")
	case modularityPreset:
		if j.flags.has("objective") && j.options.Objective != sdpcluster.NewmanModularity {
			return usagef(`"sdpcluster cluster" takes -objective %s`, j.options.Objective)
		}
		j.options.Objective = sdpcluster.NewmanModularity
	case kMeansPreset:
		switch {
		case j.flags.has("affinity") && j.source.linking.Kind != affinity.Linear:
			return usagef(`k-means is -affinity linear; "sdpcluster cluster -points" takes the others`)
		case j.options.Objective != sdpcluster.Density:
			return usagef(`k-means has its own objective, the sum of squares; "sdpcluster cluster -points" takes -objective normalized`)
		case j.flags.has("assign-all") && !j.options.AssignAll:
			return usagef("k-means assigns every point, so -assign-all cannot be turned off")
		}
		j.source.isPoints, j.source.linking.Kind = j.source.isPoints || !j.source.isDistances, affinity.Linear
	}
	return nil
}

// fitPreset sets the rest, once the graph's size is known. The flags win.
func (j *job) fitPreset() {
	if j.preset != communitiesPreset {
		return
	}
	chosen := j.options.ForCommunities(len(j.graph.Names))
	if !j.flags.has("objective") {
		j.options.Objective = chosen.Objective
	}
	if !j.flags.has("assign-all") {
		j.options.AssignAll = chosen.AssignAll
	}
	if !j.flags.has("connected") {
		j.options.Connected = chosen.Connected
	}
	if j.options.AutoMinSize {
		j.options.MinComponent = chosen.MinComponent
	}
}

// settleLimits puts the least sizes that were in force in the options, as if flags had.
func (j *job) settleLimits() {
	j.autoMinSize = j.options.AutoMinSize
	if j.autoMinSize {
		j.options.MinSize, j.options.AutoMinSize = j.result.MinSize, false
	}
	j.options.MinComponent = j.result.MinComponent
}

// dropPresetWarnings drops those that say that a setting does not apply, where no flag gave it.
func (j *job) dropPresetWarnings() {
	j.result.Warnings = slices.DeleteFunc(j.result.Warnings, func(w sdpcluster.Warning) bool {
		field := warning.IgnoredField(w)
		return field != "" && !j.flags.has(strings.TrimPrefix(flagOf[field], "-"))
	})
}

// steering lists the flags that a result depends on, beside the reading flags and those that a preset sets.
var steering = []string{"resolution", "init", "levels", "max-size", "links", "gap", "tol", "max-iter", "time-limit", "max-memory", "seed", "resume", "shard"}

// summarizePreset gives the flags with which cluster repeats the result.
func (j *job) summarizePreset(c *console) {
	o, settings := j.options, ""
	switch j.preset {
	case noPreset:
		return
	case communitiesPreset:
		settings = fmt.Sprintf("-k %d -objective %s %s -min-size %d", j.result.K, o.Objective, toggled("assign-all", o.AssignAll), max(o.MinSize, 1))
	case kMeansPreset:
		settings = fmt.Sprintf("-k %d -affinity linear", j.result.K)
		if !j.flags.has("points") && j.source.isPoints {
			settings += " -points"
		}
	case modularityPreset:
		settings = "-objective modularity"
	}
	if o.MinSize > 1 && j.preset != communitiesPreset {
		settings += fmt.Sprint(" -min-size ", o.MinSize)
	}
	if o.MinComponent > 1 {
		settings += fmt.Sprint(" -min-component ", o.MinComponent)
	}
	if o.Connected {
		settings += " -connected"
	}
	given := recordedFlags{slices.Concat(j.steered.words, j.reading.words)}
	c.say("Settings: %s", strings.TrimSpace(fmt.Sprintf("%s -method %s %s", settings, o.Method, given.note())))
}

func toggled(name string, on bool) string {
	if on {
		return "-" + name
	}
	return "-" + name + "=false"
}
