package eig

import (
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/compute/blas"
	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
)

// A merge joins the decompositions of two halves of a tridiagonal matrix. In the
// basis of their eigenvectors the whole is D + ρzzᵀ; see divide.go. All its
// slices have the merge's order, and its rows count from its own first.
type merge struct {
	values []float64 // of the halves on entry, and of the whole on exit
	z      []float64 // by row

	// The secular equation has count poles, scaled by scale. pole i is row
	// rows[i]. The deflated rows follow in rows, and their values in origins.
	count            int
	scale            float64
	rows             []int
	poles, weights   []float64
	origins, offsets []float64 // of the roots
	exactZ           []float64 // the z for which the computed roots are exact
	exactWeights     []float64 // its squares

	turns []turn
	order []int // order[j] is the root or deflated row that is j-th smallest
}

// A turn is a rotation of two rows that deflation made.
type turn struct {
	x, y int
	kernel.Rotation
}

func (m *merge) layout(a *arena, n int) {
	m.values, m.z, m.poles, m.weights = a.vector(n), a.vector(n), a.vector(n), a.vector(n)
	m.origins, m.offsets, m.exactZ, m.exactWeights = a.vector(n), a.vector(n), a.vector(n), a.vector(n)
	if a.data != nil && len(m.rows) < n {
		m.rows, m.order, m.turns = make([]int, n), make([]int, n), make([]turn, n)
	}
}

// part returns a merge that borrows the storage of rows from to to-1.
func (m *merge) part(from, to int) merge {
	return merge{
		values: m.values[from:to], z: m.z[from:to], poles: m.poles[from:to], weights: m.weights[from:to],
		origins: m.origins[from:to], offsets: m.offsets[from:to],
		exactZ: m.exactZ[from:to], exactWeights: m.exactWeights[from:to],
		rows: m.rows[from:to], order: m.order[from:to], turns: m.turns[from:from:to],
	}
}

// deflate sets up the secular equation, without the rows that already hold an
// eigenpair: those whose z is negligible, and those whose value is so close to
// the next that a rotation can move their z there.
func (m *merge) deflate(rho float64) {
	d, z := m.values, m.z
	largest := max(largestMagnitude(d), rho)
	m.scale = unitScale(largest)
	kernel.Scale(d, m.scale, d)
	rho *= m.scale
	tolerance := 4 * roundoff * largest * m.scale

	sortIndices(m.order, d)
	m.count = 0
	deflated := len(d)
	drop := func(row int) {
		deflated--
		m.rows[deflated], m.origins[deflated], m.offsets[deflated] = row, d[row], 0
	}
	for _, row := range m.order {
		if rho*math.Abs(z[row]) <= tolerance {
			drop(row)
			continue
		}
		if m.count > 0 && m.absorb(row, m.rows[m.count-1], tolerance) {
			m.count--
			drop(m.rows[m.count])
		}
		m.rows[m.count] = row
		m.count++
	}
	for i, row := range m.rows[:m.count] {
		m.poles[i], m.weights[i] = d[row], rho*z[row]*z[row]
	}
}

// absorb rotates the z of row other into row, if that leaves the two coupled by
// no more than the tolerance.
func (m *merge) absorb(row, other int, tolerance float64) bool {
	d, z := m.values, m.z
	gap, squares := d[row]-d[other], z[row]*z[row]+z[other]*z[other]
	if math.Abs(gap*z[row]*z[other]) > tolerance*squares {
		return false
	}
	length := math.Sqrt(squares)
	c, s := z[row]/length, z[other]/length
	z[row], z[other] = length, 0
	d[row], d[other] = d[row]-s*s*gap, d[other]+s*s*gap
	m.turns = append(m.turns, turn{other, row, kernel.Rotation{C: c, S: s}})
	return true
}

// findRoots solves for the roots from to to-1, of those that exist.
func (m *merge) findRoots(from, to int) {
	for j := from; j < min(to, m.count); j++ {
		m.origins[j], m.offsets[j] = secularRoot(m.poles[:m.count], m.weights[:m.count], j)
	}
}

// fitZ finds elements from to to-1 of the vector that has exactly the computed
// roots, by Löwner's formula. Vectors built from it are orthogonal however close
// the roots lie (Gu and Eisenstat). Each root is paired with a pole beside it,
// so that every factor lies between 0 and 1.
func (m *merge) fitZ(from, to int) {
	poles, last := m.poles[:m.count], m.count-1
	for i := from; i < min(to, m.count); i++ {
		weight := (m.origins[last] - poles[i]) + m.offsets[last]
		weight *= kernel.RatioProduct(m.origins, m.offsets, poles[:i], poles[i])
		weight *= kernel.RatioProduct(m.origins[i:], m.offsets[i:], poles[i+1:], poles[i])
		m.exactWeights[i], m.exactZ[i] = weight, math.Copysign(math.Sqrt(weight), m.z[m.rows[i]])
	}
}

// sortValues sets values and order.
func (m *merge) sortValues() {
	for j := range m.values {
		m.values[j] = (m.origins[j] + m.offsets[j]) / m.scale
	}
	sortIndices(m.order, m.values)
	permute(m.values, m.order, m.weights)
}

// vectors writes eigenvectors of D + ρzzᵀ, numbered from first in ascending
// order, into the columns of u. That of root λ is (D − λ)⁻¹z, normalised.
func (m *merge) vectors(u blas.Matrix, first int, s *scratch) {
	order := m.order[first:][:u.Cols]
	for c, j := range order {
		s.origins[c], s.offsets[c], s.scales[c] = math.MaxFloat32, 0, 0 // a column of zeros
		if j < m.count {
			_, squares := kernel.PoleSums(m.poles[:m.count], m.exactWeights, m.origins[j], m.offsets[j])
			s.origins[c], s.offsets[c], s.scales[c] = m.origins[j], m.offsets[j], 1/math.Sqrt(squares)
		}
	}
	for i, row := range m.rows[:m.count] {
		kernel.Cauchy(u.Row(row), s.origins[:], s.offsets[:], s.scales[:], m.poles[i], m.exactZ[i])
	}
	for _, row := range m.rows[m.count:] {
		clear(u.Row(row))
	}
	for c, j := range order {
		if j >= m.count {
			u.Row(m.rows[j])[c] = 1
		}
	}
	for _, t := range slices.Backward(m.turns) {
		kernel.Rotate(u.Row(t.x), u.Row(t.y), t.Rotation)
	}
}
