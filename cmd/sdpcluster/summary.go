package main

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/sdpcluster/sdpcluster"
)

// summarize says in plain words what was found and what was proved.
func (j *job) summarize(c *console) {
	res := j.result
	c.say("Graph:    %s, %s%s", counted(len(j.graph.Names), "node"), counted(j.edges, "edge"), j.source.origin())
	c.say("Clusters: %s", describeClusters(res.Clustering))
	j.summarizeClusters(c)
	objective := j.options.Objective.String() + " objective"
	if j.options.AssignAll {
		objective += ", every node assigned"
	}
	c.say("Value:    %s (%s)", figure(res.Value), objective)
	c.say("Bound:    %s (%s)", figure(res.Bound), describeProof(res.Proof))
	if squares := res.SumOfSquares; squares != nil {
		c.say("k-means:  the sum of squares is %s, and none with k = %d is below %s", figure(squares.Value), res.K, leastSquares(res))
	}
	c.say("Time:     %s", describeEffort(j.elapsed, res.Relaxation))
	for _, line := range explain(res) {
		c.say("%s", line)
	}
}

func describeClusters(clustering sdpcluster.Clustering) string {
	const listed = 12
	clusters := clustering.Clusters
	var sizes []string
	for _, cluster := range clusters[:min(len(clusters), listed)] {
		sizes = append(sizes, strconv.Itoa(cluster.Size))
	}
	largest, smallest := clusters[0].Size, clusters[len(clusters)-1].Size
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
	}
	return proof.String()
}

func describeEffort(elapsed time.Duration, relaxed *sdpcluster.Relaxation) string {
	text := fmt.Sprintf("%.3f s", elapsed.Seconds())
	if relaxed != nil {
		text += fmt.Sprintf(", with %s of ADMM (%s)", counted(relaxed.Iterations, "iteration"), strings.ReplaceAll(relaxed.Status.String(), "_", " "))
	}
	return text
}

// explain returns the verdict, then why the work ended and what would take it further.
func explain(res *sdpcluster.Result) (lines []string) {
	others := fmt.Sprintf("clustering with k = %d", res.K)
	worse, better, beyond := "a lower value", "a value higher", "exceed the bound"
	if res.SumOfSquares != nil {
		worse, better, beyond = "a higher sum of squares", "a sum of squares lower", "have a sum of squares below "+leastSquares(res)
	}
	switch {
	case res.Verdict == sdpcluster.Optimal && res.Unique:
		lines = append(lines, "Proved optimal and unique: every other "+others+" has "+worse+".")
	case res.Verdict == sdpcluster.Optimal:
		lines = append(lines, fmt.Sprintf("Proved optimal: no %s has %s by more than the relative tolerance, %g.", others, better, sdpcluster.OptimalGap))
	case res.Better != nil && res.Gap == 0:
		lines = append(lines, "Not optimal: the search found a better "+others+".")
	case res.Better != nil:
		lines = append(lines, fmt.Sprintf("Not optimal: the search found a better %s. The gap to the bound is %s.", others, percent(res.Gap)))
	default:
		lines = append(lines, fmt.Sprintf("Not proved optimal: no %s can %s, a gap of %s.", others, beyond, percent(res.Gap)))
	}
	if res.FailureProbability > 0 {
		lines = append(lines, fmt.Sprintf("The bound rests on a randomised eigenvalue test, which errs with probability at most %g.", res.FailureProbability))
	}
	// With a better clustering proved, the gap is real and no flag narrows it.
	if res.Verdict == sdpcluster.Optimal && res.Status != sdpcluster.Canceled || res.Status == sdpcluster.Proved {
		return lines
	}
	if res.Verdict != sdpcluster.Optimal && (res.Proof == sdpcluster.SpectralBound || res.Proof == sdpcluster.RowSumBound) {
		lines = append(lines, "No certificate held, so this bound is a coarse one; the clusters may be much nearer the best.")
	}
	return append(lines, describeStatus(res.Status))
}

func describeStatus(status sdpcluster.Status) string {
	switch status {
	case sdpcluster.Converged:
		return "The relaxation was solved to -tol, so more iterations would hardly lower the bound."
	case sdpcluster.Stalled:
		return "The bound had nearly stopped falling; -method admm lowers it as far as it will go."
	case sdpcluster.IterationLimit:
		return "Stopped at the iteration limit; a higher -max-iter may narrow the gap."
	case sdpcluster.TimeLimit:
		return "Stopped at the time limit; a longer -time-limit may narrow the gap."
	case sdpcluster.Canceled:
		return "Interrupted: this is the best result so far, and its bound holds."
	case sdpcluster.NoIterations:
		return "-method quick never iterates; -method auto may narrow the gap."
	case sdpcluster.NodeLimit:
		return fmt.Sprintf("ADMM was skipped, as the graph has over %d nodes; -method admm runs it, in time that grows as n³.", sdpcluster.AutoADMMNodes)
	case sdpcluster.MemoryLimit:
		return "ADMM was skipped, as it would not fit in memory; a higher -max-memory allows it."
	}
	return "The work ended with the status " + status.String() + "."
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
