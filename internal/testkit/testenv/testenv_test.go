package testenv

import (
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestRootHoldsThisPackage(t *testing.T) {
	require.DirExists(t, filepath.Join(Root(t), "internal", "testkit", "testenv"))
}

func TestSharedSkipsWhenAbsent(t *testing.T) {
	returned := false
	t.Run("absent", func(t *testing.T) {
		Shared(t, "no such folder")
		returned = true
	})
	assert.False(t, returned)
}
