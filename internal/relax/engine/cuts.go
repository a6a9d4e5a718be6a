package engine

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/relax/eigbound"
	"github.com/sdpcluster/sdpcluster/internal/relax/model"
	"github.com/sdpcluster/sdpcluster/internal/relax/polytope"
)

func compareCuts(a, b model.Cut) int {
	return cmp.Compare(int64(a.I)<<42+int64(a.J)<<21+int64(a.H), int64(b.I)<<42+int64(b.J)<<21+int64(b.H))
}

// A cutPool holds cuts, and the entries that they touch in a compact array, where
// a sweep runs within the cache.
type cutPool struct {
	roots []float64
	// held is sorted. Its multipliers are stale until collect is called.
	held []model.Cut
	// steps has held[c] at place(c).
	steps []cutStep

	// Slot 0 stands in for the entries that a pair cut lacks. The others follow
	// the triangle's order: row i has those from rowStart[i] to rowStart[i+1].
	slots    []slot
	entries  []entry
	rowStart []int32
	slotOf   []int32 // for each entry of the triangle

	separator separator
}

// A cutStep has all that a step on one multiplier reads.
type cutStep struct {
	ij, ih, ii, jh int32 // slots
	inverseNorm    float64
	gamma          float64
}

// A slot is an entry of M − T − G, over s[i]·s[j].
type slot struct {
	p float64
	// give is how far p falls when its coefficient in G rises by one.
	give float64
}

type entry struct {
	col     int32
	terms   int32   // cuts that touch it
	inverse float64 // 1/(s[i]·s[j])
	// before is the slot's p before a sweep, or the entry of G after sum.
	before float64
}

func (p *cutPool) reset(roots []float64) {
	p.roots, p.held = roots, p.held[:0]
	p.compile()
}

// streams is how many stretches of the pool a sweep interleaves. Neighbours share
// their diagonal entry, so each would otherwise wait for the one before.
const streams = 8

func (p *cutPool) place(c int) int {
	length := len(p.held) / streams
	if c >= length*streams {
		return c
	}
	return c%length*streams + c/length
}

// collect brings the multipliers in held up to date.
func (p *cutPool) collect() {
	for c := range p.held {
		p.held[c].Gamma = p.steps[p.place(c)].gamma
	}
}

func indices(c model.Cut) (ij, ih, ii, jh int) {
	i, j, h := int(c.I), int(c.J), int(c.H)
	if h < 0 {
		return polytope.Index(i, j), -1, polytope.Index(i, i), -1
	}
	return polytope.Index(i, j), polytope.Index(i, h), polytope.Index(i, i), polytope.Index(j, h)
}

// compile lays out the slots and the steps for the cuts in held.
func (p *cutPool) compile() {
	n := len(p.roots)
	// Index −1 comes first.
	p.slotOf = resized(p.slotOf, 1+n*(n+1)/2)
	clear(p.slotOf)
	for _, c := range p.held {
		ij, ih, ii, jh := indices(c)
		p.slotOf[1+ij]++
		p.slotOf[1+ih]++
		p.slotOf[1+ii]++
		p.slotOf[1+jh]++
	}
	p.slotOf[0] = 0
	p.slots, p.entries, p.rowStart = append(p.slots[:0], slot{}), append(p.entries[:0], entry{}), append(p.rowStart[:0], 1)
	for i, si := range p.roots {
		row := p.slotOf[1+polytope.Index(i, 0):][:i+1]
		for j, terms := range row {
			if terms == 0 {
				continue
			}
			inverse := 1 / (si * p.roots[j])
			give := inverse * inverse
			if j != i {
				give /= 2
			}
			row[j] = int32(len(p.slots))
			p.slots, p.entries = append(p.slots, slot{give: give}), append(p.entries, entry{col: int32(j), terms: terms, inverse: inverse})
		}
		p.rowStart = append(p.rowStart, int32(len(p.slots)))
	}
	p.steps = resized(p.steps, len(p.held))
	for at, c := range p.held {
		ij, ih, ii, jh := indices(c)
		step := cutStep{ij: p.slotOf[1+ij], ih: p.slotOf[1+ih], ii: p.slotOf[1+ii], jh: p.slotOf[1+jh], gamma: c.Gamma}
		step.inverseNorm = 1 / (p.slots[step.ij].give + p.slots[step.ih].give + p.slots[step.ii].give + p.slots[step.jh].give)
		p.steps[p.place(at)] = step
	}
}

func resized[T int32 | float64 | cutStep](x []T, n int) []T { return slices.Grow(x[:0], n)[:n] }

func (p *cutPool) sweep(_ context.Context, m polytope.Triangle, y []float64, _ float64) error {
	if len(p.steps) == 0 {
		return nil
	}
	for i, si := range p.roots {
		row, yi := m.Row(i), y[i]
		slots, entries := p.row(i)
		for at := range entries {
			e := &entries[at]
			e.before = (row[e.col] - yi*p.roots[e.col] - si*y[e.col]) * e.inverse
			slots[at].p = e.before
		}
	}
	stepCuts(p.steps, p.slots)
	for i, si := range p.roots {
		row := m.Row(i)
		slots, entries := p.row(i)
		for at := range entries {
			e := &entries[at]
			row[e.col] += (slots[at].p - e.before) * si * p.roots[e.col]
		}
	}
	return nil
}

func (p *cutPool) row(i int) ([]slot, []entry) {
	from, to := p.rowStart[i], p.rowStart[i+1]
	return p.slots[from:to], p.entries[from:to]
}

// stepCuts is the innermost loop. It has no branch, as none could be predicted.
func stepCuts(steps []cutStep, slots []slot) {
	for c := range steps {
		step := &steps[c]
		ij, ih, ii, jh := &slots[step.ij], &slots[step.ih], &slots[step.ii], &slots[step.jh]
		excess := positive(ij.p) + positive(ih.p) - positive(ii.p) - positive(jh.p)
		gamma := positive(step.gamma + excess*step.inverseNorm)
		change := gamma - step.gamma
		step.gamma = gamma
		ij.p -= change * ij.give
		ih.p -= change * ih.give
		ii.p += change * ii.give
		jh.p += change * jh.give
	}
}

// positive is max(x, 0), without the care for NaN that makes that slow.
func positive(x float64) float64 {
	bits := int64(math.Float64bits(x))
	return math.Float64frombits(uint64(bits &^ (bits >> 63)))
}

// sum uses the slots, which are scratch between sweeps.
func (p *cutPool) sum() float64 {
	for at := range p.entries {
		p.entries[at].before, p.slots[at].p = 0, 0
	}
	for _, step := range p.steps {
		p.entries[step.ij].before += step.gamma
		p.entries[step.ih].before += step.gamma
		p.slots[step.ii].p += step.gamma
		p.slots[step.jh].p += step.gamma
	}
	squares := 0.0
	for at := 1; at < len(p.entries); at++ {
		e, s := &p.entries[at], p.slots[at]
		unit := s.give / e.inverse
		rounding := float64(e.terms+16) * eigbound.Epsilon * (e.before + s.p) * unit
		e.before, squares = (e.before-s.p)*unit, squares+2*rounding*rounding
	}
	p.slots[0] = slot{}
	return math.Sqrt(squares)
}

func (p *cutPool) subtract(row []float64, c float64) {
	_, entries := p.row(len(row) - 1)
	for _, e := range entries {
		row[e.col] -= c * e.before
	}
}

func (p *cutPool) scale(c float64) {
	for at := range p.steps {
		p.steps[at].gamma *= c
	}
}

func (p *cutPool) save(m *model.Multipliers) {
	p.collect()
	m.Cuts = slices.DeleteFunc(slices.Clone(p.held), func(c model.Cut) bool { return c.Gamma == 0 })
}

func (p *cutPool) restore(m *model.Multipliers, to []int32) {
	p.held = contractCuts(p.held, m.Cuts, to)
	p.compile()
}

// mergeRepeats sorts cuts, and adds up the multipliers of those that are the same.
func mergeRepeats(cuts []model.Cut) []model.Cut {
	slices.SortFunc(cuts, compareCuts)
	kept := cuts[:0]
	for _, c := range cuts {
		if last := len(kept) - 1; last >= 0 && compareCuts(kept[last], c) == 0 {
			kept[last].Gamma += c.Gamma
		} else {
			kept = append(kept, c)
		}
	}
	return kept
}
