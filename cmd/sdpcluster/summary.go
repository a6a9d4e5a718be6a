package main

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sdpcluster/sdpcluster"
)

// summarize says in plain words what was found and what was proved.
func (j *job) summarize(c *console) {
	res := j.result
	if j.preset == kMeansPreset {
		j.summarizeKMeans(c)
	} else {
		j.summarizeGraph(c)
	}
	c.say("Time:     %s", describeEffort(j.elapsed, res))
	j.summarizeVerdict(c)
	j.summarizeProof(c)
}

func (j *job) summarizeVerdict(c *console) {
	lines := explain
	if c.quiet {
		lines = caveats
	}
	for _, line := range lines(j.result, j.options) {
		c.warn("%s", line)
	}
	const wideGap, manyColumns = 0.05, 50
	if res, points := j.result, j.source.points; j.options.Input == sdpcluster.KMeansPoints && res.Better == nil && !isCoarse(res) && res.Gap > wideGap && len(points.Columns) >= manyColumns {
		c.say("A wide gap is usual with %d columns, and is no sign of poor clusters: k centres can fit the noise of any subset that is small enough to bound, and eigenvalues credit them with whole directions.", len(points.Columns))
	}
}

func (j *job) summarizeGraph(c *console) {
	res := j.result
	c.say("Graph:    %s, %s%s", counted(len(j.graph.Names), "node"), j.countTies(), j.source.origin())
	j.source.summarizeColumns(c)
	j.summarizePreset(c)
	j.summarizeClustering(c)
	objective := directionsOf(j.options) + describeObjective(j.options.Objective, j.options.Resolution)
	if j.options.AssignAll && !isPairSum(j.options.Objective) {
		objective += ", every node assigned"
	}
	c.say("Value:    %s (%s)", figure(res.Value), objective)
	c.say("Bound:    %s (%s)", figure(res.Bound), describeProof(res.Proof))
	if squares := res.SumOfSquares; squares != nil {
		c.say("k-means:  the sum of squares is %s, and none with k = %d%s is below %s", figure(squares.Value), res.K, scope(j.options), leastSquares(res))
	}
}

func (j *job) summarizeKMeans(c *console) {
	res, known := j.result, "known by their distances"
	if points := j.source.points; points != nil {
		known = "with " + counted(len(points.Columns), "column")
		if points.Sparse != nil {
			known += ", sparse"
		}
		if points.Weights != nil {
			known += ", weighted"
		}
	}
	c.say("Points:   %d, %s", len(j.graph.Names), known)
	j.source.summarizeColumns(c)
	j.summarizePreset(c)
	j.summarizeClustering(c)
	c.say("k-means:  the sum of squares is %s", figure(res.SumOfSquares.Value))
	c.say("Bound:    none with k = %d%s is below %s (%s)", res.K, scope(j.options), leastSquares(res), describeProof(res.Proof))
}

func (j *job) summarizeClustering(c *console) {
	c.say("Clusters: %s", describeClusters(j.result.Clustering))
	j.summarizeClusters(c)
	for at := 1; at < len(j.result.Levels); at++ {
		c.say("Level %d:  %s, by the search alone", at+1, counted(slices.Max(j.result.Levels[at])+1, "cluster"))
	}
	j.summarizeCentres(c)
	j.summarizeLimits(c)
}

// summarizeProof says where the saved proof claims something else than the result.
func (j *job) summarizeProof(c *console) {
	res := j.result
	if res.ProofTree == nil {
		return
	}
	if res.Better != nil {
		c.warn("note: the saved proof holds the better clustering, not the one given")
	}
	if (res.Verdict == sdpcluster.Optimal || res.Status == sdpcluster.Proved) && res.ProofTree.Verdict() != sdpcluster.Optimal {
		c.warn("warning: the saved proof shows a bound, but not optimality: the checker's allowance for rounding leaves a gap, which \"sdpcluster verify\" prints")
	}
}

func describeClusters(clustering sdpcluster.Clustering) string {
	const listed = 12
	clusters := clustering.Clusters
	var sizes []string
	for _, cluster := range clusters[:min(len(clusters), listed)] {
		sizes = append(sizes, strconv.Itoa(cluster.Size))
	}
	largest, smallest := clusters[0].Size, clusters[0].Size
	for _, cluster := range clusters {
		largest, smallest = max(largest, cluster.Size), min(smallest, cluster.Size)
	}
	var text string
	switch {
	case largest == smallest:
		text = "of size " + sizes[0]
	case len(clusters) > listed:
		text = fmt.Sprintf("of sizes %d down to %d", largest, smallest)
	default:
		text = "of sizes " + strings.Join(sizes, ", ")
	}
	if left := unassigned(clustering); left > 0 {
		text += "; " + counted(left, "node") + " unassigned"
	}
	return fmt.Sprintf("%d, %s", len(clusters), text)
}

func unassigned(clustering sdpcluster.Clustering) int {
	left := len(clustering.Labels)
	for _, cluster := range clustering.Clusters {
		left -= cluster.Size
	}
	return left
}

func describeProof(proof sdpcluster.Proof) string {
	switch proof {
	case sdpcluster.RowSumBound:
		return "from the largest row sums alone"
	case sdpcluster.SpectralBound:
		return "from the largest eigenvalues alone"
	case sdpcluster.AdditiveCertificate:
		return "from the additive certificate"
	case sdpcluster.WaterFillingCertificate:
		return "from the water-filling certificate"
	case sdpcluster.RefinedCertificate:
		return "from the refined certificate"
	case sdpcluster.ADMMCertificate:
		return "from a certificate fitted to ADMM's dual"
	case sdpcluster.RelaxationBound:
		return "from ADMM's dual solution"
	case sdpcluster.BranchAndCut:
		return "from cuts and branching"
	case sdpcluster.SubsetBound:
		return "from subsets of the points"
	case sdpcluster.EdgeBound:
		return "from the edges alone"
	case sdpcluster.LowRankBound:
		return "from the relaxation, in low rank"
	case sdpcluster.ResumedBound:
		return "from -resume, checked afresh"
	}
	return proof.String()
}

func describeEffort(elapsed time.Duration, res *sdpcluster.Result) string {
	text := fmt.Sprintf("%.3f s", elapsed.Seconds())
	if relaxed := res.Relaxation; relaxed != nil {
		branches := ""
		if relaxed.Branches > 1 {
			branches = fmt.Sprintf(" in %d branches", relaxed.Branches)
		}
		text += fmt.Sprintf(", with %s%s", counted(relaxed.Iterations, "iteration"), branches)
		if relaxed.Status != res.Status { // The verdict says why the whole ended.
			text += fmt.Sprintf(" (%s)", strings.ReplaceAll(relaxed.Status.String(), "_", " "))
		}
	}
	return text
}

// figure has digits enough to show any gap that is not called optimal.
func figure(x float64) string { return strconv.FormatFloat(x+0, 'g', 9, 64) }

// leastSquares shows the lower bound on the sum of squares, rounded down.
func leastSquares(res *sdpcluster.Result) string {
	x := res.SumOfSquares.LowerBound
	if res.Unique {
		x = res.SumOfSquares.Value
	}
	if shown, _ := strconv.ParseFloat(figure(x), 64); shown > x {
		x = shown - math.Pow(10, math.Floor(math.Log10(x))-8)
	}
	return figure(x)
}

func percent(share float64) string { return strconv.FormatFloat(100*share, 'g', 3, 64) + "%" }
