package graphio_test

import (
	"bytes"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster"
	"github.com/sdpcluster/sdpcluster/graphio"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// randomEdges lists 50 edges a node in no order at all, the worst case for the caches.
func randomEdges(nodes int, prefix string, weighted bool) []byte {
	rng := rand.New(rand.NewPCG(1, 2))
	text := make([]byte, 0, 50*nodes*2*(len(prefix)+len(strconv.Itoa(nodes))))
	for range 50 * nodes {
		text = strconv.AppendInt(append(text, prefix...), rng.Int64N(int64(nodes)), 10)
		text = strconv.AppendInt(append(append(text, ' '), prefix...), rng.Int64N(int64(nodes)), 10)
		if weighted {
			text = strconv.AppendFloat(append(text, ' '), rng.Float64(), 'f', 4, 64)
		}
		text = append(text, '\n')
	}
	return text
}

// BenchmarkReadEdgeList has the target 100 MB/s. Ten times the nodes should
// cost at most twelve times the time and the memory.
func BenchmarkReadEdgeList(b *testing.B) {
	for _, c := range []struct {
		name, prefix string
		nodes        int
		weighted     bool
	}{
		{"numbered", "", 10_000, false},
		{"numbered", "", 100_000, false},
		{"numbered", "", 1_000_000, false},
		{"weighted", "", 100_000, true},
		{"named", "user", 10_000, true},
		{"named", "user", 100_000, true},
	} {
		b.Run(fmt.Sprintf("%s/nodes=%d", c.name, c.nodes), func(b *testing.B) {
			if c.nodes > 100_000 && (testing.Short() || strconv.IntSize == 32) {
				b.Skip("skipping: needs 3 GiB")
			}
			text := randomEdges(c.nodes, c.prefix, c.weighted)
			b.SetBytes(int64(len(text)))
			b.ReportAllocs()
			for b.Loop() {
				g, err := graphio.Read(b.Context(), bytes.NewReader(text), graphio.Options{})
				require.NoError(b, err)
				require.Len(b, g.Names, c.nodes)
			}
		})
	}
}

// BenchmarkReadNPY has the target 8 ms, with no copy beyond the matrix itself.
func BenchmarkReadNPY(b *testing.B) {
	const n = 1000
	rng := rand.New(rand.NewPCG(1, 2))
	w := linalg.NewDense(n, n, nil)
	for i := range n {
		for j := range i {
			w.Set(i, j, rng.Float64())
			w.Set(j, i, w.At(i, j))
		}
	}
	path := filepath.Join(b.TempDir(), "w.npy")
	file, err := os.Create(path)
	require.NoError(b, err)
	require.NoError(b, graphio.WriteNPY(file, w))
	require.NoError(b, file.Close())
	b.SetBytes(8 * n * n)
	b.ReportAllocs()
	for b.Loop() {
		_, err := graphio.ReadFile(b.Context(), path, graphio.Options{})
		require.NoError(b, err)
	}
}

// randomTable has a name and five measurements on each row.
func randomTable(rows int) []byte {
	rng := rand.New(rand.NewPCG(1, 2))
	text := []byte("name,a,b,c,d,e\n")
	for i := range rows {
		text = strconv.AppendInt(append(text, 'p'), int64(i), 10)
		for range 5 {
			text = strconv.AppendFloat(append(text, ','), 100*rng.Float64(), 'f', 3, 64)
		}
		text = append(text, '\n')
	}
	return text
}

func BenchmarkReadPoints(b *testing.B) {
	text := randomTable(200_000)
	b.SetBytes(int64(len(text)))
	b.ReportAllocs()
	for b.Loop() {
		_, err := graphio.ReadPoints(b.Context(), bytes.NewReader(text), graphio.Options{})
		require.NoError(b, err)
	}
}

// BenchmarkAssign has the target that the live heap does not grow with the rows.
func BenchmarkAssign(b *testing.B) {
	model := sdpcluster.Model{Columns: []string{"e", "a", "c"}, Centers: [][]float64{{20, 20, 20}, {80, 20, 50}, {20, 80, 50}, {80, 80, 80}}}
	liveBytes := func() float64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return float64(stats.HeapAlloc)
	}
	for _, rows := range []int{100_000, 1_000_000} {
		b.Run(fmt.Sprint("rows=", rows), func(b *testing.B) {
			text := randomTable(rows)
			b.SetBytes(int64(len(text)))
			before, atLastRow := liveBytes(), 0.0
			for b.Loop() {
				seen := 0
				_, err := graphio.LabelPoints(b.Context(), io.Discard, bytes.NewReader(text), model.Columns, graphio.Options{}, func(point []float64) (int, error) {
					if seen++; seen == rows {
						atLastRow = liveBytes()
					}
					return model.Assign(point)
				})
				require.NoError(b, err)
			}
			b.ReportMetric((atLastRow-before)/1024, "live-KiB")
			require.Less(b, atLastRow-before, float64(2<<20))
		})
	}
}
