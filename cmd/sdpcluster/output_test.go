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
	err := new(console).writeOutputs([]output{{"a", first, writeThen(nil)}, {"b", filepath.Join(dir, "second"), writeThen(errors.New("full"))}})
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
