package main

import (
	"bufio"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/internal/testkit/testenv"
)

// writeBlobs streams its table, since a child's peak memory starts from its parent's.
func writeBlobs(b *testing.B, path string, rows, columns int) {
	file, err := os.Create(path)
	require.NoError(b, err)
	w, rng := bufio.NewWriter(file), rand.New(rand.NewPCG(1, 2))
	for i := range rows {
		for range columns {
			fmt.Fprintf(w, " %.4f", rng.NormFloat64()+float64(i%5*2))
		}
		fmt.Fprintln(w)
	}
	require.NoError(b, w.Flush())
	require.NoError(b, file.Close())
}

// BenchmarkPeakMemory reports the peak resident memory of the real command over its -max-memory,
// which should be at most 1.25. Where a case has several commands, the highest counts.
func BenchmarkPeakMemory(b *testing.B) {
	const limit = 100 << 20
	program := buildCommand(b)
	for _, c := range []struct {
		name, shared  string
		rows, columns int
		lines         string
	}{
		{name: "exact", shared: "points/u1060.txt", lines: "kmeans -k 20 -method exact -time-limit 20s DATA"},
		{name: "resume", shared: "points/u1060.txt", lines: `kmeans -k 20 -method exact -time-limit 4s -proof p.npz -save-every 1s DATA
			kmeans -k 20 -time-limit 4s -resume p.npz -resume p.npz -proof p.npz -save-every 1s DATA
			verify DATA p.npz`},
		{name: "modularity", shared: "communities/facebook.mtx.gz", lines: `modularity -time-limit 10s -proof p.npz -save-every 2s DATA
			verify DATA p.npz`},
		{name: "communities", shared: "communities/facebook.mtx.gz", lines: "communities -time-limit 5s -export e.gexf -draw d.png DATA"},
		{name: "tall", rows: 350_000, columns: 2, lines: `kmeans -k 5 -time-limit 4s -json -o m.json -export e.csv -plot p.png DATA
			assign m.json DATA`},
		{name: "wide", rows: 8000, columns: 480, lines: `kmeans -k 5 -time-limit 4s -threads 64 -proof p.npz DATA
			verify DATA p.npz`},
		{name: "affinity", rows: 1500, columns: 5, lines: "cluster -k 5 -points -affinity gaussian -time-limit 3s DATA"},
		{name: "admm", lines: `generate -n 1000 -k 10 -p 0.3 -q 0.2 -o g.npy
			cluster -k 10 -method admm -max-iter 20 -dual d.npz -factor v.npy g.npy`},
		{name: "generate", lines: "generate -n 200000 -size 50 -p 0.6 -noise 3 -o g.txt"},
	} {
		b.Run(c.name, func(b *testing.B) {
			data := b.TempDir() + "/data.txt"
			if c.shared != "" {
				data = testenv.Shared(b, "data", c.shared)
			} else {
				writeBlobs(b, data, c.rows, c.columns)
			}
			b.Chdir(b.TempDir())
			var peak int64
			for b.Loop() {
				for line := range strings.Lines(c.lines) {
					args := append(strings.Fields(line), "-quiet", "-max-memory", fmt.Sprint(limit))
					for at := range args {
						args[at] = strings.Replace(args[at], "DATA", data, 1)
					}
					var printed strings.Builder
					process := exec.Command(program, args...)
					process.Stderr = &printed
					require.NoError(b, process.Run(), "%s: %s", line, &printed)
					peak = max(peak, int64(process.ProcessState.SysUsage().(*syscall.Rusage).Maxrss)<<10)
				}
			}
			b.ReportMetric(float64(peak)/limit, "peak/limit")
		})
	}
}
