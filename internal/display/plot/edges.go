package plot

import (
	"fmt"
	"math"
	"slices"
)

var edgeGrey = rgb(0x8c8c8c)

// addEdges draws the ties, which come weakest first, out of a total.
func (s *scene) addEdges(ties []tie, total int) {
	if len(ties) == 0 {
		return
	}
	weakest, heaviest := math.Abs(ties[0].weight), math.Abs(ties[len(ties)-1].weight)
	style := func(weight float64) thread {
		t := thread{width: 1.3, opacity: 0.75, color: edgeGrey, dashed: weight < 0}
		if weakest < heaviest {
			share := math.Sqrt(math.Abs(weight) / heaviest)
			t.width, t.opacity = 0.7+2.8*share*math.Sqrt(share), 0.55+0.35*share
		}
		return t
	}
	var between, within []thread
	for _, tie := range ties {
		a, b, t := s.vertices[tie.a], s.vertices[tie.b], style(tie.weight)
		if t.from, t.to = a.at, b.at; a.group >= 0 && a.group == b.group {
			if t.color = a.fill; !isDark(a.fill) {
				t.color = mix(a.fill, a.rim, 0.25)
			}
			within = append(within, t)
		} else {
			between = append(between, t)
		}
	}
	if len(between) > 0 && len(within) > 0 {
		s.notes = append(s.notes, "Edges within a cluster have its colour, and the others are grey.")
	}
	thinning := thin(slices.Concat(between, within), 0.45)
	fade(between, thinning, 0.4)
	fade(within, thinning, 0.55)
	s.threads = append(between, within...)
	if weakest < heaviest {
		s.keys = append(s.keys, key{})
		for _, weight := range []float64{heaviest, weakest} {
			sample := style(weight)
			sample.width *= thinning
			s.keys = append(s.keys, key{thread: sample, text: "weight " + weightText(weight)})
		}
	}
	s.noteThreads(len(ties), total, "edges", "node")
}

// noteThreads explains any dashes, and any threads left out.
func (s *scene) noteThreads(drawn, total int, plural, owner string) {
	if slices.ContainsFunc(s.threads, func(t thread) bool { return t.dashed }) {
		s.keys = append(s.keys, key{thread: thread{width: 1.3, opacity: 1, color: grey, dashed: true}, text: "negative"})
	}
	if drawn < total {
		s.notes = append(s.notes, fmt.Sprintf("Only each %s's strongest %s are drawn: %s of %s.", owner, plural, count(drawn), count(total)))
	}
}

func weightText(weight float64) string {
	if weight < 0 {
		return "−" + weightText(-weight)
	}
	if weight >= 100 && weight < 1e9 {
		return count(int(math.Round(weight)))
	}
	return fmt.Sprintf("%.3g", weight)
}
