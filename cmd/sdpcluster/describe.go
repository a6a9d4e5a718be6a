package main

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/sdpcluster/sdpcluster"
)

// describe measures the result, if the JSON, the summary or an export of k-means will show that.
func (j *job) describe() (err error) {
	// Past so many edges the measures take a good part of the second within which a limit must take effect.
	const briefEdges = 2_000_000
	cutShort := j.result.Status == sdpcluster.Canceled || j.result.Status == sdpcluster.TimeLimit
	summarized := !j.quiet && !(cutShort && j.options.Input == sdpcluster.Weights && j.edges > briefEdges)
	if j.asJSON || summarized || j.exports.graphPath != "" && j.options.Input != sdpcluster.Weights {
		j.description, err = sdpcluster.Describe(j.matrix(), j.result.Labels, j.options)
		if err == nil && j.options.Input == sdpcluster.KMeansPoints {
			j.result.Centers = nil // The model's take their place, and a wide table's are large.
			j.model = j.source.model(j.result.Labels)
		}
	}
	return err
}

func namesOf(nodes []int, all []string) (names []string) {
	for _, i := range nodes {
		names = append(names, all[i])
	}
	return names
}

// summarizeClusters gives a line to each of the largest clusters, and one to the modularity.
func (j *job) summarizeClusters(c *console) {
	const listed, longestName = 5, 24
	if j.description == nil {
		return
	}
	clusters := j.description.Clusters
	for q, cluster := range clusters[:min(len(clusters), listed)] {
		parts := []string{counted(j.result.Clusters[q].Size, j.preset.noun())}
		if cluster.CutWeight != nil {
			parts = append(parts, fmt.Sprintf("cut %.6g", *cluster.CutWeight))
		}
		if cluster.Conductance != nil {
			parts = append(parts, fmt.Sprintf("conductance %.3g", *cluster.Conductance))
		}
		line := strings.Join(parts, ", ")
		central := namesOf(cluster.Central, j.graph.Names)
		for i, name := range central {
			if letters := []rune(name); len(letters) > longestName {
				name = string(letters[:longestName-1]) + "…"
			}
			central[i] = strconv.Quote(name)
		}
		if len(central) > 0 {
			line += "; central: " + strings.Join(central, ", ")
		}
		c.say("  #%d      %s", q, line)
	}
	if more := len(clusters) - listed; more > 0 {
		c.say("          and %d more, which -json describes", more)
	}
	if modularity := j.description.Modularity; modularity != nil && directionsOf(j.options)+describeObjective(j.options.Objective, j.options.Resolution) != "modularity" {
		caveat := ""
		if unassigned(j.result.Clustering) > 0 {
			caveat = ", with each unassigned node on its own"
		}
		if directionsOf(j.options) != "" {
			caveat = ", without directions or sides"
		}
		if j.options.Objective == sdpcluster.NewmanModularity && j.options.Resolution != 1 {
			caveat = " at resolution 1" + caveat
		}
		c.say("Quality:  modularity %.4f%s", *modularity, caveat)
	}
}
