package sdpcluster_test

import (
	"fmt"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster"
	"github.com/sdpcluster/sdpcluster/graphio"
	"github.com/sdpcluster/sdpcluster/internal/testkit/exhaustive"
	"github.com/sdpcluster/sdpcluster/internal/testkit/testenv"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// An easyTable has 10,000 rows or more, and needs no n×n array.
type easyTable struct {
	file    string
	k       int
	squares float64
	unique  bool
}

func easyTables() []easyTable {
	return []easyTable{
		{"nine-points.csv.gz", 9, 0, true},
		{"nine-points.csv.gz", 5, leastOfNinePoints(5), false},
		{"three-blobs.npy", 3, 19838.56618803896, true}, // by SciPy
		{"one-point.csv.gz", 10_000, 0, false},
	}
}

// leastOfNinePoints tries every clustering of that file's grid, with the count of each point as its mass.
func leastOfNinePoints(k int) float64 {
	counts, w := []float64{1113, 1085, 1064, 1074, 1086, 1230, 1110, 1074, 1164}, linalg.NewDense(9, 9, nil)
	for i := range 9 {
		for j := range 9 {
			w.Set(i, j, -counts[i]*counts[j]*float64((i/3-j/3)*(i/3-j/3)+(i%3-j%3)*(i%3-j%3))/2)
		}
	}
	return -exhaustive.Solve(w, counts, k, true).Best
}

func readTable(tb testing.TB, file string) *linalg.Dense {
	points, err := graphio.ReadPointsFile(tb.Context(), filepath.Join("testdata", file), graphio.Options{})
	require.NoError(tb, err)
	return points.Values
}

func TestEasyTablesAreProvedWithoutListingTheirPairs(t *testing.T) {
	if testing.Short() {
		t.Skip("skipping: slow")
	}
	for _, c := range easyTables() {
		points := readTable(t, c.file)
		n, _ := points.Dims()
		for _, opts := range []sdpcluster.Options{{}, {Method: sdpcluster.Exact}, {Gap: 1e-6}, {KeepProof: true}} {
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			res, err := sdpcluster.KMeans(t.Context(), points, c.k, opts)
			runtime.ReadMemStats(&after)
			require.NoError(t, err)
			assert.InDelta(t, c.squares, res.SumOfSquares.Value, 1e-9*c.squares, c)
			assert.InDelta(t, c.squares, res.SumOfSquares.LowerBound, 1e-6*c.squares, c)
			assert.LessOrEqual(t, res.SumOfSquares.LowerBound, c.squares, c)
			assert.Equal(t, c.unique, res.Unique, c)
			assert.True(t, res.Verdict == sdpcluster.Optimal || opts.Gap > 0, c)
			assert.Less(t, float64(after.TotalAlloc-before.TotalAlloc), float64(n)*float64(n), "a byte for each pair")
			if opts.KeepProof {
				proved, err := sdpcluster.Verify(t.Context(), points, res.ProofTree, sdpcluster.Options{})
				require.NoError(t, err)
				assert.Equal(t, sdpcluster.Optimal, proved.Verdict, c)
			}
		}
	}
}

func TestASeparationIsCheckedBesideOneCopyOfTheTable(t *testing.T) {
	testenv.SkipIfShort(t)
	const n, dims, k = 6000, 100, 4
	points, _ := blobsOnAGrid(n, dims, k, 0.01)
	res, err := sdpcluster.KMeans(t.Context(), points, k, sdpcluster.Options{Method: sdpcluster.Quick, KeepProof: true})
	require.NoError(t, err)
	proved, err := sdpcluster.Verify(t.Context(), points, res.ProofTree, sdpcluster.Options{MaxMemory: 2 * 8 * n * dims, Threads: 1})
	require.NoError(t, err)
	assert.Equal(t, sdpcluster.Optimal, proved.Verdict)
}

func BenchmarkEasyTables(b *testing.B) {
	for _, c := range easyTables() {
		b.Run(fmt.Sprintf("%s/k=%d", c.file, c.k), func(b *testing.B) {
			for b.ReportAllocs(); b.Loop(); {
				res, err := sdpcluster.KMeans(b.Context(), readTable(b, c.file), c.k, sdpcluster.Options{})
				require.NoError(b, err)
				require.Equal(b, sdpcluster.Optimal, res.Verdict)
			}
		})
	}
}
