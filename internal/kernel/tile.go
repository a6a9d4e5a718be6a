package kernel

// MaxTileRows and MaxTileCols bound TileShape on every set, and are multiples
// of it.
const (
	MaxTileRows = 6
	MaxTileCols = 32
)

// Eight sums and their operands fit the fifteen registers that Go has on amd64.
const (
	portableTileRows = 2
	portableTileCols = 4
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
// m×k and b is k×n. m, n, k and bRow are positive. If beta is zero, c is not read.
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
	need((m-1)|(s.tileRows-m)|(n-1)|(k-1)|aRow|aCol|(bRow-1)|(bCol-1)|cRow >= 0 &&
		(m-1)*aRow+(k-1)*aCol < len(a) && (k-1)*bRow+lastTile*(bCol-1)+n <= len(b) && (m-1)*cRow+n <= len(c))
	s.tiles(m, n, k, alpha, a, aRow, aCol, b, bRow, bCol, beta, c, cRow)
}

func tilesGo(m, n, k int, alpha float64, a []float64, aRow, aCol int, b []float64, bRow, bCol int, beta float64, c []float64, cRow int) {
	var sums [portableTileRows][portableTileCols]float64
	last := a[(m-1)*aRow:]
	for left := 0; left < n; left += portableTileCols {
		cols, strip := min(portableTileCols, n-left), b[left*bCol:]
		if cols == portableTileCols {
			sumTile(&sums, k, a, last, aCol, strip, bRow)
		} else {
			for j := range cols {
				sums[0][j], sums[1][j] = sumColumn(k, a, last, aCol, strip[j:], bRow)
			}
		}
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

func sumTile(sums *[portableTileRows][portableTileCols]float64, k int, a0, a1 []float64, aCol int, b []float64, bRow int) {
	var s00, s01, s02, s03, s10, s11, s12, s13 float64
	a0 = a0[:len(a1)]
	for p, q := 0, 0; k > 0; k, p, q = k-1, p+aCol, q+bRow {
		row := (*[4]float64)(b[q : q+4 : q+4])
		x := a0[p]
		s00 += x * row[0]
		s01 += x * row[1]
		s02 += x * row[2]
		s03 += x * row[3]
		x = a1[p]
		s10 += x * row[0]
		s11 += x * row[1]
		s12 += x * row[2]
		s13 += x * row[3]
	}
	sums[0] = [4]float64{s00, s01, s02, s03}
	sums[1] = [4]float64{s10, s11, s12, s13}
}

func sumColumn(k int, a0, a1 []float64, aCol int, b []float64, bRow int) (s0, s1 float64) {
	for p := range k {
		s0 += a0[p*aCol] * b[p*bRow]
		s1 += a1[p*aCol] * b[p*bRow]
	}
	return s0, s1
}
