package solve

import (
	"cmp"
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/problem"
)

// A clustering's value is linear in the resolution, so the best value is convex in it. The
// clusterings found make an envelope below that, and the chords between bounds one above it.

// Two resolutions that differ by less than this share are one.
const sameResolution = 1e-11

// A line is a clustering, whose value is kept − resolution·expected.
type line struct {
	kept, expected float64
	// labels are of the problem's nodes, and the description has the caller's.
	labels      []int32
	description problem.Description
	// from and to end the stretch over which it is the best.
	from, to float64
}

func (l line) at(resolution float64) float64 { return l.kept - resolution*l.expected }

// A ceiling is a bound at one resolution, with the gap that it left there.
type ceiling struct{ resolution, bound, gap float64 }

// An envelope holds what is known of the best value over a range of resolutions.
type envelope struct {
	from, to float64
	// lines are each the best somewhere, and they and the ceilings go by rising resolution.
	lines    []line
	ceilings []ceiling
}

// add keeps a line if it is the best anywhere, and reports whether it is.
func (e *envelope) add(l line) bool {
	beats := func(old line, resolution float64) bool {
		return l.at(resolution)-old.at(resolution) > 1e-12*(math.Abs(l.kept)+resolution*l.expected)
	}
	if len(e.lines) > 0 && !slices.ContainsFunc(e.lines, func(old line) bool { return beats(old, old.from) || beats(old, old.to) }) {
		return false
	}
	all := append(e.lines, l)
	slices.SortStableFunc(all, func(a, b line) int { return cmp.Or(cmp.Compare(b.expected, a.expected), cmp.Compare(b.kept, a.kept)) })
	e.lines = nil
	for _, next := range all {
		for next.from, next.to = e.from, e.to; len(e.lines) > 0; e.lines = e.lines[:len(e.lines)-1] {
			last := e.lines[len(e.lines)-1]
			crossing := math.Inf(1)
			if last.expected > next.expected {
				crossing = (last.kept - next.kept) / (last.expected - next.expected)
			}
			if crossing > last.from*(1+sameResolution) {
				next.from = crossing
				break
			}
		}
		if last := len(e.lines) - 1; last < 0 {
			e.lines = append(e.lines, next)
		} else if next.from*(1+sameResolution) < e.to {
			e.lines[last].to = next.from
			e.lines = append(e.lines, next)
		}
	}
	return true
}

// best returns the line for a resolution in the range.
func (e *envelope) best(resolution float64) line {
	at, _ := slices.BinarySearchFunc(e.lines, resolution, func(l line, x float64) int { return cmp.Compare(l.to, x) })
	return e.lines[min(at, len(e.lines)-1)]
}

// corners returns the range's ends, and between them the resolutions at which two lines cross.
func (e *envelope) corners() []float64 {
	corners := []float64{e.from, e.to}
	for at := 1; at < len(e.lines); at++ {
		corners = append(corners, e.lines[at].from)
	}
	return corners
}

// lower takes in a bound. It keeps only the ceilings that no chord between two others is below.
func (e *envelope) lower(c ceiling) {
	all := e.ceilings
	if at := e.ceilingAt(c.resolution); at < 0 {
		all = append(all, c)
	} else if old := all[at]; old.gap > OptimalGap && (c.gap <= OptimalGap || c.bound <= old.bound) {
		all[at].bound, all[at].gap = c.bound, c.gap
	}
	slices.SortFunc(all, func(a, b ceiling) int { return cmp.Compare(a.resolution, b.resolution) })
	e.ceilings = nil
	for _, next := range all {
		for last := len(e.ceilings) - 1; last > 0; last-- {
			if middle := e.ceilings[last]; middle.gap <= OptimalGap || middle.bound < chord(e.ceilings[last-1], next, middle.resolution) {
				break
			}
			e.ceilings = e.ceilings[:last]
		}
		e.ceilings = append(e.ceilings, next)
	}
}

// ceilingAt returns the place of the one at a resolution, or −1.
func (e *envelope) ceilingAt(resolution float64) int {
	return slices.IndexFunc(e.ceilings, func(c ceiling) bool { return math.Abs(c.resolution-resolution) <= sameResolution*resolution })
}

func chord(a, b ceiling, resolution float64) float64 {
	share := (resolution - a.resolution) / (b.resolution - a.resolution)
	return (1-share)*a.bound + share*b.bound
}

// gapAt returns the gap at a resolution. There must be ceilings at both ends of the range.
func (e *envelope) gapAt(resolution float64) float64 {
	value := e.best(resolution).at(resolution)
	if at := e.ceilingAt(resolution); at >= 0 {
		if c := e.ceilings[at]; c.gap > OptimalGap {
			// The run's own gap also heeds the net value, so only a run may call a gap closed.
			return max(relativeGap(value, c.bound), min(c.gap, 2*OptimalGap))
		}
		return e.ceilings[at].gap
	}
	at := slices.IndexFunc(e.ceilings, func(c ceiling) bool { return c.resolution > resolution })
	if at < 1 { // The range is no wider than rounding.
		return e.ceilings[len(e.ceilings)-1].gap
	}
	return max(relativeGap(value, chord(e.ceilings[at-1], e.ceilings[at], resolution)), 0)
}

// gapOver returns the widest gap in a line's stretch. Between two ceilings a gap rises or
// falls throughout, unless the value passes through 0, where any excess is the whole of the bound.
func (e *envelope) gapOver(l line) float64 {
	gap := max(e.gapAt(l.from), e.gapAt(l.to))
	if gap <= OptimalGap {
		return gap
	}
	for _, c := range e.ceilings {
		if c.resolution > l.from && c.resolution < l.to {
			gap = max(gap, e.gapAt(c.resolution))
		}
	}
	if l.at(l.from) > 0 && l.at(l.to) < 0 {
		return max(gap, 1)
	}
	return gap
}

// widest returns the line with the largest to/from, but for a single cluster if there is another.
func (e *envelope) widest() line {
	width := func(l line) float64 {
		if len(l.description.Sizes) == 1 {
			return 0
		}
		return l.to / l.from
	}
	return slices.MaxFunc(e.lines, func(a, b line) int { return cmp.Compare(width(a), width(b)) })
}
