package eig

import (
	"math"

	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// An orthonormalizer extends an orthonormal basis by a block of vectors, with
// matrix products alone: it projects the basis out of the block, and then runs
// Gram–Schmidt on the block's small Gram matrix.
type orthonormalizer struct {
	ws                       *linalg.Workspace
	overlap, gram, transform buffer
	lengths, removed, along  []float64
}

// A pass that magnifies a vector by g leaves errors of about g²ε.
const (
	// safeMagnification needs no further pass.
	safeMagnification = 30
	// mostMagnification leaves errors that one further pass removes. A vector that
	// needs more is as good as dependent, and is dropped.
	mostMagnification = 1e6
	// A new vector inherits the basis's own errors, times what was projected out of
	// it. Past this share they would compound from one extension to the next.
	safeRemoval = 0.5
)

// reserve makes room to extend a basis of known vectors by count more.
func (o *orthonormalizer) reserve(known, count int) {
	o.overlap.shape(count, known)
	o.gram.shape(count, count)
	o.transform.shape(count, count)
	o.lengths, o.removed, o.along = resized(o.lengths, count), resized(o.removed, count), resized(o.along, count)
}

// extend appends to the first known columns of basis, which are orthonormal, an
// orthonormal basis of the rest of block's span, and returns its size. It
// overwrites block.
func (o *orthonormalizer) extend(basis *linalg.Dense, known int, block *linalg.Dense) int {
	const mostPasses = 3
	rows, count := block.Dims()
	for pass := 1; count > 0; pass++ {
		vectors := block.View(0, 0, rows, count)
		o.projectOut(basis.View(0, 0, rows, known), vectors)
		kept, safe := o.findTransform(count)
		added := basis.View(0, known, rows, kept)
		o.ws.Gemm(added, 1, vectors, linalg.NoTrans, o.transform.View(0, 0, kept, count), linalg.Trans, 0)
		if count = kept; safe || pass == mostPasses {
			break
		}
		block.View(0, 0, rows, count).CopyFrom(added)
	}
	return count
}

// projectOut removes q's span from the vectors. It records their former lengths,
// the lengths of what it removed, and their new Gram matrix.
func (o *orthonormalizer) projectOut(q, vectors *linalg.Dense) {
	_, known := q.Dims()
	_, count := vectors.Dims()
	overlap, gram := o.overlap.shape(count, known), o.gram.shape(count, count)
	if known > 0 {
		o.ws.Gemm(overlap, 1, vectors, linalg.Trans, q, linalg.NoTrans, 0)
		o.ws.Gemm(vectors, -1, q, linalg.NoTrans, overlap, linalg.Trans, 1)
	}
	o.ws.Gemm(gram, 1, vectors, linalg.Trans, vectors, linalg.NoTrans, 0)
	for j := range count {
		squares := kernel.Dot(overlap.Row(j), overlap.Row(j))
		o.lengths[j], o.removed[j] = math.Sqrt(gram.At(j, j)+squares), math.Sqrt(squares)
	}
}

// findTransform fills the first kept rows of transform with combinations of the
// vectors that are orthonormal, and reports whether they need no further pass.
func (o *orthonormalizer) findTransform(count int) (kept int, safe bool) {
	// Shorter vectors have lost digits of their squares to underflow.
	const shortest = 0x1p-450
	o.transform.shape(count, count).Zero()
	rows, stride := o.transform.Raw()
	safe = true
	for j := range count {
		along, row := o.along[:kept], o.transform.Row(kept)[:j+1]
		kernel.Dots(along, rows, stride, o.gram.Row(j)[:j])
		remainder := math.Sqrt(o.gram.At(j, j) - kernel.Dot(along, along))
		kernel.Combine(row[:j], along, rows, stride)
		row[j] = -1
		kernel.Scale(row, -1/remainder, row)
		squares, removed := 0.0, 0.0
		for i, c := range row {
			squares += (c * o.lengths[i]) * (c * o.lengths[i])
			removed += (c * o.removed[i]) * (c * o.removed[i])
		}
		if growth := math.Sqrt(squares); growth <= mostMagnification && remainder > shortest {
			kept, safe = kept+1, safe && growth <= safeMagnification && removed <= safeRemoval*safeRemoval
		} else {
			clear(row)
		}
	}
	return kept, safe
}
