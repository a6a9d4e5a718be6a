package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
)

// Both sides close the gap to 1e-7, and the table of optima is rounded.
const optimumTolerance = 2e-7

// An exactRow is a problem whose optimum is known. A pair sum has no k.
type exactRow struct {
	name, path, k, flags string
	optimum              float64
}

func newExactRow(fields map[string]string) (row exactRow, err error) {
	row = exactRow{name: networkName(fields["file"]), path: fields["path"], k: fields["k"], flags: fields["flags"]}
	row.optimum, err = strconv.ParseFloat(fields["optimum"], 64)
	return row, err
}

// exactTable times whole runs of -method exact on ratios.
func exactTable(out io.Writer, l *lab) error {
	return l.proveRows(out, "exact", "cuts", 1.0/8, "", func(exactRow, result) (string, error) { return "", nil })
}

// proveRows times each row's proof, beside the named baseline if that is there. The target is for the
// geometric mean of the ratios. more gives further cells, under the given headings.
func (l *lab) proveRows(out io.Writer, table, baseline string, target float64, headings string, more func(exactRow, result) (string, error)) error {
	rows, err := l.rows(table)
	if err != nil {
		return err
	}
	if headings = "| Input | Nodes | Problem | Optimum | Ours |" + headings; l.hasBaselines() {
		headings += " Baseline | Ratio |"
	}
	fmt.Fprintf(out, "%s\n|---|--:|---|%s\n", headings, strings.Repeat("--:|", strings.Count(headings, "|")-4))
	var ratios []float64
	var faults []error
	for _, fields := range rows {
		row, err := newExactRow(fields)
		if err != nil {
			return err
		}
		if !l.wanted.MatchString(row.name + " " + row.k) {
			continue
		}
		var last result
		c := comparison{peer: "the baseline", agreement: 2 * optimumTolerance}
		c.ours = func(l *lab, _ int) (_ timing, err error) {
			last, err = row.ours(l)
			return timing{Seconds: last.seconds, Value: last.Value}, err
		}
		if c.theirs = c.ours; l.hasBaselines() {
			c.theirs = func(l *lab, _ int) (timing, error) { return row.theirs(l, baseline) }
		}
		ours, theirs, err := c.best(l, 0)
		cells, otherErr := more(row, last)
		if err := errors.Join(err, otherErr); err != nil {
			faults = append(faults, fmt.Errorf("%s, %s: %w", row.name, row.problem(), err))
			continue
		}
		if l.hasBaselines() {
			ratios = append(ratios, ours.cost()/theirs.cost())
			cells += fmt.Sprintf(" %s | %.3g |", theirs, ratios[len(ratios)-1])
		}
		fmt.Fprintf(out, "| %s | %d | %s | %.7g | %s |%s\n", row.name, len(last.Labels), row.problem(), row.optimum, ours, cells)
	}
	if len(ratios) > 0 {
		fmt.Fprintf(out, "\nThe ratios' geometric mean is %.3g.\n", geometricMean(ratios))
		faults = append(faults, l.judge("in geometric mean", geometricMean(ratios), target))
	}
	return errors.Join(faults...)
}

func (row exactRow) problem() string {
	words := strings.NewReplacer(
		"-points -affinity linear", "k-means", "-objective ", "", " -assign-all", ", assign all", " -weight none", "", " -resolution", " at resolution",
	).Replace(cmp.Or(row.flags, "density"))
	if row.k != "" {
		words += ", k = " + row.k
	}
	return words
}

// arguments returns the row's, after the given flags.
func (row exactRow) arguments(flags string) []string {
	if row.k != "" {
		flags += " -k " + row.k
	}
	return append(strings.Fields(flags), row.path)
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

func (row exactRow) ours(l *lab) (result, error) {
	found, err := l.run("cluster", row.arguments(row.flags+" -method exact")...)
	if err != nil {
		return found, err
	}
	if found.SumOfSquares != nil {
		found.Value = found.SumOfSquares.Value
	}
	return found, row.check("sdpcluster", found.Value, found.Verdict == "optimal")
}

func (row exactRow) theirs(l *lab, baseline string) (timing, error) {
	flags := strings.NewReplacer("-points -affinity linear", "-kmeans", "-objective modularity", "", "-objective ", "-").Replace(row.flags)
	found, err := l.baseline(baseline, row.arguments(flags+" -time-limit 10m")...)
	if err != nil {
		return timing{}, err
	}
	return timing{Seconds: found.seconds, Value: found.Value}, row.check("the baseline", found.Value, found.Gap <= 1e-7)
}
