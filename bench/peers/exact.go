package main

import (
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"strconv"
	"strings"
)

// Both sides close the gap to 1e-7, and the table of optima is rounded.
const optimumTolerance = 2e-7

// The largest ratio to the baseline's time, in geometric mean.
const exactTarget = 1.0 / 8

// An exactRow is a problem whose optimum is known.
type exactRow struct {
	path, k, flags string
	optimum        float64
}

// exactTable times whole runs of -method exact beside a plain branch and cut.
func exactTable(out io.Writer, l *lab) error {
	rows, err := l.sharedRows("data/exact/expected.tsv")
	if err != nil {
		return err
	}
	fmt.Fprint(out, "| Input | k | Problem | Optimum | Ours | Baseline | Ratio |\n|---|--:|---|--:|--:|--:|--:|\n")
	var ratios []float64
	var faults []error
	for _, fields := range rows {
		row, name := exactRow{path: filepath.Join(l.sharedDir, "data", fields["file"]), k: fields["k"], flags: fields["flags"]}, networkName(fields["file"])
		// The baseline's search ignores size limits, so it is no fair peer there.
		if strings.Contains(row.flags, "-size") || !l.wanted.MatchString(name+" "+row.k) {
			continue
		}
		if row.optimum, err = strconv.ParseFloat(fields["optimum"], 64); err != nil {
			return err
		}
		c := comparison{peer: "the baseline", ours: row.ours, theirs: row.theirs, agreement: 2 * optimumTolerance}
		ours, theirs, err := c.best(l, 0)
		if err != nil {
			faults = append(faults, fmt.Errorf("%s, k = %s, %s: %w", name, row.k, row.problem(), err))
			continue
		}
		ratios = append(ratios, ours.cost()/theirs.cost())
		fmt.Fprintf(out, "| %s | %s | %s | %.7g | %s | %s | %.3g |\n", name, row.k, row.problem(), row.optimum, ours, theirs, ratios[len(ratios)-1])
	}
	if len(ratios) > 0 {
		fmt.Fprintf(out, "| Geometric mean | | | | | | %.3g |\n", geometricMean(ratios))
		faults = append(faults, l.judge("in geometric mean", geometricMean(ratios), exactTarget))
	}
	return errors.Join(faults...)
}

func (row exactRow) problem() string {
	if row.flags == "" {
		return "density"
	}
	return strings.NewReplacer("-points -affinity linear", "k-means", "-objective ", "", " -assign-all", ", assign all").Replace(row.flags)
}

// check fails unless a side has proved the known optimum.
func (row exactRow) check(side string, value float64, proved bool) error {
	switch {
	case !proved:
		return fmt.Errorf("%s left the gap open", side)
	case !(math.Abs(value-row.optimum) <= optimumTolerance*math.Abs(row.optimum)):
		return fmt.Errorf("%s proved %v, but the optimum is %v", side, value, row.optimum)
	}
	return nil
}

func (row exactRow) ours(l *lab, _ int) (timing, error) {
	found, err := l.run("cluster", append(strings.Fields(row.flags), "-method", "exact", "-k", row.k, row.path)...)
	if err != nil {
		return timing{}, err
	}
	if found.SumOfSquares != nil {
		found.Value = found.SumOfSquares.Value
	}
	return timing{Seconds: found.seconds, Value: found.Value}, row.check("sdpcluster", found.Value, found.Verdict == "optimal")
}

func (row exactRow) theirs(l *lab, _ int) (timing, error) {
	flags := strings.NewReplacer("-points -affinity linear", "-kmeans", "-objective ", "-").Replace(row.flags)
	found, err := l.baseline("cuts", append(strings.Fields(flags), "-time-limit", "10m", "-k", row.k, row.path)...)
	if err != nil {
		return timing{}, err
	}
	return timing{Seconds: found.seconds, Value: found.Value}, row.check("the baseline", found.Value, found.Gap <= 1e-7)
}
