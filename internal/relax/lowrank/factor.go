package lowrank

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/compute/hugepage"
	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
)

// noiseRows is the number of random rows that a factor keeps. It is 1 << noiseBits.
const noiseBits, noiseRows = 8, 256

// A factor is V, with what its momentum needs.
type factor struct {
	rank int
	// rows has V where momentum carries it, then the noise, the sums of rowSums, and the pull on each patch. So one
	// gather makes a row of C·V. A sweep writes to next, and the two then change places.
	rows, next []float32
	// last has V before momentum.
	last []float32
	// lengths has the squared length of each of the rows.
	lengths []float32
}

func (f *factor) row(i int32) []float32 { return f.rowOf(f.rows, int(i)) }

func (f *factor) rowOf(matrix []float32, i int) []float32 { return matrix[i*f.rank:][:f.rank] }

func (s *Solver) firstPatchRow() int { return s.n + noiseRows + len(s.sums.terms) }

// Row sets dst to the row of V for one of the problem's groups, in the problem's units.
func (s *Solver) Row(dst []float64, group int) {
	scale := math.Sqrt(s.valueUnit / s.unit)
	for j, x := range s.rowOf(s.last, int(s.place[group])) {
		dst[j] = scale * float64(x)
	}
}

// Rank returns the length of a row.
func (s *Solver) Rank() int { return s.rank }

// Release drops all but V.
func (s *Solver) Release() {
	*s = Solver{network: network{place: s.place, unit: s.unit, valueUnit: s.valueUnit}, factor: factor{rank: s.rank, last: s.last}}
}

// start gives each cluster a random direction, and scatters its nodes about that.
func (s *Solver) start(ctx context.Context, rank int) {
	if s.widen(ctx, rank, startNoise) != nil {
		return
	}
	centre := s.workers[0].row
	for i := range s.n {
		if i == 0 || s.cluster[i] != s.cluster[i-1] {
			randomise(centre, 1, s.rng)
		}
		v := s.row(int32(i))
		kernel.Blend(v, centre, 1, 1)
		normalise(v)
	}
	s.domain.enter(ctx)
	copy(s.last, s.rows)
}

// widen adds columns to V, with a random part of the given length in each row. It leaves V as it is if ctx ends.
func (s *Solver) widen(ctx context.Context, rank int, length float32) error {
	old, rows := s.factor, s.firstPatchRow()+padded(s.limits.Patches)
	wide := factor{rank: rank, lengths: old.lengths, rows: hugepage.Make[float32](rows * rank)}
	for i := range s.n {
		if i%cancelInterval == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		v := wide.row(int32(i))
		copy(v, old.rowOf(old.rows, i))
		randomise(v[old.rank:], length, s.rng)
		if old.rank > 0 {
			kernel.Blend(v, v, 0, sqrt(old.lengths[i]/(dot(v, v)+1e-30)))
		}
	}
	for i := range noiseRows {
		randomise(wide.row(int32(s.n+i)), 1, s.rng)
	}
	if wide.next = hugepage.Clone(wide.rows, len(wide.rows)); ctx.Err() != nil {
		return ctx.Err()
	}
	wide.last = hugepage.Clone(wide.rows[:s.n*rank], s.n*rank)
	s.factor = wide
	for w := range s.workers {
		s.workers[w].row = make([]float32, rank)
	}
	s.Work += 2 * float64(s.n) * float64(rank)
	return nil
}

// randomise gives v random signs and the given length.
func randomise(v []float32, length float32, rng *rand.Rand) {
	size := math.Float32bits(length / sqrt(float32(len(v))))
	for ; len(v) > 0; v = v[kernel.RowStep:] {
		signs := rng.Uint32()
		for j := range kernel.RowStep {
			v[j] = math.Float32frombits(size | signs>>j<<31)
		}
	}
}

func dot(x, y []float32) float32 {
	products, first := [1]float32{}, [1]int32{}
	kernel.DotRows(products[:], x, first[:], y)
	return products[0]
}

func sqrt(x float32) float32 { return float32(math.Sqrt(float64(x))) }

func abs(x float32) float32 { return math.Float32frombits(math.Float32bits(x) &^ (1 << 31)) }

func normalise(v []float32) { kernel.Blend(v, v, 0, 1/sqrt(dot(v, v)+1e-30)) }

// gradient sets w.row to row i of C·V, without C's diagonal and with noise. It returns the product
// with row i of V and, if that has length 1, the squared length of the rest. The salt picks the noise.
func (s *Solver) gradient(w *scratch, i int32, noise float32, salt uint32) (along, across float32) {
	t := &s.pattern
	weights, cols := t.entries[t.rowStart[i]:t.rowStart[i+1]], t.cols[t.rowStart[i]:]
	weights[0], cols[0] = noise*t.pull[i], int32(s.n)+int32((uint32(i)+salt)*2654435761>>(32-noiseBits))
	weights[1], cols[1] = float32(s.n)*s.share[i], int32(s.firstPatchRow())+s.patches.of[i]
	for at, term := range s.sums.terms {
		weights[fixedEntries+at], cols[fixedEntries+at] = term.factor*term.left[i], int32(s.n+noiseRows+at)
	}
	squares, along := kernel.GatherRows(w.row, weights, cols, s.rows, s.row(i))
	return along, max(squares-along*along, 0)
}

// measureLengths takes the rows' squared lengths, where they can change.
func (s *Solver) measureLengths() {
	if s.lengths == nil {
		s.lengths = slices.Repeat([]float32{1}, s.n)
	}
	if s.k > 0 {
		s.eachSpan(func(lo, hi int32, _ *scratch) {
			for i := lo; i < hi; i++ {
				s.lengths[i] = dot(s.row(i), s.row(i))
			}
		})
	}
}

// finishSweep takes what each span's rows add to the Lagrangian, and to the squared moves.
func (s *Solver) finishSweep(sums [][2]float64) (movement float64) {
	s.rows, s.next = s.next, s.rows
	s.lagrangian = s.sums.constant
	for _, sum := range sums {
		s.lagrangian, movement = s.lagrangian+sum[0], movement+sum[1]/float64(s.n)
	}
	s.Work += rowWork(s.rank) * float64(len(s.pattern.cols)+6*s.n)
	return movement
}
