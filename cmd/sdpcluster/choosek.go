package main

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/sdpcluster/sdpcluster"
)

// kFlag is the value of -k: a number, a range, or auto.
type kFlag struct {
	least, most   int
	isRange, auto bool
}

func (k *kFlag) set(value string) error {
	if *k = (kFlag{auto: strings.EqualFold(value, "auto")}); k.auto {
		return nil
	}
	if number, err := strconv.Atoi(value); err == nil {
		k.least, k.most = number, number
		return nil
	}
	from, to, _ := strings.Cut(value, "-")
	if k.isRange = true; atLeast(&k.least, 1)(from) != nil || atLeast(&k.most, k.least)(to) != nil {
		return errors.New("expected a whole number, a rising range such as 2-8, or auto")
	}
	return nil
}

func (k kFlag) String() string {
	if k.isRange {
		return fmt.Sprintf("%d-%d", k.least, k.most)
	}
	return strconv.Itoa(k.least)
}

func (cmd *clusterCommand) describeCandidates(c *console) {
	const unproved = "The choice of k is not proved: the verdict holds for that k alone."
	switch {
	case cmd.k.isRange:
		c.say("Chose k = %d by the rule of -k auto. %s", cmd.result.K, unproved)
		for line := range strings.Lines(cmd.table()) {
			c.say("%s", strings.TrimRight(line, " \n"))
		}
		if missing := cmd.k.most - cmd.k.least + 1 - len(cmd.candidates); missing > 0 {
			c.warn("Left out: %s of k with no clustering found within the limits and links, or not reached in time.", counted(missing, "value"))
		}
	case cmd.k.auto:
		c.say("Chose k = %d. %s Tried, best first:", cmd.result.K, unproved)
		for _, tried := range cmd.candidates {
			c.say("  k = %-4d %s", tried.K, describeCandidate(tried, cmd.result))
		}
	}
}

func describeCandidate(tried sdpcluster.Candidate, chosen *sdpcluster.Result) string {
	text := ""
	if tried.Eigengap != 0 { // That also stands for one that was not computed.
		text = fmt.Sprintf("eigengap %-8.3g ", tried.Eigengap)
	}
	if squares := tried.SumOfSquares; squares != nil {
		text = fmt.Sprintf("sum of squares %-12.6g ", squares.Value)
	} else if tried.Modularity != nil {
		text += fmt.Sprintf("modularity %-7.3f ", *tried.Modularity)
	}
	switch {
	case tried.Verdict == sdpcluster.Optimal && tried.Margin > 0:
		return text + fmt.Sprintf("proved optimal with margin %.3g", tried.Margin)
	case tried.Verdict == sdpcluster.Optimal:
		return text + "proved optimal"
	case tried.K == chosen.K && tried.Gap == chosen.Gap:
		return text + "gap " + percent(tried.Gap)
	}
	return text + "gap " + percent(tried.Gap) + " after a short search"
}

// table has a row for each k of a range.
func (cmd *clusterCommand) table() string {
	var text strings.Builder
	w := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	heading := "\tk\tvalue\tgap\tmodularity\t"
	if cmd.result.SumOfSquares != nil {
		heading = "\tk\tsum of squares\tgap\t"
	}
	if cmd.autoMinSize {
		heading += "least size\t"
	}
	fmt.Fprintln(w, heading)
	for _, row := range slices.SortedFunc(slices.Values(cmd.candidates), func(a, b sdpcluster.Candidate) int { return a.K - b.K }) {
		gap, modularity := percent(row.Gap), "none"
		if row.Verdict == sdpcluster.Optimal {
			gap = "optimal"
		}
		if row.Modularity != nil {
			modularity = fmt.Sprintf("%.4f", *row.Modularity)
		}
		cells := []string{"", strconv.Itoa(row.K), figure(row.Value), gap, modularity}
		if row.SumOfSquares != nil {
			cells = []string{"", strconv.Itoa(row.K), figure(row.SumOfSquares.Value), gap}
		}
		if cmd.autoMinSize {
			cells = append(cells, strconv.Itoa(max(row.MinSize, 1)))
		}
		chosen := ""
		if row.K == cmd.result.K {
			chosen = "chosen"
		}
		fmt.Fprintln(w, strings.Join(append(cells, chosen), "\t"))
	}
	w.Flush()
	return text.String()
}
