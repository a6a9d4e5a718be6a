package linalg

import (
	"fmt"
	"math"

	"github.com/sdpcluster/sdpcluster/internal/compute/blas"
	"github.com/sdpcluster/sdpcluster/internal/compute/hugepage"
)

// Dense is a row-major matrix, or a view of part of one. The zero value is a
// matrix with no rows and no columns.
type Dense struct {
	rows, cols int
	stride     int
	data       []float64 // from the first element to the last
}

// NewDense returns a rows×cols matrix backed by data, row after row. Nil data
// gives zeros. It panics if a dimension is negative or data has another length.
func NewDense(rows, cols int, data []float64) *Dense {
	return &Dense{rows, cols, cols, backing(rows, cols, data)}
}

// backing is apart from NewDense so that NewDense inlines, and a short-lived
// matrix over existing data stays off the heap.
func backing(rows, cols int, data []float64) []float64 {
	if rows < 0 || cols < 0 || cols > 0 && rows > math.MaxInt/cols {
		panic(fmt.Sprintf("linalg: NewDense: impossible shape %d×%d", rows, cols))
	}
	if data == nil {
		return hugepage.Make[float64](rows * cols)
	}
	if len(data) != rows*cols {
		panic(fmt.Sprintf("linalg: NewDense: %d values for a %d×%d matrix", len(data), rows, cols))
	}
	return data
}

const errIndex = "linalg: index out of range"

// Dims returns the numbers of rows and columns.
func (m *Dense) Dims() (rows, cols int) { return m.rows, m.cols }

// At returns the element in row i and column j. It panics if there is none.
func (m *Dense) At(i, j int) float64 { return m.Row(i)[j] }

// Set sets the element in row i and column j. It panics if there is none.
func (m *Dense) Set(i, j int, v float64) { m.Row(i)[j] = v }

// Row returns row i, sharing its storage. It panics if there is none.
func (m *Dense) Row(i int) []float64 {
	if uint(i) >= uint(m.rows) {
		panic(errIndex)
	}
	start := i * m.stride
	return m.data[start : start+m.cols : start+m.cols]
}

// View returns the rows×cols block whose first element is (i, j), sharing its
// storage. It panics if the block reaches outside m.
func (m *Dense) View(i, j, rows, cols int) *Dense {
	if i|j|rows|cols < 0 || rows > m.rows-i || cols > m.cols-j {
		panic(errIndex)
	}
	if rows == 0 || cols == 0 {
		return &Dense{rows: rows, cols: cols}
	}
	return &Dense{rows, cols, m.stride, m.data[i*m.stride+j:][:(rows-1)*m.stride+cols]}
}

// Raw returns the storage: element (i, j) is data[i*stride+j].
func (m *Dense) Raw() (data []float64, stride int) { return m.data, m.stride }

// Clone returns a copy of m with storage of its own and no gaps between rows.
func (m *Dense) Clone() *Dense {
	c := NewDense(m.rows, m.cols, nil)
	c.CopyFrom(m)
	return c
}

// CopyFrom copies src into m. It panics if their shapes differ.
func (m *Dense) CopyFrom(src *Dense) {
	src.mustBe("CopyFrom", "src", m.rows, m.cols)
	m.raw().CopyFrom(src.raw())
}

// Zero sets every element to zero.
func (m *Dense) Zero() { m.raw().Zero() }

// MirrorLower copies the lower triangle over the upper, which makes m
// symmetric. It panics if m is not square.
func (m *Dense) MirrorLower() {
	m.mustBe("MirrorLower", "the matrix", m.rows, m.rows)
	m.raw().MirrorLower()
}

func (m *Dense) raw() blas.Matrix {
	return blas.Matrix{Data: m.data, Rows: m.rows, Cols: m.cols, Stride: m.stride}
}

func (m *Dense) mustBe(operation, name string, rows, cols int) {
	if m.rows != rows || m.cols != cols {
		panic(fmt.Sprintf("linalg: %s: %s is %d×%d, want %d×%d", operation, name, m.rows, m.cols, rows, cols))
	}
}
