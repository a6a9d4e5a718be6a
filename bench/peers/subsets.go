package main

import (
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"strconv"
	"strings"

	"github.com/sdpcluster/sdpcluster/linalg"
)

const (
	// The largest ratios: to the baseline's time in geometric mean, and to the cost of a tenth of the rows.
	subsetsTarget, growthTarget = 1.0 / 4, 12
	// A sum of squares may lie so far above the best known.
	searchTolerance = 1e-4
)

// eachTable calls row for each large table that is wanted.
func (l *lab) eachTable(out io.Writer, heading string, row func(name, path string, fields map[string]string, best float64) error) error {
	rows, err := l.rows("tables")
	if err != nil {
		return err
	}
	fmt.Fprint(out, heading)
	var faults []error
	for _, fields := range rows {
		best, err := strconv.ParseFloat(fields["best_known"], 64)
		if name := networkName(fields["file"]); err == nil && l.wanted.MatchString(name+" "+fields["k"]) {
			err = row(name, fields["path"], fields, best)
		}
		if err != nil {
			faults = append(faults, fmt.Errorf("%s, k = %s: %w", fields["file"], fields["k"], err))
		}
	}
	return errors.Join(faults...)
}

// subsetsTable times the bound on large tables beside plain subsets, at the gap that those leave.
func subsetsTable(out io.Writer, l *lab) error {
	const heading = "| Table | Rows | k | Baseline's gap | Its time | Ours to that gap | Ratio | Default's gap | Its time |\n|---|--:|--:|--:|--:|--:|--:|--:|--:|\n"
	if _, err := l.shared("reference"); err != nil {
		return err
	}
	var ratios []float64
	err := l.eachTable(out, heading, func(name, path string, fields map[string]string, best float64) error {
		theirs, err := l.baseline("subsets", append(strings.Fields(fields["baseline_flags"]), "-k", fields["k"], path)...)
		if err != nil {
			return err
		}
		ours, err := l.run("kmeans", "-k", fields["k"], "-gap", fmt.Sprint(theirs.Gap), path)
		if err != nil {
			return err
		}
		usual, err := l.run("kmeans", "-k", fields["k"], path)
		if err != nil {
			return err
		}
		ratios = append(ratios, ours.seconds/theirs.seconds)
		fmt.Fprintf(out, "| %s | %d | %s | %.3g%% | %s | %s | %.3g | %.2g%% | %s |\n", name, len(ours.Labels), fields["k"],
			100*theirs.Gap, theirs.time(), ours.time(), ours.seconds/theirs.seconds, 100*usual.Gap, usual.time())
		if ours.Gap > theirs.Gap || usual.SumOfSquares.Value > (1+searchTolerance)*best {
			return fmt.Errorf("our gap is %g, and our sum of squares %v", ours.Gap, usual.SumOfSquares.Value)
		}
		return l.judge("the default's gap", usual.Gap/theirs.Gap, 1)
	})
	if len(ratios) == 0 {
		return err
	}
	fmt.Fprintf(out, "| Geometric mean | | | | | | %.3g | | |\n", geometricMean(ratios))
	return errors.Join(err, l.judge("in geometric mean", geometricMean(ratios), subsetsTarget))
}

// growthTable times one gap on a mixture of Gaussians, at two sizes.
func growthTable(out io.Writer, l *lab) error {
	const columns, k = 4, 5
	fmt.Fprint(out, "| Rows | Time to a gap of 5% | Memory |\n|--:|--:|--:|\n")
	var runs []result
	for _, rows := range []int{30_000, 300_000} {
		path, err := l.file(fmt.Sprintf("mixture%d.npy", rows), func(path string) error {
			rng, points := rand.New(rand.NewPCG(1, 2)), linalg.NewDense(rows, columns, nil)
			for at := range rows * columns {
				i, j := at/columns, at%columns
				points.Set(i, j, rng.NormFloat64()+float64((i%k*(j+1))%k))
			}
			return writeMatrix(path, points)
		})
		if err != nil {
			return err
		}
		r, err := l.run("kmeans", "-k", fmt.Sprint(k), "-gap", "5%", path)
		if err != nil {
			return err
		}
		runs = append(runs, r)
		fmt.Fprintf(out, "| %d | %s | %s |\n", rows, r.time(), r.memory())
	}
	return errors.Join(l.judge("time", runs[1].seconds/runs[0].seconds, growthTarget), l.judge("memory", runs[1].bytes/runs[0].bytes, growthTarget))
}

// kMeansTable times the whole of -method quick beside scikit-learn's fit alone, and then the default with its bound.
func kMeansTable(out io.Writer, l *lab) error {
	const heading = "| Table | Rows | k | `-method quick` | scikit-learn | Ratio | Our excess | Its excess | Default's gap | Its time |\n|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|\n"
	if err := l.needModules("sklearn"); err != nil {
		return err
	}
	return l.eachTable(out, heading, func(name, path string, fields map[string]string, best float64) error {
		c := comparison{peer: "scikit-learn", agreement: 0.1}
		c.theirs = func(l *lab, _ int) (timing, error) { return decode[timing](l.script("kmeans.py", path, fields["k"])) }
		c.ours = func(l *lab, _ int) (timing, error) {
			r, err := l.run("kmeans", "-method", "quick", "-k", fields["k"], path)
			if err != nil {
				return timing{}, err
			}
			return timing{Seconds: r.seconds, Value: r.SumOfSquares.Value}, nil
		}
		ours, theirs, err := c.best(l, 0)
		if err != nil {
			return err
		}
		usual, err := l.run("kmeans", "-k", fields["k"], path)
		if err != nil {
			return err
		}
		least := min(best, usual.SumOfSquares.Value, ours.Value, theirs.Value)
		fmt.Fprintf(out, "| %s | %d | %s | %s | %s | %.2g | %.3f%% | %.3f%% | %.2g%% | %s |\n", name, len(usual.Labels), fields["k"],
			ours, theirs, ours.Seconds/theirs.Seconds, 100*(ours.Value/least-1), 100*(theirs.Value/least-1), 100*usual.Gap, usual.time())
		return l.judge("beside scikit-learn", ours.Seconds/theirs.Seconds, 1)
	})
}
