package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/sdpcluster/sdpcluster"
	"github.com/sdpcluster/sdpcluster/graphio"
)

// readLinks reads the file that -links names, if it names one.
func readLinks(ctx context.Context, c *console, path string, names []string, maxMemory int64) ([]sdpcluster.Link, error) {
	if path == "" {
		return nil, nil
	}
	file, err := read(ctx, c, path, func(r io.Reader) (*graphio.Links, error) {
		return graphio.ReadLinks(ctx, r, names, graphio.Options{MaxMemory: maxMemory})
	})
	if err != nil {
		return nil, err
	}
	c.notes("", file.Notes)
	links := make([]sdpcluster.Link, len(file.Pairs))
	for at, l := range file.Pairs {
		links[at] = sdpcluster.Link{A: l.A, B: l.B, Apart: l.Kind == graphio.Apart}
	}
	return links, nil
}

// limitFlags lists the size limits and links in force, as the flags that set them.
func (j *job) limitFlags() (flags []string) {
	if j.options.AutoMinSize {
		flags = append(flags, "the least size that communities sets (-min-size 1 lifts it)")
	} else if j.options.MinSize > 1 {
		flags = append(flags, fmt.Sprintf("-min-size %d", j.options.MinSize))
	}
	if j.options.MaxSize > 0 {
		flags = append(flags, fmt.Sprintf("-max-size %d", j.options.MaxSize))
	}
	if j.options.MinComponent > 1 {
		flags = append(flags, fmt.Sprintf("-min-component %d", j.options.MinComponent))
	}
	if j.linksPath != "" {
		flags = append(flags, "-links "+j.linksPath)
	}
	return flags
}

// rewordLimits is reword for the errors of size limits and links. It returns nil for any other.
func (j *job) rewordLimits(err error) error {
	name := func(node int) string { return strconv.Quote(j.graph.Names[node]) }
	flags := strings.Join(j.limitFlags(), " and ")
	if e, ok := errors.AsType[*sdpcluster.InfeasibleError](err); ok {
		return fmt.Errorf("no clustering meets %s: %s", flags, e.Explain(name))
	}
	if e, ok := errors.AsType[*sdpcluster.LimitError](err); ok {
		broken := "-links"
		switch e.Limit {
		case sdpcluster.MinSizeLimit:
			broken = "-min-size"
		case sdpcluster.MaxSizeLimit:
			broken = "-max-size"
		case sdpcluster.MinComponentLimit:
			broken = "-min-component"
		}
		return fmt.Errorf("the labels break %s: %s", broken, e.Explain(name))
	}
	if !errors.Is(err, sdpcluster.ErrNotFound) {
		return nil
	}
	remedy := "try another -seed or -method exact"
	if j.options.Method == sdpcluster.Exact {
		remedy = "allow more time and memory"
	}
	return fmt.Errorf("the search found no clustering that meets %s, though one may exist; loosen that, or %s", flags, remedy)
}

// scope narrows a claim to the clusterings that the limits and links allow.
func scope(o sdpcluster.Options) string {
	var met []string
	if o.MinSize > 1 || o.MaxSize > 0 {
		met = append(met, "size limits")
	}
	if len(o.Links) > 0 {
		met = append(met, "links")
	}
	if o.MinComponent > 1 {
		met = append(met, "rule for small components")
	}
	if met == nil {
		return ""
	}
	return " that meets the " + strings.Join(met, " and ")
}

// summarizeLimits states the limits and links, and counts the clusters that sit at a limit.
func (j *job) summarizeLimits(c *console) {
	least, most := j.options.MinSize, j.options.MaxSize
	if least > 1 || most > 0 {
		line := describeSizes(least, most)
		if at := clustersOfSize(j.result.Clusters, least); at > 0 && least > 1 && least != most {
			line += "; " + counted(at, "cluster") + " at the -min-size limit"
		}
		if at := clustersOfSize(j.result.Clusters, most); at > 0 && least != most {
			line += "; " + counted(at, "cluster") + " at the -max-size limit"
		}
		if j.result.SmallComponents > 0 {
			line = "but for the small components, " + line
		}
		c.say("Sizes:    %s", line)
	}
	if res := j.result; res.SmallComponents > 0 {
		c.say("Small:    %s", describeSmall(res.SmallComponents, res.MinComponent, res.K))
	}
	if links := j.options.Links; len(links) > 0 {
		apart := 0
		for _, l := range links {
			if l.Apart {
				apart++
			}
		}
		c.say("Links:    %d together, %d apart", len(links)-apart, apart)
	}
}

func describeSmall(count, least, k int) string {
	are := "are clusters of their own"
	if count == 1 {
		are = "is a cluster of its own"
	}
	return fmt.Sprintf("%s of up to %s %s, beside %d more", counted(count, "component"), counted(least-1, "node"), are, k-count)
}

func clustersOfSize(clusters []sdpcluster.ClusterInfo, size int) (count int) {
	for _, cluster := range clusters {
		if cluster.Size == size {
			count++
		}
	}
	return count
}

func describeSizes(least, most int) string {
	switch {
	case most > 0 && least == most:
		return "every cluster at the limit of exactly " + counted(most, "node")
	case most > 0:
		return fmt.Sprintf("from %d to %s in a cluster", max(least, 1), counted(most, "node"))
	case least > 1:
		return fmt.Sprintf("at least %d nodes in a cluster", least)
	}
	return "no limits"
}
