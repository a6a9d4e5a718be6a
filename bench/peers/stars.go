package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strconv"
	"time"
)

// The largest ratios to the baseline's time and memory, in geometric mean.
const starsTimeTarget, starsMemoryTarget = 1.0 / 4, 1.0 / 2

// starsTable times proofs of k-means on thousands of points, and their checks, beside plain star cuts.
func starsTable(out io.Writer, l *lab) error {
	rows, err := l.sharedRows("data/exact/large.tsv")
	if err != nil {
		return err
	}
	fmt.Fprint(out, "| Input | Points | k | Ours | Baseline | Ratio | Our memory | Baseline's | `verify` |\n|---|--:|--:|--:|--:|--:|--:|--:|--:|\n")
	var times, memories []float64
	var faults []error
	for _, fields := range rows {
		row, name := exactRow{path: filepath.Join(l.sharedDir, "data", fields["file"]), k: fields["k"]}, networkName(fields["file"])
		if !l.wanted.MatchString(name) {
			continue
		}
		if row.optimum, err = strconv.ParseFloat(fields["optimum"], 64); err != nil {
			return err
		}
		theirs, err := l.baseline("stars", "-time-limit", "10m", "-k", row.k, row.path)
		if err != nil {
			return err
		}
		ours, err := l.run("kmeans", "-method", "exact", "-k", row.k, row.path)
		if err != nil {
			return err
		}
		check, err := row.timeVerify(l)
		if err = errors.Join(err, row.check(name, ours.SumOfSquares.Value, ours.Verdict == "optimal"), row.check("the baseline", theirs.Value, theirs.Gap <= 1e-7)); err != nil {
			return err
		}
		times, memories = append(times, ours.seconds/theirs.seconds), append(memories, ours.bytes/theirs.bytes)
		fmt.Fprintf(out, "| %s | %s | %s | %s | %s | %.3g | %s | %s | %s |\n", name, fields["points"], row.k,
			ours.time(), theirs.time(), ours.seconds/theirs.seconds, ours.memory(), theirs.memory(), check)
		faults = append(faults, l.judge(name+": verify beside the run", check.Seconds/ours.seconds, 1))
	}
	if len(times) > 0 {
		fmt.Fprintf(out, "| Geometric mean | | | | | %.3g | %.2g of theirs | | |\n", geometricMean(times), geometricMean(memories))
		faults = append(faults, l.judge("time", geometricMean(times), starsTimeTarget), l.judge("memory", geometricMean(memories), starsMemoryTarget))
	}
	return errors.Join(faults...)
}

// timeVerify saves a proof of k-means, and times its check.
func (row exactRow) timeVerify(l *lab) (timing, error) {
	proof := filepath.Join(l.dir, "proof.npz")
	if _, err := l.run("kmeans", "-method", "exact", "-proof", proof, "-k", row.k, row.path); err != nil {
		return timing{}, err
	}
	cmd, err := l.command("verify", "-points", "-k", row.k, row.path, proof)
	if err != nil {
		return timing{}, err
	}
	start := time.Now()
	text, err := output(cmd)
	if err == nil && !bytes.Contains(text, []byte("Verified optimal")) {
		err = fmt.Errorf("verify says: %s", text)
	}
	return timing{Seconds: time.Since(start).Seconds()}, err
}
