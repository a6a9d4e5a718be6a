package kernel

// MaxTileRows and MaxTileCols bound TileShape on every set, and are multiples
// of it.
const (
	MaxTileRows = 6
	MaxTileCols = 32
)

// Go's compiler does all of a step's multiplications before its additions, so a
// tile takes two registers an element. A larger tile than this spills on amd64,
// which halves its speed.
const (
	portableTileRows = 3
	portableTileCols = 2
)

// MaxBlockCols bounds BlockCols on every set.
const MaxBlockCols = 256

const portableBlockCols = 96

// BlockCols returns how many columns, of a few hundred rows, sit comfortably in
// the second-level cache of a processor with this set. It is a multiple of
// MaxTileCols.
func BlockCols() int { return active.blockCols }

// TileShape returns the rows and columns of a tile. The latter is a power of two.
func TileShape() (rows, cols int) { return active.tileRows, active.tileCols }

// Tiles sets the m×n matrix c, a row of tiles, to alpha·a·b + beta·c, where a is
// m×k and b is k×n. The sizes, aCol, bRow and bCol are positive. If beta is
// zero, c is not read.
//
// Element (i, p) of a is a[i*aRow+p*aCol], so a may be transposed. For the tile
// that starts at column j, row p of b starts at b[p*bRow+j*bCol], so b may be in
// place, with bCol = 1, or packed into strips.
//
// Each element is summed in the order of p, by the same operations wherever it
// stands in a tile, so the way a product is cut up changes no bit.
func Tiles(m, n, k int, alpha float64, a []float64, aRow, aCol int, b []float64, bRow, bCol int, beta float64, c []float64, cRow int) {
	s := active
	lastTile := (n - 1) &^ (s.tileCols - 1)
	need((m-1)|(s.tileRows-m)|(n-1)|(k-1)|aRow|(aCol-1)|(bRow-1)|(bCol-1)|cRow >= 0 &&
		(m-1)*aRow+(k-1)*aCol < len(a) && (k-1)*bRow+lastTile*(bCol-1)+n <= len(b) && (m-1)*cRow+n <= len(c))
	s.tiles(m, n, k, alpha, a, aRow, aCol, b, bRow, bCol, beta, c, cRow)
}

// tilesGo fills a short tile with repeats of its last row or column.
func tilesGo(m, n, k int, alpha float64, a []float64, aRow, aCol int, b []float64, bRow, bCol int, beta float64, c []float64, cRow int) {
	length := (k-1)*aCol + 1
	a0, a1, a2 := a[:length], a[min(1, m-1)*aRow:][:length], a[(m-1)*aRow:][:length]
	var sums [portableTileRows][portableTileCols]float64
	for left := 0; left < n; left += portableTileCols {
		cols, strip := min(portableTileCols, n-left), b[left*bCol:]
		sumTile(&sums, a0, a1, a2, aCol, strip, strip[cols-1:], bRow)
		for i := range m {
			row := c[i*cRow+left:][:cols]
			for j, sum := range sums[i][:cols] {
				if beta == 0 {
					row[j] = alpha * sum
				} else {
					row[j] = alpha*sum + beta*row[j]
				}
			}
		}
	}
}

func sumTile(sums *[portableTileRows][portableTileCols]float64, a0, a1, a2 []float64, aCol int, b0, b1 []float64, bRow int) {
	var s00, s01, s10, s11, s20, s21 float64
	a1, a2, b0 = a1[:len(a0)], a2[:len(a0)], b0[:len(b1)]
	for p, q := uint(0), 0; p < uint(len(a0)); p, q = p+uint(aCol), q+bRow {
		x, y := b0[q], b1[q]
		s00 += a0[p] * x
		s01 += a0[p] * y
		s10 += a1[p] * x
		s11 += a1[p] * y
		s20 += a2[p] * x
		s21 += a2[p] * y
	}
	sums[0][0], sums[0][1] = s00, s01
	sums[1][0], sums[1][1] = s10, s11
	sums[2][0], sums[2][1] = s20, s21
}
