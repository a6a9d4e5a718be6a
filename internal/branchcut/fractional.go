package branchcut

import (
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/relax/model"
)

// A fractional is a relaxation's solution P, with the sums that rounding and branching read. In a
// clustering, P has equal rows within each cluster, and rows of zeros for those left out.
type fractional struct {
	*model.Point
	mass []float64
	// share is how far each group is in any cluster, from 0 to 1, and squares is Σ m[j]·P[i,j]².
	share, squares []float64
}

func newFractional(p *model.Point, mass []float64) fractional {
	f := fractional{p, mass, make([]float64, len(mass)), make([]float64, len(mass))}
	for i, own := range p.Own {
		f.share[i], f.squares[i] = mass[i]*own, mass[i]*own*own
		cols, values := p.Row(i)
		for e, j := range cols {
			f.share[i], f.squares[i] = f.share[i]+mass[j]*values[e], f.squares[i]+mass[j]*values[e]*values[e]
		}
	}
	return f
}

// round reads up to k clusters off the rows that look most like a cluster's own.
func (f fractional) round(k int) []int32 {
	labels, purity := slices.Repeat([]int32{out}, f.Len()), make([]float64, f.Len())
	for i, own := range f.Own {
		if own > 0 {
			purity[i] = f.share[i] * f.squares[i] / own
		}
	}
	// taken is the largest share that each node has in a cluster so far.
	taken := make([]float64, f.Len())
	for q := range int32(k) {
		pivot, most := -1, 0.0
		for i, pure := range purity {
			if score := pure * (1 - taken[i]) * (1 - taken[i]); labels[i] == out && score > most {
				pivot, most = i, score
			}
		}
		if pivot < 0 {
			break
		}
		labels[pivot], taken[pivot] = q, 1
		cols, values := f.Row(pivot)
		for e, i := range cols {
			share := values[e] / f.Own[pivot]
			if share > max(taken[i], 0.5) {
				labels[i] = q
			}
			taken[i] = max(taken[i], min(share, 1))
		}
	}
	return labels
}

// mostFractional returns the candidate on which P is least decided, or false if the branch leaves
// none.
func (f fractional) mostFractional(required []bool, cannotLink [][]int32) (best candidate, ok bool) {
	offer := func(c candidate) {
		if !ok || c.score > best.score {
			best, ok = c, true
		}
	}
	weight, row, isApart := make([]float64, f.Len()), make([]float64, f.Len()), make([]bool, f.Len())
	for i, own := range f.Own {
		// A decision on heavy groups moves the bound most. One that is all but out has no say.
		weight[i] = f.mass[i] / (own/min(max(f.share[i], 1e-9), 1) + 1e-100)
	}
	for i, m := range f.mass {
		for _, j := range cannotLink[i] {
			isApart[j] = true
		}
		// Any pair will do where the iterate has none.
		if j := slices.Index(isApart[:i], false); j >= 0 {
			offer(candidate{i, j, 0})
		}
		cols, values := f.Row(i)
		row[i] = m * f.Own[i]
		for e, j := range cols {
			row[j] = f.mass[j] * values[e]
		}
		for e, j := range cols {
			// Parting the pair moves the iterate by the first, and joining it by the second.
			if int(j) < i && !isApart[j] {
				together, distance := values[e], f.squares[i]+f.squares[j]-2*f.overlap(row, int(j))
				offer(candidate{i, int(j), together * distance * weight[i] * weight[j]})
			}
		}
		if !required[i] {
			offer(candidate{i, -1, min(f.share[i], 1-f.share[i]) * m * m})
		}
		clear(row)
		clear(isApart)
	}
	return best, ok
}

// overlap returns the product of a dense row with row j.
func (f fractional) overlap(row []float64, j int) float64 {
	sum := row[j] * f.Own[j]
	cols, values := f.Row(j)
	for e, h := range cols {
		sum += row[h] * values[e]
	}
	return sum
}
