package layout

import (
	"math"
	"math/rand/v2"
	"slices"
)

const (
	// pairVisits is the work that a large graph gets: about a third of a second.
	pairVisits = 1e8
	// More sweeps than mostSweeps gain less than a fresh start does.
	mostSweeps, mostStarts = 100, 12
)

// leastStress returns n points with a low Σ (‖pᵢ − pⱼ‖/dᵢⱼ − 1)².
func leastStress(d []float32, n int) (best []Point) {
	affordable := int(pairVisits / float64(n*n))
	sweeps := min(max(affordable, 8), mostSweeps, 10*n)
	starts := min(max(affordable/(4*sweeps), 1), mostStarts, (n+1)/2)
	rng, least := rand.New(rand.NewPCG(1, 1)), math.Inf(1)
	for range starts {
		at := descend(d, n, sweeps, rng)
		if s := stress(d, at); s < least || best == nil {
			best, least = at, s
		}
	}
	return best
}

// descend is stochastic gradient descent, after Zheng, Pawar and Goodman (2019).
// Each step pins one node and moves all others, so that no move waits for another.
func descend(d []float32, n, sweeps int, rng *rand.Rand) []Point {
	at, longest := make([]Point, n), float64(slices.Max(d))
	for i := range at {
		at[i] = Point{longest * rng.Float64(), longest * rng.Float64()}
	}
	const lastRate = 0.004
	rate := max(longest*longest/2, 1)
	decay := math.Pow(lastRate/rate, 1/float64(sweeps*n))
	for range sweeps {
		for _, i := range rng.Perm(n) {
			pin := at[i]
			for j, want := range d[i*n : (i+1)*n] {
				p, want := &at[j], float64(want)
				dx, dy := p.X-pin.X, p.Y-pin.Y
				// The step is min(rate/want², 1) of the way, with one division.
				have, divisor := math.Sqrt(dx*dx+dy*dy)+1e-9, want*want
				if divisor < rate {
					divisor = rate
				}
				step := rate * (want - have) / (divisor * have)
				p.X, p.Y = p.X+step*dx, p.Y+step*dy
			}
			rate *= decay
		}
	}
	return at
}

func stress(d []float32, at []Point) (sum float64) {
	for i, p := range at {
		for j, q := range at[:i] {
			miss := math.Sqrt(squared(p, q))/float64(d[i*len(at)+j]) - 1
			sum += miss * miss
		}
	}
	return sum
}
