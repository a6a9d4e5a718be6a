package main

import (
	"io"
	"math"
	"runtime/debug"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"

	"github.com/sdpcluster/sdpcluster/graphio"
	"github.com/sdpcluster/sdpcluster/linalg"
)

func TestDefaultMemory(t *testing.T) {
	const (
		v1       = "40 36 0:36 / /sys/fs/cgroup/memory rw - cgroup cgroup rw,memory\n41 36 0:37 / /sys/fs/cgroup/cpu rw - cgroup cgroup rw,cpu\n"
		v2       = "30 24 0:26 / /sys/fs/cgroup rw shared:4 - cgroup2 cgroup2 rw,nsdelegate\n"
		v1NoCap  = "9223372036854771712\n"
		gibibyte = "1073741824\n"
	)
	type files = map[string]string
	for name, c := range map[string]struct {
		groups, mounts string
		limits, env    files
		mebibytes      int64
	}{
		"nothing":         {mebibytes: 8192},
		"no limit":        {"0::/a\n", v2, files{"a/memory.max": "max\n"}, nil, 8192},
		"a high limit":    {"0::/a\n", v2, files{"a/memory.max": "68719476736\n"}, nil, 8192},
		"a container":     {"0::/\n", v2, files{"memory.max": gibibyte}, nil, 768},
		"a parent":        {"0::/job/step/task\n", v2, files{"job/step/task/memory.max": "max\n", "job/step/memory.max": "4294967296\n", "job/memory.max": gibibyte}, nil, 768},
		"a sibling":       {"0::/a\n", v2, files{"b/memory.max": gibibyte}, nil, 8192},
		"throttled":       {"0::/a\n", v2, files{"a/memory.high": gibibyte}, nil, 768},
		"version 1":       {"4:memory:/a/b\n1:cpu:/c\n0::/\n", v1, files{"memory/a/b/memory.limit_in_bytes": v1NoCap, "memory/a/memory.limit_in_bytes": gibibyte}, nil, 768},
		"a hidden parent": {"4:memory:/\n", v1, files{"memory/memory.stat": "rss 5\nhierarchical_memory_limit " + gibibyte}, nil, 768},
		"its own mount":   {"4:memory:/docker/x\n", strings.Replace(v1, " / ", " /docker/x ", 1), files{"memory/memory.limit_in_bytes": gibibyte}, nil, 768},
		"--mem":           {env: files{"SLURM_MEM_PER_NODE": "2000"}, mebibytes: 1500},
		"--mem=0":         {env: files{"SLURM_MEM_PER_NODE": "0"}, mebibytes: 8192},
		"--mem-per-cpu":   {env: files{"SLURM_MEM_PER_CPU": "500", "SLURM_CPUS_PER_TASK": "4", "SLURM_CPUS_ON_NODE": "8"}, mebibytes: 1500},
		"both":            {"0::/\n", v2, files{"memory.max": gibibyte}, files{"SLURM_MEM_PER_NODE": "2000"}, 768},
	} {
		root := fstest.MapFS{"proc/self/cgroup": {Data: []byte(c.groups)}, "proc/self/mountinfo": {Data: []byte(c.mounts)}}
		for path, content := range c.limits {
			root["sys/fs/cgroup/"+path] = &fstest.MapFile{Data: []byte(content)}
		}
		assert.Equal(t, c.mebibytes<<20, defaultMemory(root, func(key string) string { return c.env[key] }), name)
	}
}

func TestTheHeapIsHeldToTheLimit(t *testing.T) {
	var limits []int64
	for _, flags := range []string{"", "-max-memory 2GiB"} {
		c := console{stdin: strings.NewReader(triangles), defaultMemory: 1 << 30, limitHeap: func(bytes int64) { limits = append(limits, bytes) }}
		assert.Equal(t, exitResult, invokeOn(t.Context(), c, "cluster -k 2 - "+flags).status)
	}
	assert.Equal(t, []int64{1 << 30, 2 << 30}, limits)

	defer debug.SetMemoryLimit(debug.SetMemoryLimit(math.MaxInt64))
	collectWithin(1 << 30)
	assert.EqualValues(t, 1016<<20, debug.SetMemoryLimit(-1))
	collectWithin(2 << 30)
	assert.EqualValues(t, 1016<<20, debug.SetMemoryLimit(-1), "a lower limit stays")
}

func TestFootprintCountsSharedArraysOnce(t *testing.T) {
	values := linalg.NewDense(100, 100, nil)
	s := source{points: &graphio.Points{Values: values}, space: space{coordinates: values}}
	assert.InDelta(t, 80_000, s.footprint(nil), 2000)
	s.coordinates = values.Clone()
	assert.InDelta(t, 170_000, s.footprint(&graphio.Graph{Names: []string{strings.Repeat("a", 10_000)}}), 2000)
}

func TestTheInputCountsTowardsTheLimit(t *testing.T) {
	// The table takes 0.4 MB, and k-means on it 0.5 MB more.
	path := t.TempDir() + "/points.npy"
	assert.NoError(t, new(console).writeOutputs([]output{{"o", path, func(w io.Writer) error { return graphio.WriteNPY(w, linalg.NewDense(1000, 50, nil)) }}}))
	succeed(t, "", "kmeans -k 1 -method quick -max-memory 1200KiB", path)
	assert.Regexp(t, `k-means on 1000 points needs about 9\d\d KiB of memory, over the limit of 800 KiB; -max-memory`, invoke(t, "", "kmeans -k 1 -method quick -max-memory 800KiB", path).stderr)
	assert.Contains(t, invoke(t, "", "kmeans -k 1 -standardize -max-memory 700KiB", path).stderr, "scaling the table needs")
}
