package eig

import (
	"math"

	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
)

// maxSweepsPerValue is far above the two or so that an eigenvalue takes.
const maxSweepsPerValue = 30

// An implicitQR diagonalises a tridiagonal matrix by QR steps with Wilkinson's
// shift. It runs them from the bottom up (the form also called QL), so values
// converge at the top, where the reduction tends to leave the small entries.
type implicitQR struct {
	diagonal, off []float64 // off[i] joins rows i and i+1; the last is scratch
	top           int       // the rows above have converged
	start, end    int       // the unreduced block that is being worked on
	scale         float64   // by which that block has been multiplied
	sweeps        int
}

// next does one sweep, and returns the first row that it touched and its
// rotations, which it stores at the start of buffer. The matrix of eigenvectors
// is the product of all sweeps in order, each a product of its rotations from
// the last to the first, where rotation i takes unit vector first+i to C times
// itself minus S times the next. At the end it returns no rotations.
func (q *implicitQR) next(buffer []kernel.Rotation) (first int, rotations []kernel.Rotation, err error) {
	for ; ; q.top++ {
		if q.top == q.end {
			block := q.diagonal[q.start:q.end]
			kernel.Divide(block, q.scale)
			if q.top == len(q.diagonal) {
				return 0, nil, nil
			}
			q.startBlock()
		}
		if last := q.lastCoupled(); last > q.top {
			if q.sweeps++; q.sweeps > maxSweepsPerValue*len(q.diagonal) {
				return 0, nil, errNoConvergence
			}
			rotations = buffer[:last-q.top]
			chase(q.diagonal[q.top:last+1], q.off[q.top:last+1], rotations)
			return q.top, rotations, nil
		}
	}
}

// startBlock scales the next unreduced block by its own size, so that a tiny
// block beside a large one keeps its accuracy.
func (q *implicitQR) startBlock() {
	d, e := q.diagonal, q.off
	last := q.top
	for last+1 < len(d) && math.Abs(e[last]) > roundoff*math.Sqrt(math.Abs(d[last]))*math.Sqrt(math.Abs(d[last+1])) {
		last++
	}
	q.start, q.end = q.top, last+1
	d, e = d[q.start:q.end], e[q.start:last]
	q.scale = unitScale(max(largestMagnitude(d), largestMagnitude(e)))
	kernel.Scale(d, q.scale, d)
	kernel.Scale(e, q.scale, e)
}

// lastCoupled returns the last row that is coupled to the top one. The block has
// a norm near 1, and dropping what is under roundoff² keeps the squares in a
// sweep clear of underflow.
func (q *implicitQR) lastCoupled() int {
	d, e := q.diagonal[:q.end], q.off[:q.end]
	i := q.top
	for i+1 < len(d) && e[i]*e[i] > roundoff*roundoff*(math.Abs(d[i]*d[i+1])+roundoff*roundoff) {
		i++
	}
	return i
}

// chase does one shifted step on an unreduced matrix: it makes a bulge at the
// bottom and rotates it up and out. It zeroes the last of e, which lies outside.
func chase(d, e []float64, rotations []kernel.Rotation) {
	last := len(d) - 1
	half := (d[1] - d[0]) / 2
	shift := d[0] - e[0]*e[0]/(half+math.Copysign(math.Sqrt(half*half+e[0]*e[0]), half))
	bulge, coupling, pivot, moved := e[last-1], e[last-1], d[last]-shift, 0.0
	for i := last - 1; i >= 0; i-- {
		squares := bulge*bulge + pivot*pivot
		length, inverse := math.Sqrt(squares), 1/squares
		if squares < 0x1p-600 { // the matrix has split here
			length, inverse, bulge, pivot = 1, 1, 0, 1
			e[i+1] = 0
		} else {
			e[i+1] = length
		}
		// The cosine is pivot/length and the sine bulge/length. Each step waits for
		// the last, so it is arranged to overlap the root with the division.
		below := d[i+1] - moved
		mixed := ((d[i]-below)*bulge + 2*pivot*coupling) * inverse
		c, s := pivot*inverse, bulge*inverse
		moved, pivot = bulge*mixed, pivot*mixed-coupling
		d[i+1], rotations[i] = below+moved, kernel.Rotation{C: c * length, S: s * length}
		if i > 0 {
			bulge, coupling = s*e[i-1]*length, c*e[i-1]*length
		}
	}
	d[0] -= moved
	e[0], e[last] = pivot, 0
}
