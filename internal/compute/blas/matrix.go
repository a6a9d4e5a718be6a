package blas

import "github.com/sdpcluster/sdpcluster/internal/compute/kernel"

// A Matrix is a row-major view: element (i, j) is Data[i*Stride+j].
type Matrix struct {
	Data               []float64
	Rows, Cols, Stride int
}

// Packed returns the rows×cols matrix at the start of data, with no gaps.
func Packed(data []float64, rows, cols int) Matrix {
	return Matrix{data[:rows*cols], rows, cols, cols}
}

// Row returns row i.
func (m *Matrix) Row(i int) []float64 { return m.Data[i*m.Stride:][:m.Cols] }

// From returns the data from element (i, j) on.
func (m *Matrix) From(i, j int) []float64 { return m.Data[i*m.Stride+j:] }

// View returns the rows×cols block whose first element is (i, j).
func (m Matrix) View(i, j, rows, cols int) Matrix {
	if rows == 0 || cols == 0 {
		return Matrix{Rows: rows, Cols: cols}
	}
	return Matrix{m.From(i, j), rows, cols, m.Stride}
}

// CopyFrom copies src, which has m's shape, into m.
func (m Matrix) CopyFrom(src Matrix) {
	for i := range m.Rows {
		copy(m.Row(i), src.Row(i))
	}
}

// TransposeFrom sets m to the transpose of src.
func (m Matrix) TransposeFrom(src Matrix) {
	kernel.Transpose(m.Data, m.Stride, src.Data, src.Stride, src.Rows, src.Cols)
}

// MirrorLower copies the lower triangle of the square m over the upper.
func (m Matrix) MirrorLower() {
	const band = 16
	for top := 0; top < m.Rows; top += band {
		rows := min(band, m.Rows-top)
		kernel.Transpose(m.Data[top:], m.Stride, m.From(top, 0), m.Stride, rows, top)
		for i := top; i < top+rows; i++ {
			for j := top; j < i; j++ {
				m.Data[j*m.Stride+i] = m.Data[i*m.Stride+j]
			}
		}
	}
}

// Zero clears m.
func (m Matrix) Zero() {
	for i := range m.Rows {
		clear(m.Row(i))
	}
}

// Blocks returns how many blocks of the given size cover n.
func Blocks(n, size int) int { return (n + size - 1) / size }

// RoundUp returns the least multiple of size that is at least n.
func RoundUp(n, size int) int { return Blocks(n, size) * size }
