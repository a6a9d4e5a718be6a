package main

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestOutputNeverOverwritesTheInput(t *testing.T) {
	input := tempFile(t, "t.txt", triangles)
	dir := filepath.Dir(input)
	aliases := []string{input, dir + "/./t.txt"}
	for name, link := range map[string]func(string, string) error{"hard": os.Link, "soft": os.Symlink} {
		if alias := filepath.Join(dir, name); link(input, alias) == nil {
			aliases = append(aliases, alias)
		}
	}
	for _, alias := range aliases {
		for _, flag := range []string{"-o", "-dual"} {
			o := invoke(t, "", "cluster -k 2", input, flag, alias)
			assert.Equal(t, exitBadUsage, o.status)
			assert.Contains(t, o.stderr, "would overwrite the input")
		}
	}
	stdin, err := os.Open(input)
	require.NoError(t, err)
	defer stdin.Close()
	assert.Equal(t, exitBadUsage, invokeOn(t.Context(), console{stdin: stdin}, "cluster -k 2 - -o", input).status)
	assert.Equal(t, triangles, contentOf(t, input))

	assert.Contains(t, invoke(t, triangles, "cluster -k 2 -", "-o", dir+"/x", "-dual", dir+"/./x").stderr, "would both write")
}

func TestUnwritableOutputFailsBeforeReading(t *testing.T) {
	for _, path := range []string{filepath.Join(t.TempDir(), "absent", "out.csv"), t.TempDir()} {
		o := invoke(t, "", "cluster -k 2 - -o", path)
		assert.Equal(t, exitBadInput, o.status)
		assert.Contains(t, o.stderr, "cannot write "+path)
	}
}

func TestDevicesAreWrittenNotReplaced(t *testing.T) {
	if _, err := os.Stat("/dev/full"); err != nil || runtime.GOOS != "linux" {
		t.Skip("skipping: needs /dev/full")
	}
	assert.False(t, output{path: tempFile(t, "plain", "")}.isStream())
	require.True(t, output{path: "/dev/full"}.isStream())
	o := invoke(t, triangles, "cluster -k 2 - -o /dev/full")
	assert.Equal(t, exitBadInput, o.status)
	assert.Contains(t, o.stderr, "cannot write /dev/full")
}

func TestFilesAreWrittenWholeOrNotAtAll(t *testing.T) {
	first := tempFile(t, "first", "old")
	dir := filepath.Dir(first)
	writeThen := func(result error) func(io.Writer) error {
		return func(w io.Writer) error {
			io.WriteString(w, "new")
			return result
		}
	}
	err := new(console).writeOutputs([]output{{"a", first, writeThen(errors.New("full"))}, {"b", filepath.Join(dir, "second"), writeThen(errors.New("full"))}})
	assert.ErrorContains(t, err, "first: full")
	assert.ErrorContains(t, err, "second: full")
	assert.Equal(t, exitBadInput, invoke(t, triangles, "cluster -k 9 - -o", first).status)
	assert.Equal(t, "old", contentOf(t, first))

	assert.Empty(t, succeed(t, triangles, "cluster -k 2 - -o", first).stdout)
	assert.Equal(t, trianglesAsCSV, contentOf(t, first))
	left, err := os.ReadDir(dir)
	require.NoError(t, err)
	require.Len(t, left, 1)
	if info, err := left[0].Info(); assert.NoError(t, err) && runtime.GOOS == "linux" {
		assert.EqualValues(t, 0o600, info.Mode().Perm())
	}
}

func TestASideOutputThatCannotBeWrittenLosesNoOther(t *testing.T) {
	if _, err := os.Stat("/dev/full"); err != nil || runtime.GOOS != "linux" {
		t.Skip("skipping: needs /dev/full")
	}
	labels := tempFile(t, "labels.csv", trianglesAsCSV)
	for flag, name := range map[string]string{"-proof": "p.npz", "-dual": "d.npz", "-factor": "v.npy", "-plot": "p.svg", "-draw": "d.svg", "-export": "e.gexf", "-better": "b.csv"} {
		dir := t.TempDir()
		full, out := filepath.Join(dir, name), filepath.Join(dir, "out.csv")
		require.NoError(t, os.Symlink("/dev/full", full))
		o := invoke(t, triangles, "certify -", labels, flag, full, "-o", out)
		assert.Equal(t, exitBadInput, o.status, flag)
		assert.Contains(t, o.stderr, "cannot write "+full)
		assert.Equal(t, trianglesAsCSV, contentOf(t, out))
	}
	o := invoke(t, "", "generate -n 4 -k 2 -o /dev/full")
	assert.Equal(t, exitBadInput, o.status)
	assert.Equal(t, "node,cluster\n0,0\n1,0\n2,1\n3,1\n", o.stdout)
}

func TestASideOutputThatCannotBeMadeLosesNoOther(t *testing.T) {
	t.Chdir(t.TempDir())
	// A proof has no room for such weights.
	const table = "name,x,w\na,0.5,1e200\nb,2.5,1e200\nc,3.5,1e200\n"
	for _, k := range []string{"2", "2-2"} {
		o := invoke(t, table, "kmeans -weight w -proof p.npz -plot p.svg - -k", k)
		assert.Equal(t, exitBadInput, o.status)
		assert.Equal(t, "node,cluster\na,1\nb,0\nc,0\n", o.stdout)
		assert.Contains(t, o.stderr, "Proved optimal")
		assert.Contains(t, o.stderr, "cannot write p.npz: cannot make the proof: the mass of node 0")
		assert.NoFileExists(t, "p.npz")
		assert.FileExists(t, "p.svg")
	}
	o := invoke(t, noiseEdges(30), "cluster -k 4 -time-limit 1ns -factor v.npy -")
	assert.Equal(t, exitBadInput, o.status)
	assert.Contains(t, o.stdout, "node,cluster\n")
	assert.Contains(t, o.stderr, "cannot write v.npy: the work ended without")
}
