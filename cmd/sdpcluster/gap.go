package main

import (
	"errors"
	"strconv"
	"strings"

	"github.com/sdpcluster/sdpcluster"
)

// share parses a number such as 0.01, or 1%. A gap of 0 asks for a proof, so it
// becomes the gap that a proof has.
func share(dst *float64) func(string) error {
	return func(value string) error {
		number, isPercent := strings.CutSuffix(value, "%")
		x, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
		if isPercent {
			x /= 100
		}
		if err != nil || !(x >= 0 && x < 1) {
			return errors.New("expected a share below 1, such as 0.01 or 1%")
		}
		*dst = max(x, sdpcluster.OptimalGap)
		return nil
	}
}

// goesOn reports whether the options ask for the work of -method exact.
func goesOn(o sdpcluster.Options) bool {
	return o.Method == sdpcluster.Exact || o.Method == sdpcluster.Auto && (o.Gap > 0 || len(o.ResumeFrom) > 0) && !o.KeepDual
}

// describeGoal says whether a -gap was reached, unless there is none or a proof has passed it.
func describeGoal(res *sdpcluster.Result, gap float64) []string {
	goal := "-gap " + strconv.FormatFloat(100*gap, 'g', 12, 64) + "%"
	switch {
	case res.Status == sdpcluster.GapReached && res.Better != nil:
		return []string{"Stopped, as the better clustering has reached " + goal + "."}
	case res.Status == sdpcluster.GapReached:
		return []string{"Stopped, as " + goal + " was reached."}
	case gap == 0 || res.Gap <= gap || res.Status == sdpcluster.Proved:
		return nil
	}
	return []string{goal + " was not reached."}
}
