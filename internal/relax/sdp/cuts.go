package sdp

import (
	"context"
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/internal/compute/parallel"
	"github.com/sdpcluster/sdpcluster/internal/relax/eigbound"
	"github.com/sdpcluster/sdpcluster/internal/relax/model"
	"github.com/sdpcluster/sdpcluster/internal/relax/polytope"
	"github.com/sdpcluster/sdpcluster/internal/relax/stars"
	"github.com/sdpcluster/sdpcluster/internal/relax/tiled"
)

// cutTerm is the term of the star cuts. Their slots hold the entries of M − T − G,
// over s[i]·s[j], and are made only once there are cuts.
type cutTerm struct {
	*stars.Pool
	roots, inverses []float64
	// pinned is X's diagonal if another term holds that fixed. The cuts then take it as a constant.
	pinned       []float64
	grid         *tiled.Grid
	slots, gives []float64
	// before has the slots as a sweep found them, or the entries of G after sum.
	before []float64
	point  model.Point
}

func newCutTerm(roots, pinned []float64, threads *parallel.Pool) *cutTerm {
	n := len(roots)
	t := &cutTerm{roots: roots, pinned: pinned, inverses: make([]float64, n), grid: tiled.NewGrid(n)}
	metric := stars.Metric{Ease: make([]float64, n), Own: make([]float64, n)}
	for i, s := range roots {
		t.inverses[i], metric.Ease[i], metric.Own[i] = 1/s, 1/(math.Sqrt2*s*s), 1/(s*s*s*s)
		for j := 0; j < i; j += tiled.Side {
			t.grid.Want(int32(i), int32(j))
		}
	}
	if pinned != nil {
		clear(metric.Own)
	}
	t.Pool = stars.NewPool(metric, []int{0, n}, threads)
	return t
}

func (t *cutTerm) compile() {
	if t.slots == nil {
		t.slots = t.grid.Grow(nil, nil)
		t.gives, t.before = t.grid.Fit(nil), t.grid.Fit(nil)
		for i, ease := range t.Ease {
			gives := t.row(t.gives, i)
			kernel.Scale(gives, ease, t.Ease[:i])
			gives[i] = t.Own[i]
		}
	}
	t.Compile(t.grid)
}

func (t *cutTerm) row(slots []float64, i int) []float64 {
	first, diagonal := t.grid.Row(i)
	return slots[first : diagonal+1]
}

func (t *cutTerm) sweep(_ context.Context, m polytope.Triangle, y []float64, _ float64) error {
	if t.Len() == 0 {
		return nil
	}
	for i, si := range t.roots {
		before := t.row(t.before, i)
		copy(before, m.Row(i))
		kernel.Axpy(before, -y[i], t.roots[:i+1])
		kernel.Axpy(before, -si, y[:i+1])
		for j, inverse := range t.inverses[:len(before)] {
			before[j] *= inverse * t.inverses[i]
		}
	}
	copy(t.slots, t.before)
	t.Sweep(t.slots, t.gives)
	kernel.Axpy(t.slots, -1, t.before)
	for i, si := range t.roots {
		row, moves := m.Row(i), t.row(t.slots, i)
		for j, sj := range t.roots[:len(row)] {
			row[j] += moves[j] * (si * sj)
		}
	}
	return nil
}

// sum rounds G down, so it owes the bound nothing but a pinned diagonal's part.
func (t *cutTerm) sum(int) (most float64) {
	if t.Len() == 0 {
		return 0
	}
	clear(t.before)
	t.Charge(t.before)
	for i, inverse := range t.inverses {
		row := t.row(t.before, i)
		for j, other := range t.inverses[:len(row)] {
			row[j] *= -inverse * other / 2
		}
		if row[i] *= 2; t.pinned != nil {
			most, row[i] = most-row[i]*t.pinned[i], 0
		}
	}
	return most * (1 + float64(len(t.roots)+8)*eigbound.Epsilon)
}

func (t *cutTerm) subtract(row []float64, c float64) {
	if t.Len() > 0 {
		kernel.Axpy(row, -c, t.row(t.before, len(row)-1))
	}
}

func (t *cutTerm) scale(c float64) { t.Scale(c) }

func (t *cutTerm) save(m *model.Multipliers) { m.Cuts = t.Cuts(1, nil) }

func (t *cutTerm) restore(m *model.Multipliers, to []int32) {
	if len(m.Cuts) > 0 {
		t.Hold(model.Renamed(m.Cuts, to), 1)
		t.compile()
	}
}

// Separate drops the cuts that have long been idle, and adds those that the search finds.
func (s *Solver) Separate(search stars.Search) {
	t := s.tight.cuts
	s.listPoint(&t.point, s.units.roots)
	t.Separate(&t.point, search, t.grid)
	t.compile()
}

// Terms returns the number of entries in all the cuts.
func (s *Solver) Terms() int { return s.tight.cuts.Terms() }

// Point returns the last P.
func (s *Solver) Point() *model.Point {
	p := &model.Point{}
	s.listPoint(p, s.problem.Roots())
	return p
}

// listPoint writes the last X, over the given roots of the masses, to p.
func (s *Solver) listPoint(p *model.Point, roots []float64) {
	for i := range roots {
		copy(s.workRow(i), s.tight.x.Row(i))
	}
	s.work.MirrorLower()
	p.Own, p.Start, p.Cols, p.Values = p.Own[:0], append(p.Start[:0], 0), p.Cols[:0], p.Values[:0]
	for i, si := range roots {
		row, used := s.work.Row(i), len(p.Cols)
		p.Own, row[i] = append(p.Own, row[i]/si/si), 0
		cols, values := slices.Grow(p.Cols, s.n+1)[:used+s.n+1], slices.Grow(p.Values, s.n+1)[:used+s.n+1]
		for j, x := range row {
			// Every entry is written, and kept only if it is positive, which takes no branch.
			cols[used], values[used] = int32(j), x/(si*roots[j])
			used += int(-math.Float64bits(math.Abs(x)) >> 63)
		}
		p.Cols, p.Values, p.Start = cols[:used], values[:used], append(p.Start, used)
	}
}
