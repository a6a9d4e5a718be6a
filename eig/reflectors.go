package eig

import (
	"github.com/sdpcluster/sdpcluster/internal/compute/blas"
	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
)

// groupSize is the number of reflectors applied together.
const groupSize = 48

// reflectors is the orthogonal matrix Q = Hₙ₋₁⋯H₂·H₁ of a reduction, where Hᵢ
// acts on the first i coordinates. Groups count back from the longest
// reflector, so that the one short group is the cheapest.
type reflectors struct {
	groups []reflectorGroup
	taus   []float64 // taus[i] belongs to Hᵢ
}

// A reflectorGroup is the product I − VᵀTV of consecutive reflectors, the rows
// of v, shortest first and padded with zeros. t is lower triangular.
type reflectorGroup struct{ v, t blas.Matrix }

func (q *reflectors) layout(a *arena, n int) {
	q.taus, q.groups = a.vector(n), q.groups[:0]
	for longest := n - 1; longest > 0; longest -= groupSize {
		count := min(groupSize, longest)
		group := reflectorGroup{a.matrix(count, longest, paddedStride(longest)), a.matrix(count, count, count)}
		if a.data != nil {
			q.groups = append(q.groups, group)
		}
	}
}

// set stores the reflector that acts on the first len(v) coordinates.
func (q *reflectors) set(v []float64, tau float64) {
	group := q.groups[(len(q.taus)-1-len(v))/groupSize].v
	row := group.Row(group.Rows - 1 - (group.Cols - len(v)))
	clear(row[copy(row, v):])
	q.taus[len(v)] = tau
}

// formTriangle computes the T of group g, using a panel as scratch. Putting
// I − τvvᵀ before a product adds the row (−τ·vᵀVᵀT, τ) to its T.
func (q *reflectors) formTriangle(g int, scratch []float64) {
	v, t := q.groups[g].v, q.groups[g].t
	for j := 0; j < v.Rows; j += panelWidth {
		width := min(panelWidth, v.Rows-j)
		turned := panel(scratch, v.Cols, width)
		turned.TransposeFrom(v.View(j, 0, width, v.Cols))
		gram := blas.Product{C: t.View(j, j, v.Rows-j, width), A: v.View(j, 0, v.Rows-j, v.Cols), B: turned, Alpha: 1}
		gram.Panel()
	}
	for i, tau := range q.taus[v.Cols-v.Rows+1 : v.Cols+1] {
		row, weights := t.Row(i), scratch[:i]
		kernel.Scale(weights, -tau, row[:i])
		clear(row)
		kernel.Combine(row[:i], weights, t.Data, t.Stride)
		row[i] = tau
	}
}

// apply overwrites the panel z with Q·z. It needs two panels of groupSize rows,
// or of n if that is less, as scratch.
func (q *reflectors) apply(z blas.Matrix, scratch []float64) {
	for g := len(q.groups) - 1; g >= 0; g-- {
		v, t := q.groups[g].v, q.groups[g].t
		head := z.View(0, 0, v.Cols, z.Cols)
		vz, tvz := panel(scratch, v.Rows, z.Cols), panel(scratch[v.Rows*panelWidth:], v.Rows, z.Cols)
		for _, p := range [...]blas.Product{
			{C: vz, A: v, B: head, Alpha: 1},
			{C: tvz, A: t, B: vz, Alpha: 1},
			{C: head, A: v, TransA: true, B: tvz, Alpha: -1, Beta: 1},
		} {
			p.Panel()
		}
	}
}
