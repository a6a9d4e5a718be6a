package kernel_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
)

// Small integers make every sum exact, so each set must match the definitions bit
// for bit. The vectors are longer than the row, to catch a write past its end.
func TestADMMPassesMatchTheirDefinitions(t *testing.T) {
	const yi, si, alpha, floor = 2, 0.5, 1.5, -3
	for set := range kernel.EachSet() {
		random := rand.New(rand.NewPCG(1, 2))
		for n := range 36 {
			draw := func() (got, want []float64) {
				got = make([]float64, n+10)[1:]
				for i := range got {
					got[i] = float64(random.IntN(17) - 8)
				}
				return got, slices.Clone(got)
			}
			m, wantM := draw()
			h, wantH := draw()
			y, wantY := draw()
			x, wantX := draw()
			products, wantProducts := draw()
			actives, wantActives := draw()
			s, _ := draw()

			var got, want struct{ product, mass, squares, value, least float64 }
			kernel.Excess(x, m[:n], y, s, yi, si)
			got.product, got.mass, got.squares = kernel.ExcessSums(m[:n], y, s, products, actives, yi, si)
			got.value, got.least = kernel.Transfer(m[:n], h, y, x, alpha, floor)
			for j := range n {
				v := max(wantM[j]-yi*s[j]-si*wantY[j], 0)
				wantX[j] = v
				want.product += v * s[j]
				want.squares += v * v
				wantProducts[j] += si * v
				if v > 0 {
					want.mass += s[j] * s[j]
					wantActives[j] += si * si
				}
				a := wantM[j] + wantH[j]
				want.least = min(want.least, wantY[j])
				wantY[j] -= v
				want.value += a*v + max(a, floor)*wantY[j]
				wantM[j] += alpha * wantY[j]
				wantH[j] -= alpha * wantY[j]
			}
			assert.Equal(t, want, got, "%s, n = %d", set, n)
			assert.Equal(t,
				[][]float64{wantM, wantH, wantY, wantX, wantProducts, wantActives},
				[][]float64{m, h, y, x, products, actives}, "%s, n = %d", set, n)
		}
	}
}

func TestStarKernelsMatchTheirDefinitions(t *testing.T) {
	for set := range kernel.EachSet() {
		r, x, w := []float64{2, -1, 3, 0, 5}, []float64{1, 2, 4, 0, 1}, []float64{1, 2, 3, 4, 2}
		sums, actives := make([]float64, 5), make([]float64, 5)
		sum, weight := kernel.ClippedSums(r, x, w, sums, actives, 2, 7)
		assert.Equal(t, [][]float64{{19, 6}, {4, 0, 6, 0, 10}, {7, 0, 7, 0, 7}}, [][]float64{{sum, weight}, sums, actives}, set)
		assert.Equal(t, 4.0, kernel.LargestDifference(sums, r, x), set)
		assert.Equal(t, []float64{1, -3, -1, 0, 4}, sums, set)
		kernel.AddSquares(sums, w, 2)
		assert.Equal(t, []float64{2, -3, 0, 4, 4}, sums, set)
		assert.Equal(t, 65.0, kernel.Recentre(r, x, w), set)
		assert.Equal(t, [][]float64{{3, -3, 2, 0, 9}, {2, 0, 3, 0, 5}}, [][]float64{r, x}, set)
	}
}
