package lp

import "github.com/sdpcluster/sdpcluster/internal/relax/tiled"

// A band is some consecutive strips, with scratch space and running totals. Their
// number does not depend on the threads, so neither do sums that are taken band by band.
type band struct {
	from, to int
	scratch  [4][]float64
	// sums and curvatures are those of a family's constraints, as far as this band holds their entries.
	sums, curvatures []float64
	sum              float64
	_                [64]byte // keeps the bands' totals on separate cache lines
}

func newBands(n int) []band {
	const nodesPerPair, mostPairs = 160, 4
	bands := make([]band, max(2*min(n/nodesPerPair, mostPairs), 1))
	for at := range bands {
		b := &bands[at]
		b.sums, b.curvatures = make([]float64, n), make([]float64, n)
		for v := range b.scratch {
			b.scratch[v] = make([]float64, n)
		}
	}
	return bands
}

// splitBands gives the bands about equal numbers of slots.
func (s *Solver) splitBands() {
	next := 0
	for at := range s.bands {
		s.bands[at].from = next
		for end := int64(s.grid.Size) * int64(at+1) / int64(len(s.bands)); next < len(s.grid.Strips) && int64(s.grid.Strips[next].First) < end; {
			next++
		}
		s.bands[at].to = next
	}
}

// eachStrip calls visit with each strip and its rows, in parallel, and returns the total of the bands' sums.
func (s *Solver) eachStrip(visit func(b *band, st *tiled.Strip)) (total float64) {
	s.threads.For(len(s.bands), func(at, _ int) {
		b := &s.bands[at]
		b.sum = 0
		for place := b.from; place < b.to; place++ {
			visit(b, &s.grid.Strips[place])
		}
	})
	for at := range s.bands {
		total += s.bands[at].sum
	}
	return total
}
