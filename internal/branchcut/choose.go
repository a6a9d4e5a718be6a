package branchcut

import (
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/relax/model"
)

// A reading is what an iterate says of the groups. In a clustering, P has equal
// rows within each cluster, and rows of zeros for those left out.
type reading struct {
	*model.Point
	mass []float64
	// share is how far each group is in any cluster, from 0 to 1, and squares is Σ m[j]·P[i,j]².
	share, squares []float64
}

func newReading(p *model.Point, mass []float64) reading {
	r := reading{p, mass, make([]float64, len(mass)), make([]float64, len(mass))}
	for i, own := range p.Own {
		r.share[i], r.squares[i] = mass[i]*own, mass[i]*own*own
		cols, values := p.Row(i)
		for e, j := range cols {
			r.share[i], r.squares[i] = r.share[i]+mass[j]*values[e], r.squares[i]+mass[j]*values[e]*values[e]
		}
	}
	return r
}

// round reads up to k clusters off the rows that look most like a cluster's own.
func (r reading) round(k int) []int32 {
	labels, purity := slices.Repeat([]int32{out}, r.Len()), make([]float64, r.Len())
	for i, own := range r.Own {
		if own > 0 {
			purity[i] = r.share[i] * r.squares[i] / own
		}
	}
	// taken is the largest share that each node has in a cluster so far.
	taken := make([]float64, r.Len())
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
		cols, values := r.Row(pivot)
		for e, i := range cols {
			share := values[e] / r.Own[pivot]
			if share > max(taken[i], 0.5) {
				labels[i] = q
			}
			taken[i] = max(taken[i], min(share, 1))
		}
	}
	return labels
}

// mostDoubtful returns the choice on which the iterate is least decided, or false if the branch leaves none.
func (r reading) mostDoubtful(required []bool, foes [][]int32) (best choice, ok bool) {
	offer := func(c choice) {
		if !ok || c.score > best.score {
			best, ok = c, true
		}
	}
	weight, row, isFoe := make([]float64, r.Len()), make([]float64, r.Len()), make([]bool, r.Len())
	for i, own := range r.Own {
		// A decision on heavy groups moves the bound most. One that is all but out has no say.
		weight[i] = r.mass[i] / (own/min(max(r.share[i], 1e-9), 1) + 1e-100)
	}
	for i, m := range r.mass {
		for _, j := range foes[i] {
			isFoe[j] = true
		}
		// Any pair will do where the iterate has none.
		if j := slices.Index(isFoe[:i], false); j >= 0 {
			offer(choice{i, j, 0})
		}
		cols, values := r.Row(i)
		row[i] = m * r.Own[i]
		for e, j := range cols {
			row[j] = r.mass[j] * values[e]
		}
		for e, j := range cols {
			// Parting the pair moves the iterate by the first, and joining it by the second.
			if int(j) < i && !isFoe[j] {
				together, distance := values[e], r.squares[i]+r.squares[j]-2*r.overlap(row, int(j))
				offer(choice{i, int(j), together * distance * weight[i] * weight[j]})
			}
		}
		if !required[i] {
			offer(choice{i, -1, min(r.share[i], 1-r.share[i]) * m * m})
		}
		clear(row)
		clear(isFoe)
	}
	return best, ok
}

// overlap returns the product of a dense row with row j.
func (r reading) overlap(row []float64, j int) float64 {
	sum := row[j] * r.Own[j]
	cols, values := r.Row(j)
	for e, h := range cols {
		sum += row[h] * values[e]
	}
	return sum
}
