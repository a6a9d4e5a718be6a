package main

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestGeneratedFilesAreFresh(t *testing.T) {
	files, err := generate()
	require.NoError(t, err)
	require.Len(t, files, 2*len(targets))
	for name, want := range files {
		got, err := os.ReadFile(filepath.Join("..", "kernel", name))
		require.NoError(t, err)
		got = bytes.ReplaceAll(got, []byte("\r\n"), []byte("\n")) // a Windows checkout
		assert.True(t, bytes.Equal(want, got), "%s is stale: run go generate ./internal/compute/kernel", name)
	}
}
