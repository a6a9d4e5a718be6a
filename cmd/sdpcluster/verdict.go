package main

import (
	"fmt"

	"github.com/sdpcluster/sdpcluster"
)

// explain returns the verdict, then why the work ended and what would take it further.
func explain(res *sdpcluster.Result, options sdpcluster.Options) (lines []string) {
	others := fmt.Sprintf("clustering with k = %d%s", res.K, scope(options))
	if isPairSum(options.Objective) {
		others = "clustering" + scope(options)
	}
	worse, better, beyond := "a lower value", "a value higher", "exceed the bound"
	if res.SumOfSquares != nil {
		worse, better, beyond = "a higher sum of squares", "a sum of squares lower", "have a sum of squares below "+leastSquares(res)
	}
	loose := res.Proof == sdpcluster.EdgeBound && res.Verdict != sdpcluster.Optimal && res.Status != sdpcluster.Proved
	switch {
	case res.Verdict == sdpcluster.Optimal && res.Unique:
		lines = append(lines, "Proved optimal and unique: every other "+others+" has "+worse+".")
	case res.Verdict == sdpcluster.Optimal:
		lines = append(lines, fmt.Sprintf("Proved optimal: no %s has %s by more than the relative tolerance, %g.", others, better, sdpcluster.OptimalGap))
	case res.Better != nil && (res.Gap == 0 || loose):
		lines = append(lines, "Not optimal: the search found a better "+others+".")
	case res.Better != nil:
		lines = append(lines, fmt.Sprintf("Not optimal: the search found a better %s. The gap to the bound is %s.", others, percent(res.Gap)))
	case loose:
		lines = append(lines, fmt.Sprintf("Not proved optimal: no %s can %s.", others, beyond))
	default:
		lines = append(lines, fmt.Sprintf("Not proved optimal: no %s can %s, a gap of %s.", others, beyond, percent(res.Gap)))
	}
	if res.SmallComponents > 0 && res.Verdict != sdpcluster.Optimal && res.Gap > 0 {
		lines = append(lines, fmt.Sprintf("That gap is for the %s outside the %s, whose fixed value is in both Value and Bound, and would hide it.",
			counted(res.K-res.SmallComponents, "cluster"), counted(res.SmallComponents, "small component")))
	}
	if res.FailureProbability > 0 {
		lines = append(lines, describeRisk(res))
	}
	// With a better clustering proved, the gap is real and no flag narrows it.
	if res.Verdict == sdpcluster.Optimal && res.Status != sdpcluster.Canceled || res.Status == sdpcluster.Proved {
		return lines
	}
	if res.Status == sdpcluster.GapReached {
		return append(lines, describeGoal(res, options.Gap)...)
	}
	if isCoarse(res) {
		lines = append(lines, describeCoarseness(res.SumOfSquares)+"; the clusters may be much nearer the best.")
	}
	if loose {
		lines = append(lines, fmt.Sprintf("This bound is loose: it counts every edge as inside a cluster. So its gap of %s is no sign of poor clusters.", percent(res.Gap)))
	}
	lines = append(lines, describeGoal(res, options.Gap)...)
	lines = append(lines, describeStatus(res.Status, options, len(res.Labels)))
	switch res.Status {
	case sdpcluster.Converged, sdpcluster.Stalled, sdpcluster.WorkLimit, sdpcluster.NodeLimit, sdpcluster.IterationLimit, sdpcluster.NoIterations:
		if !goesOn(options) && !autoHelps(options, len(res.Labels)) {
			lines = append(lines, adviseExact(res, options))
		}
	}
	return lines
}

// autoHelps reports whether the status already names -method auto as the next step.
func autoHelps(options sdpcluster.Options, nodes int) bool {
	return options.Method == sdpcluster.Quick && len(options.ResumeFrom) == 0 && (nodes <= sdpcluster.AutoADMMNodes || options.Input != sdpcluster.KMeansDistances)
}

func isCoarse(res *sdpcluster.Result) bool {
	return res.Verdict != sdpcluster.Optimal && (res.Proof == sdpcluster.SpectralBound || res.Proof == sdpcluster.RowSumBound)
}

// caveats returns the lines of explain that change what a result means, and so outlast -quiet.
func caveats(res *sdpcluster.Result, options sdpcluster.Options) (lines []string) {
	if res.FailureProbability > 0 {
		lines = append(lines, describeRisk(res))
	}
	if res.Status != sdpcluster.GapReached {
		lines = append(lines, describeGoal(res, options.Gap)...)
	}
	if res.Status == sdpcluster.Canceled || res.Verdict != sdpcluster.Optimal && (res.Status == sdpcluster.TimeLimit || res.Status == sdpcluster.MemoryLimit) {
		lines = append(lines, describeStatus(res.Status, options, len(res.Labels)))
	}
	return lines
}

func describeRisk(res *sdpcluster.Result) string {
	return fmt.Sprintf("The bound rests on a randomised eigenvalue test, which errs with probability at most %g.", res.FailureProbability)
}

func describeCoarseness(squares *sdpcluster.SumOfSquares) string {
	switch {
	case squares == nil:
		return "No certificate held, so this bound is a coarse one"
	case squares.LowerBound == 0:
		return "This coarse bound is 0, as it always is with fewer than k columns"
	}
	return "This bound is a coarse one"
}

func describeStatus(status sdpcluster.Status, options sdpcluster.Options, nodes int) string {
	switch status {
	case sdpcluster.Converged:
		return "The relaxation was solved to -tol, so more iterations would hardly lower the bound."
	case sdpcluster.Stalled:
		return "The bound had nearly stopped falling."
	case sdpcluster.IterationLimit:
		return "Stopped at the iteration limit; a higher -max-iter may narrow the gap."
	case sdpcluster.TimeLimit:
		return "Stopped at the time limit; a longer -time-limit may narrow the gap."
	case sdpcluster.Canceled:
		return "Interrupted: this is the best result so far, and its bound holds."
	case sdpcluster.ShardDone:
		return "This shard's work is done; -resume with every shard's proof merges them."
	case sdpcluster.NoIterations:
		if len(options.ResumeFrom) > 0 {
			return "-method quick only checks and merges proofs."
		}
		if !autoHelps(options, nodes) {
			return "-method quick never iterates, and at this size nor does -method auto."
		}
		return "-method quick never iterates; -method auto may narrow the gap."
	case sdpcluster.NodeLimit:
		if options.Input == sdpcluster.Weights && !options.KeepDual {
			return "-method auto spent nothing on a tighter bound, as its budget buys none for this network."
		}
		if options.Input == sdpcluster.KMeansPoints && options.Method == sdpcluster.Quick {
			return "-method quick takes only that bound; -method auto gives a tight one, from subsets of the points."
		}
		return fmt.Sprintf("ADMM was skipped, as there are over %d nodes.", sdpcluster.AutoADMMNodes)
	case sdpcluster.MemoryLimit:
		if goesOn(options) {
			return "Stopped, as going on with cuts and branches would not fit in memory; a higher -max-memory allows it."
		}
		return "Stopped, as going on would not fit in memory; a higher -max-memory allows it, and -method exact goes on within that."
	case sdpcluster.WorkLimit:
		return "-method auto spent its budget."
	}
	return "The work ended with the status " + status.String() + "."
}

// adviseExact says what -method exact can do for a problem of this size.
func adviseExact(res *sdpcluster.Result, options sdpcluster.Options) string {
	// Up to here, proofs take seconds to minutes. Past it the size alone says little: small, clear clusters are soon proved.
	const provableNodes = 500
	exact, nodes := "-method exact", len(res.Labels)
	if options.KeepDual {
		exact += ", with -proof in place of -dual,"
	} else if options.Method == sdpcluster.Auto && nodes > provableNodes && options.Input != sdpcluster.KMeansDistances {
		return "-gap X goes on until the gap is X, and -method exact towards a proof; -time-limit or Ctrl-C stops either."
	}
	if nodes <= provableNodes {
		return exact + " goes on until the best clustering is proved; -time-limit or Ctrl-C stops it."
	}
	return exact + " goes on and narrows the gap, though at this size a proof may be out of reach; give it a -time-limit."
}
