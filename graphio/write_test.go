package graphio_test

import (
	"archive/zip"
	"bytes"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/graphio"
	"github.com/sdpcluster/sdpcluster/linalg"
)

var writers = []struct {
	format    graphio.Format
	write     func(io.Writer, linalg.Matrix) error
	firstName int
}{
	{graphio.EdgeList, graphio.WriteEdgeList, 0},
	{graphio.MatrixMarket, graphio.WriteMatrixMarket, 1},
	{graphio.NPY, graphio.WriteNPY, 0},
}

func TestWhatIsWrittenReadsBack(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	weights := []float64{1, 2, -3, 0.1, 1.234, 1e-300, 1e21}
	for trial := range 300 {
		n, kinds := 1+rng.IntN(9), 1+rng.IntN(len(weights))
		var entries []linalg.Entry
		for range rng.IntN(3 * n) {
			entries = append(entries, linalg.Entry{Row: rng.IntN(n), Col: rng.IntN(n), Value: weights[rng.IntN(kinds)]})
		}
		sparse, err := linalg.NewSparse(n, entries)
		require.NoError(t, err)
		w := []linalg.Matrix{sparse, sparse.Dense()}[trial%2]
		for _, writer := range writers {
			var file strings.Builder
			require.NoError(t, writer.write(&file, w))
			g := read(t, file.String(), graphio.Options{KeepLoops: true})
			require.Equal(t, writer.format, g.Format, file.String())
			require.Len(t, g.Names, n, file.String())
			got := linalg.NewDense(n, n, nil)
			for i := range n * n {
				u, _ := strconv.Atoi(g.Names[i/n])
				v, _ := strconv.Atoi(g.Names[i%n])
				got.Set(u-writer.firstName, v-writer.firstName, g.Weights.At(i/n, i%n))
			}
			require.Equal(t, sparse.Dense(), got, file.String())
		}
	}
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, io.ErrShortWrite }

func TestWritersReportFailures(t *testing.T) {
	for _, writer := range writers {
		assert.ErrorIs(t, writer.write(fullDisk{}, linalg.NewDense(2, 2, nil)), io.ErrShortWrite)
	}
	assert.ErrorIs(t, graphio.WriteLabels(fullDisk{}, []string{"a"}, []int{0}), io.ErrShortWrite)
	assert.ErrorIs(t, graphio.WriteCertificate(fullDisk{}, graphio.Certificate{Labels: []int{0}}), io.ErrShortWrite)
	assert.ErrorContains(t, graphio.WriteEdgeList(io.Discard, linalg.NewDense(1, 2, nil)), "square")
	assert.ErrorContains(t, graphio.WriteLabels(io.Discard, []string{"a"}, nil), "0 labels for 1 name")
	assert.ErrorContains(t, graphio.WriteCertificate(io.Discard, graphio.Certificate{Labels: []int{0}, Mass: []float64{1, 2}}), "2 masses")
}

// The files in testdata/stored are what users have saved. They must keep
// opening, so never regenerate them.
func TestStoredFilesStillOpen(t *testing.T) {
	for name, want := range map[string]string{
		"graph.txt": "0 1 2 3: 0-1=1.5 1-2=-2",
		"graph.mtx": "1 2 3 4: 1-2=1.5 2-3=-2",
		"graph.npy": "0 1 2 3: 0-1=1.5 1-2=-2",
	} {
		g, err := graphio.ReadFile(t.Context(), "testdata/stored/"+name, defaults)
		require.NoError(t, err)
		assert.Equal(t, want, describe(g))
	}
	for _, name := range []string{"labels.csv", "result.json"} {
		got, err := graphio.ReadLabelsFile(t.Context(), "testdata/stored/"+name, []string{"=a", "Lee, A.", "#c", "d", "e", "Zoë", "alone"}, defaults)
		require.NoError(t, err)
		assert.Equal(t, []int{0, 0, 0, 1, 1, 1, -1}, got.Labels)
	}
}

func members(t *testing.T, archive []byte) map[string]string {
	r, err := zip.NewReader(bytes.NewReader(archive), int64(len(archive)))
	require.NoError(t, err)
	contents := map[string]string{}
	for _, file := range r.File {
		data, err := fs.ReadFile(r, file.Name)
		require.NoError(t, err)
		contents[file.Name] = string(data)
	}
	return contents
}

// NumPy's savez wrote the stored archive, so this also checks the layout against NumPy's.
func TestCertificateKeepsItsStoredLayout(t *testing.T) {
	stored, err := os.ReadFile("testdata/stored/dual.npz")
	require.NoError(t, err)
	var written bytes.Buffer
	require.NoError(t, graphio.WriteCertificate(&written, graphio.Certificate{
		Labels: []int{0, -1}, Tau: 0.5, Lambda: []float64{0.25, 0}, Xi: linalg.NewDense(2, 2, []float64{0, 3, 3, 0}),
	}))
	assert.Equal(t, members(t, stored), members(t, written.Bytes()))
}
