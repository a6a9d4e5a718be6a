package lp

import (
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/internal/relax/model"
	"github.com/sdpcluster/sdpcluster/internal/relax/tiled"
)

// findTops sets, for each tile, the most that any of its weights is over its two
// masses. It is the only pass over all the pairs.
func (s *Solver) findTops() {
	s.tops = make([]float64, tiled.Tile(len(s.grid.Strips), 0))
	rows, tops := make([][]float64, s.threads.Threads()), make([][]float64, s.threads.Threads())
	s.threads.For(len(s.grid.Strips), func(place, worker int) {
		if rows[worker] == nil {
			rows[worker], tops[worker] = make([]float64, len(s.mass)), make([]float64, len(s.mass))
		}
		from, to := s.grid.Strips[place].From, s.grid.Strips[place].To
		row, top := rows[worker][:from], tops[worker][:from]
		for j := range top {
			top[j] = math.Inf(-1)
		}
		for i := from; i < to; i++ {
			s.weights.Row(row, i, 0)
			kernel.Scale(row, 1/s.mass[i], row)
			for j, w := range row {
				if w > top[j] {
					top[j] = w
				}
			}
		}
		for col := range place {
			most := math.Inf(-1)
			for j := side * col; j < side*(col+1); j++ {
				if w := top[j] / s.mass[j]; w > most {
					most = w
				}
			}
			s.tops[tiled.Tile(place, col)] = most
		}
	})
}

// A span holds the least and the most of some numbers.
type span struct{ least, most float64 }

// spans returns those of a vector over the masses, for each strip.
func (s *Solver) spans(vector []float64) []span {
	spans := slices.Repeat([]span{{math.Inf(1), math.Inf(-1)}}, len(s.grid.Strips))
	for i := range s.order {
		x, sp := vector[i]/s.mass[i], &spans[i/side]
		sp.least, sp.most = min(sp.least, x), max(sp.most, x)
	}
	return spans
}

// leastProduct returns a number that is safely below every product of the two spans' numbers.
func leastProduct(a, b span) float64 {
	least := a.least * b.least
	for _, x := range [3]float64{a.least * b.most, a.most * b.least, a.most * b.most} {
		if x < least {
			least = x
		}
	}
	return least - safety*math.Abs(least)
}

// safety is a share far above any rounding. It only makes a few more tiles wanted.
const safety = 1e-9

// priceTiles asks for each absent tile that may have a positive entry in B. No
// cut touches such a tile, and most are ruled out by their tops.
func (s *Solver) priceTiles() {
	var multipliers, factors [][]span
	var raised [][]float64
	for _, f := range s.families {
		multipliers, factors = append(multipliers, s.spans(f.multipliers)), append(factors, s.spans(f.factors))
		raised = append(raised, f.raised(safety))
	}
	s.threads.For(len(s.grid.Strips), func(place, _ int) {
		row := make([]float64, side)
		for col := range place {
			at := tiled.Tile(place, col)
			if !s.grid.Lacks(at) {
				continue
			}
			most := 2 * s.tops[at] / s.rho
			most += safety * math.Abs(most)
			for f := range multipliers {
				most -= leastProduct(multipliers[f][place], factors[f][col]) + leastProduct(multipliers[f][col], factors[f][place])
			}
			if !(most <= 0) && s.hasPositiveCost(place, col, raised, row) {
				s.grid.Want(int32(side*place), int32(side*col))
			}
		}
	})
}

func (s *Solver) hasPositiveCost(place, col int, raised [][]float64, row []float64) bool {
	from, to := s.grid.Strips[place].From, s.grid.Strips[place].To
	for i := from; i < to; i++ {
		s.weights.Row(row, i, side*col)
		for t, w := range row {
			j, cost := side*col+t, 2*w/s.rho
			for at, f := range s.families {
				cost -= raised[at][i]*f.factors[j] + raised[at][j]*f.factors[i]
			}
			if cost > 0 {
				return true
			}
		}
	}
	return false
}

// listPoint writes the positive entries of x to p, in the solver's order.
func (s *Solver) listPoint(p *model.Point) {
	n := len(s.order)
	p.Own, p.Start = slices.Grow(p.Own[:0], n)[:n], slices.Grow(p.Start[:0], n+1)[:n+1]
	// Each band counts its entries in every row, and then fills its own stretch of each.
	next := make([][]int, len(s.bands))
	each := func(visit func(next []int, i, j int, x float64)) {
		s.threads.For(len(s.bands), func(at, _ int) {
			if next[at] == nil {
				next[at] = make([]int, n)
			}
			for i := side * s.bands[at].from; i < min(side*s.bands[at].to, n); i++ {
				first, diagonal := s.grid.Row(i)
				cols := s.grid.Strips[i/side].Cols
				for place, x := range s.x[first:diagonal] {
					if x > 0 {
						visit(next[at], i, side*int(cols[place/side])+place%side, x)
					}
				}
				p.Own[i] = kernel.Positive(s.x[diagonal])
			}
		})
	}
	each(func(next []int, i, j int, _ float64) {
		next[i]++
		next[j]++
	})
	size := 0
	for i := range n {
		p.Start[i] = size
		for _, counts := range next {
			counts[i], size = size, size+counts[i]
		}
	}
	p.Start[n] = size
	p.Cols, p.Values = slices.Grow(p.Cols[:0], size)[:size], slices.Grow(p.Values[:0], size)[:size]
	each(func(next []int, i, j int, x float64) {
		p.Cols[next[i]], p.Values[next[i]], p.Cols[next[j]], p.Values[next[j]] = int32(j), x, int32(i), x
		next[i]++
		next[j]++
	})
}
