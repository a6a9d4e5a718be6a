package sdpcluster

import (
	"context"
	"errors"
	"fmt"

	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/solve"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// A Stretch is a clustering, and the resolutions over which it is the best that was found.
type Stretch struct {
	From, To float64
	K        int
	Labels   []int
	// Gap is the widest in the stretch. Verdict is Optimal if the clustering is proved so at
	// both its ends, and therefore between them.
	Gap     float64
	Verdict Verdict
}

// CompareResolutions finds the best clusterings under [NewmanModularity] or [CPM] at every
// resolution in a range, and returns them by rising resolution. An Objective left at zero means modularity.
//
// The result is the clustering with the largest To/From, leaving aside a single cluster. Its
// value, bound and proof are for Result.Resolution, the geometric middle of its stretch.
// The whole range shares Options.TimeLimit, and the budget of [Auto].
func CompareResolutions(ctx context.Context, w linalg.Matrix, from, to float64, opts Options) (*Result, []Stretch, error) {
	if opts.Objective == Density {
		opts.Objective = NewmanModularity
	}
	switch {
	case !(0 < from && from < to && to <= MaxResolution):
		return nil, nil, fmt.Errorf("the resolutions are %g to %g; they must rise, from above 0 to at most %g", from, to, MaxResolution)
	case !opts.Objective.takes(optionResolution):
		return nil, nil, fmt.Errorf("only modularity and cpm have a resolution, but the objective is %s", opts.Objective)
	case opts.Init != nil:
		return nil, nil, errInitIsForCluster
	case opts.Resolution != 0 || opts.resumes():
		return nil, nil, errors.New("Options.Resolution and Options.Resume are for one resolution, not a range")
	}
	opts.Resolution = from
	req, err := newRequest(w, 0, nil, opts)
	if err != nil {
		return nil, nil, err
	}
	weightingAt := func(resolution float64) problem.Weighting { return opts.weighting(resolution, req.degrees) }
	profile, err := solve.CompareResolutions(ctx, req.input, req.rules, weightingAt, from, to, req.settings)
	if err != nil {
		return nil, nil, publicError(err)
	}
	req.resolution, opts.Resolution = profile.Resolution, profile.Resolution
	res, err := req.result(profile.Answer, nil)
	if err == nil {
		err = req.addLevels(ctx, res, opts)
	}
	if err != nil {
		return nil, nil, err
	}
	res.Warnings = append(res.Warnings, req.warnOfIgnored(res, opts)...)
	stretches := make([]Stretch, len(profile.Stretches))
	for at, s := range profile.Stretches {
		stretches[at] = Stretch{s.From, s.To, len(s.Sizes), convertInts[int](s.Labels), s.Gap, verdictOf(s.Gap <= OptimalGap)}
	}
	return res, stretches, req.noProof
}
