package main

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"
	"time"
)

// The largest ratios to the baseline's time and memory, in geometric mean.
const starsTimeTarget, starsMemoryTarget = 1.0 / 4, 1.0 / 2

// starsTable times proofs of k-means on thousands of points and their checks, beside plain star cuts if those are there.
func starsTable(out io.Writer, l *lab) error {
	rows, err := l.rows("stars")
	if err != nil {
		return err
	}
	headings := "| Input | Points | k | Time | Memory | `verify` |"
	if l.hasBaselines() {
		headings += " Baseline | Its memory |"
	}
	fmt.Fprintf(out, "%s\n|---|%s\n", headings, strings.Repeat("--:|", strings.Count(headings, "|")-2))
	var times, memories []float64
	var faults []error
	for _, fields := range rows {
		row, err := newExactRow(fields)
		if row.flags = "-points -affinity linear"; err != nil {
			return err
		} else if !l.wanted.MatchString(row.name) {
			continue
		}
		ours, err := row.ours(l)
		check, checkErr := row.timeVerify(l)
		if err := errors.Join(err, checkErr); err != nil {
			return fmt.Errorf("%s: %w", row.name, err)
		}
		cells := fmt.Sprintf("| %s | %s | %s | %s | %s | %s |", row.name, fields["points"], row.k, ours.time(), ours.memory(), check)
		if l.hasBaselines() {
			theirs, err := l.baseline("stars", row.arguments("-time-limit 10m")...)
			if err = cmp.Or(err, row.check("the baseline", theirs.Value, theirs.Gap <= 1e-7)); err != nil {
				return err
			}
			times, memories = append(times, ours.seconds/theirs.seconds), append(memories, ours.bytes/theirs.bytes)
			cells += fmt.Sprintf(" %s | %s |", theirs.time(), theirs.memory())
		}
		fmt.Fprintln(out, cells)
		faults = append(faults, l.judge(row.name+": verify beside the run", check.Seconds/ours.seconds, 1))
	}
	if len(times) > 0 {
		fmt.Fprintf(out, "\nIn geometric mean, ours take %.3g of the baseline's time and %.2g of its memory.\n", geometricMean(times), geometricMean(memories))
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
