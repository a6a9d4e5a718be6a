package stars

import (
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/internal/compute/parallel"
	"github.com/sdpcluster/sdpcluster/internal/relax/model"
	"github.com/sdpcluster/sdpcluster/internal/relax/tiled"
	"github.com/sdpcluster/sdpcluster/internal/testkit/exhaustive"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// n is the number of nodes: enough for the largest star, and within one tile.
const n = model.MostTips + 1

// everyStar lists those of up to so many tips, by hub.
func everyStar(mostTips int) (all []model.Cut) {
	for hub := range int32(n) {
		for set := uint(1); set < 1<<n; set++ {
			var tips []int32
			for rest := set; rest != 0; rest &= rest - 1 {
				tips = append(tips, int32(bits.TrailingZeros(rest)))
			}
			if len(tips) <= mostTips && !slices.Contains(tips, hub) {
				all = append(all, model.Cut{Star: model.NewStar(hub, tips...)})
			}
		}
	}
	return all
}

func violation(p *linalg.Dense, s model.Star) float64 {
	row := p.Row(int(s.Hub))
	sum := -row[s.Hub]
	for at, tip := range s.Ends() {
		sum += row[tip]
		for _, other := range s.Tips[:at] {
			sum -= p.At(int(tip), int(other))
		}
	}
	return sum
}

func worstViolation(p *linalg.Dense, cuts []model.Cut) (worst float64) {
	for _, c := range cuts {
		worst = max(worst, violation(p, c.Star))
	}
	return worst
}

func symmetric(entry func(i, j int) float64) *linalg.Dense {
	p := linalg.NewDense(n, n, nil)
	for i := range n {
		for j := range i + 1 {
			p.Set(i, j, entry(i, j))
		}
	}
	p.MirrorLower()
	return p
}

// matrixOf returns the P of a clustering, in which the cluster out is unassigned.
func matrixOf(labels []int32, out int32) *linalg.Dense {
	var sizes [n]float64
	for _, q := range labels {
		sizes[q]++
	}
	return symmetric(func(i, j int) float64 {
		if labels[i] != labels[j] || labels[i] == out {
			return 0
		}
		return 1 / sizes[labels[i]]
	})
}

// emptyPool has two blocks, and a give of 1 for each entry.
func emptyPool() (*Pool, *tiled.Grid) {
	ones, grid := slices.Repeat([]float64{1}, n), tiled.NewGrid(n)
	grid.Grow(nil, nil)
	return NewPool(Metric{ones, ones}, []int{0, 3, n}, parallel.NewPool(1)), grid
}

func separated(p *linalg.Dense, tips int) (cuts []model.Cut) {
	point := &model.Point{Start: []int{0}}
	for i := range n {
		for j, x := range p.Row(i) {
			if x > 0 && j != i {
				point.Cols, point.Values = append(point.Cols, int32(j)), append(point.Values, x)
			}
		}
		point.Own, point.Start = append(point.Own, p.At(i, i)), append(point.Start, len(point.Cols))
	}
	pool, grid := emptyPool()
	pool.Separate(point, Search{Starts: n, Tips: tips, Wanted: 1000, Most: 1000}, grid)
	for hub := range n {
		cuts = append(cuts, pool.heldAt(hub)...)
	}
	return cuts
}

// Charge adds a multiplier times its star's slack to the objective, so a bound is true only if no clustering loses by it.
func TestNoClusteringLosesByAStarsCharge(t *testing.T) {
	var clusterings []*linalg.Dense
	for at, labels := range exhaustive.Partitions(n) {
		if !testing.Short() || at%16 == 0 {
			clusterings = append(clusterings, matrixOf(labels, -1), matrixOf(labels, int32(at%3)))
		}
	}
	for _, c := range everyStar(model.MostTips) {
		// The clusterings are all there under any order of the nodes, so one hub stands for the others.
		if c.Gamma = 1; c.Hub != 3 {
			continue
		}
		pool, grid := emptyPool()
		pool.Hold([]model.Cut{c}, 1)
		pool.Compile(grid)
		slots := make([]float64, grid.Size)
		pool.Charge(slots)
		for _, p := range clusterings {
			gain := 0.0
			for i := range int32(n) {
				for j := range i + 1 {
					gain += slots[grid.Slot(i, j)] * p.At(int(i), int(j))
				}
			}
			if slack := -violation(p, c.Star); gain < 0 || gain < slack || gain > slack+1e-12 {
				t.Fatalf("%v has the slack %g, but is charged %g", c.Star, slack, gain)
			}
		}
	}
}

func TestSeparationFindsAStarWheneverOneIsDeep(t *testing.T) {
	rng, deep := rand.New(rand.NewPCG(1, 0)), 0
	for tips := 1; tips <= 4; tips++ {
		all := everyStar(tips)
		for range 40 {
			own := 0.8 + rng.Float64()
			p := symmetric(func(i, j int) float64 {
				if i == j {
					return own
				}
				return max(1.2*rng.Float64()-0.2, 0)
			})
			if found := separated(p, tips); worstViolation(p, all) > 0.05 {
				require.Positive(t, worstViolation(p, found))
				deep++
			} else if worstViolation(p, all) == 0 {
				require.Empty(t, found)
			}
		}
	}
	require.Greater(t, deep, 40)
}

func TestSeparationFindsTheOnlyViolatedStar(t *testing.T) {
	for tips := 2; tips <= model.MostTips; tips++ {
		p := symmetric(func(i, j int) float64 {
			if i == j {
				return 1
			} else if i == n-1 && j < tips {
				return 1 / (float64(tips) - 0.5)
			}
			return 0
		})
		only := model.NewStar(n-1, []int32{0, 1, 2, 3, 4, 5}[:tips]...)
		require.Equal(t, []model.Cut{{Star: only}}, separated(p, tips))
		require.Empty(t, separated(p, tips-1))
	}
}

// The nearest point that meets the cuts is feasible, and has multipliers only on those that are tight.
func TestSweepsProjectOnTheCuts(t *testing.T) {
	rng, all := rand.New(rand.NewPCG(2, 0)), everyStar(3)
	pool, grid := emptyPool()
	pool.Hold(slices.Clone(all), 1)
	pool.Compile(grid)
	start := make([]float64, grid.Size)
	for at := range start {
		start[at] = rng.Float64()
	}
	slots, gives := slices.Clone(start), slices.Repeat([]float64{1}, grid.Size)
	for range 500 {
		pool.Sweep(slots, gives)
	}
	p := symmetric(func(i, j int) float64 { return max(slots[grid.Slot(int32(i), int32(j))], 0) })
	require.Less(t, worstViolation(p, all), 1e-6)
	active := pool.Cuts(1, nil)
	require.NotEmpty(t, active)
	for _, c := range active {
		require.InDelta(t, 0, violation(p, c.Star), 1e-6)
	}
	pool.Charge(start)
	require.InDeltaSlice(t, start, slots, 1e-9)
}
