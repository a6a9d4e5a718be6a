package blas

import "github.com/sdpcluster/sdpcluster/internal/compute/kernel"

const tileSize = kernel.MaxTileRows * kernel.MaxTileCols

// strips is a block of B, packed or in place. The tile-wide strip that starts at
// column j of the block has its row p at data[j*colStep+p*rowStep].
type strips struct {
	data             []float64
	rowStep, colStep int
}

// block does the part of the product in the given rows and columns of C. It
// packs B unless pack is empty. A lower product needs a spare tile.
func (p *Product) block(rows, cols span, pack, spare []float64) {
	if p.Lower {
		cols.to = min(cols.to, rows.to)
	}
	beta := p.Beta
	for from, step := 0, p.depthStep(); from < p.depth(); from += step {
		inner := span{from, min(from+step, p.depth())}
		p.tiles(rows, cols, inner, p.strips(inner, cols, pack), beta, spare)
		beta = 1
	}
}

func (p *Product) strips(inner, cols span, pack []float64) strips {
	if len(pack) == 0 {
		return strips{p.B.From(inner.from, cols.from), p.B.Stride, 1}
	}
	_, width := kernel.TileShape()
	depth := inner.len()
	if p.TransB {
		for j := 0; j < cols.len(); j += width {
			kernel.Transpose(pack[j*depth:], width, p.B.From(cols.from+j, inner.from), p.B.Stride, min(width, cols.len()-j), depth)
		}
		return strips{pack, width, depth}
	}
	// A few rows at a time keep both the reads and the writes in runs.
	const band = 8
	for top := 0; top < depth; top += band {
		for j := 0; j < cols.len(); j += width {
			n := min(width, cols.len()-j)
			for i := top; i < min(top+band, depth); i++ {
				copy(pack[j*depth+i*width:][:n], p.B.Data[(inner.from+i)*p.B.Stride+cols.from+j:])
			}
		}
	}
	return strips{pack, width, depth}
}

// tiles multiplies rows of A by one block of B.
func (p *Product) tiles(rows, cols, inner span, b strips, beta float64, spare []float64) {
	height, width := kernel.TileShape()
	aRow, aCol := p.A.Stride, 1
	if p.TransA {
		aRow, aCol = aCol, aRow
	}
	for i := rows.from; i < rows.to; i += height {
		m, a := min(height, rows.to-i), p.A.Data[i*aRow+inner.from*aCol:]
		whole, right := cols.len(), cols.len()
		if p.Lower {
			whole, right = min(whole, max(0, i+1-cols.from)&^(width-1)), min(right, i+m-cols.from)
		}
		if whole > 0 {
			kernel.Tiles(m, whole, inner.len(), p.Alpha, a, aRow, aCol, b.data, b.rowStep, b.colStep, beta, p.C.Data[i*p.C.Stride+cols.from:], p.C.Stride)
		}
		// Where tiles cross the diagonal, the kernel works on a copy.
		for j := whole; j < right; j += width {
			n, diagonal := min(width, right-j), i-cols.from-j
			c, stand := p.C.View(i, cols.from+j, m, n), Packed(spare, m, n)
			if beta != 0 {
				copyLower(stand, c, diagonal)
			}
			kernel.Tiles(m, n, inner.len(), p.Alpha, a, aRow, aCol, b.data[j*b.colStep:], b.rowStep, b.colStep, beta, stand.Data, n)
			copyLower(c, stand, diagonal)
		}
	}
}

// copyLower copies the elements (i, j) with j ≤ i + diagonal.
func copyLower(dst, src Matrix, diagonal int) {
	for i := max(0, -diagonal); i < dst.Rows; i++ {
		copy(dst.Row(i), src.Row(i)[:min(src.Cols, i+diagonal+1)])
	}
}
