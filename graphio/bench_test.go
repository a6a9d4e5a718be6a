package graphio_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"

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
