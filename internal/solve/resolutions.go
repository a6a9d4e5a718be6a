package solve

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
)

const (
	// The searches of a range read about so many edges and nodes in all, but number at least so many.
	rangeElements, leastRangeSearches = 3e7, 12
	// Auto's budget for a large network goes to bounds at so many resolutions, the result's among them.
	rangeBounds = 4
	// The result's resolution is chosen anew so many times at most, as better clusterings turn up there.
	rechoices = 4
)

// A Stretch is a clustering, the resolutions over which it is the best known, and its widest gap there.
type Stretch struct {
	From, To, Gap float64
	problem.Description
}

// A Profile is the answer for a range of resolutions, at that which it chose.
type Profile struct {
	*Answer
	Resolution float64
	Stretches  []Stretch
}

// A sweep is the work on a range of resolutions.
type sweep struct {
	envelope
	in          *problem.Input
	rules       problem.Rules
	weightingAt func(resolution float64) problem.Weighting
	set         Settings
}

// CompareResolutions finds the best clusterings of a pair sum over a range of resolutions. It
// searches, and then bounds, where two of them tie: one that is optimal at both ends of its stretch is so throughout.
func CompareResolutions(ctx context.Context, in *problem.Input, rules problem.Rules, weightingAt func(float64) problem.Weighting, from, to float64, set Settings) (*Profile, error) {
	ctx = withDeadline(ctx, set.Deadline)
	s := &sweep{envelope{from: from, to: to}, in, rules, weightingAt, set}
	s.set.Claim, s.set.Checkpoint, s.set.KeepFactor = nil, nil, false
	if err := s.searchCorners(ctx); err != nil {
		return nil, err
	}
	if set.Method != Quick {
		if err := s.boundCorners(ctx); err != nil {
			return nil, err
		}
	}
	if s.isLarge() {
		set.sharers = rangeBounds
	}
	return s.choose(ctx, set)
}

func (s *sweep) isLarge() bool { return s.in.Groups() > cuttingPairNodes }

func (s *sweep) rulesAt(resolution float64) problem.Rules {
	rules := s.rules
	rules.Objective = problem.PairSum(s.weightingAt(resolution))
	return rules
}

// visit solves at one resolution, from the best clustering known there. It reports whether that found a better one.
func (s *sweep) visit(ctx context.Context, resolution float64, set Settings, planner planner) (r *run, a *Answer, better bool, err error) {
	var start []int32
	if len(s.lines) > 0 {
		start = s.best(resolution).labels
	}
	if r, err = solve(ctx, s.in, s.rulesAt(resolution), start, set, planner); err != nil {
		return nil, nil, false, err
	}
	if a, err = judge(r, r.best.Labels); err != nil {
		return nil, nil, false, err
	}
	valueAt := func(resolution float64) float64 {
		return s.in.ValueUnder(s.weightingAt(resolution), a.Labels, len(a.Sizes))
	}
	kept := valueAt(0)
	s.lower(ceiling{resolution, a.Bound, a.Gap})
	return r, a, s.add(line{kept: kept, expected: (kept - valueAt(s.to)) / s.to, labels: r.best.Labels, description: a.Description}), nil
}

func (s *sweep) search(ctx context.Context, resolution float64) (better bool, err error) {
	set := s.set
	set.Method = Quick
	_, _, better, err = s.visit(ctx, resolution, set, inFull)
	return better, err
}

// searchCorners always searches at the range's ends, whose bounds hold between them.
func (s *sweep) searchCorners(ctx context.Context) error {
	size := graph.Elements(s.in.Groups(), s.in.Edges)
	most := max(rangeElements/min(16*size, max(size, 5e5)), leastRangeSearches) // A small network's search has more rounds.
	var visited []float64
	for len(visited) < 2 || float64(len(visited)) < most && ctx.Err() == nil {
		open := farthestFirst(s.corners(), visited)
		if len(open) == 0 {
			break
		}
		if _, err := s.search(ctx, open[0]); err != nil {
			return err
		}
		visited = append(visited, open[0])
	}
	return nil
}

// farthestFirst drops the corners that have been visited, and puts first the one that is farthest from those.
func farthestFirst(corners, visited []float64) (open []float64) {
	farthest := 0.0
	for _, corner := range corners {
		distance := math.Inf(1)
		for _, other := range visited {
			distance = min(distance, math.Abs(math.Log(corner/other)))
		}
		if distance <= sameResolution {
			continue
		}
		if open = append(open, corner); distance > farthest {
			farthest, open[0], open[len(open)-1] = distance, corner, open[0]
		}
	}
	return open
}

// boundCorners gives each open corner its share of the work and the time that are left.
func (s *sweep) boundCorners(ctx context.Context) error {
	var visited []float64
	for spent := 0.0; ctx.Err() == nil; {
		open := farthestFirst(slices.DeleteFunc(s.corners(), func(x float64) bool { return s.gapAt(x) <= max(s.set.Gap, OptimalGap) }), visited)
		set, shares := s.set, len(open)+1
		switch {
		case len(open) == 0:
			return nil
		case set.GoesOn():
		case s.isLarge() && len(visited) == rangeBounds-1, spent >= autoWork:
			return nil
		case s.isLarge():
			set.sharers, shares = rangeBounds, rangeBounds-len(visited)
		default:
			// Most corners need far less than an even share, so one may take several.
			set.sharers = int(math.Ceil(autoWork / (autoWork - spent) * math.Sqrt(float64(shares))))
		}
		if !set.Deadline.IsZero() {
			set.Deadline = time.Now().Add(time.Until(set.Deadline) / time.Duration(shares))
		}
		r, _, _, err := s.visit(withDeadline(ctx, set.Deadline), open[0], set, inFull)
		if err != nil {
			return err
		}
		spent, visited = spent+r.work, append(visited, open[0])
	}
	return nil
}

// choose answers for the middle of the widest stretch.
func (s *sweep) choose(ctx context.Context, set Settings) (*Profile, error) {
	middle := func() float64 {
		l := s.widest()
		return math.Sqrt(l.from) * math.Sqrt(l.to)
	}
	for tries, better := 0, true; better && tries < rechoices && ctx.Err() == nil; tries++ {
		var err error
		if better, err = s.search(ctx, middle()); err != nil {
			return nil, err
		}
	}
	keep := func(r *run, shape problem.Shape) (plan, error) {
		return newPairPlanner(r, shape).withoutSearch(func(context.Context) error {
			r.guide = r.best.Labels
			return nil
		})
	}
	p := &Profile{}
	for tries, better := 0, true; better && (tries == 0 || tries < rechoices && !s.isLarge()); tries++ {
		if p.Resolution = middle(); set.Claim != nil {
			set.Claim.Resolution = p.Resolution
		}
		var err error
		if _, p.Answer, better, err = s.visit(ctx, p.Resolution, set, keep); err != nil {
			return nil, err
		}
	}
	for _, l := range s.lines {
		p.Stretches = append(p.Stretches, Stretch{l.from, l.to, s.gapOver(l), l.description})
	}
	return p, nil
}
