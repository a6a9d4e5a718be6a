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

// An ending records how a test would have ended.
type ending struct {
	testing.TB
	how string
}

func (e *ending) Fatalf(string, ...any) { e.how = "failed" }
func (e *ending) Skipf(string, ...any)  { e.how = "skipped" }
func (e *ending) Skip(...any)           { e.how = "skipped" }

func TestAMissingProgramFailsWhereProgramsAreRequired(t *testing.T) {
	for value, want := range map[string]string{"": "skipped", "1": "failed"} {
		t.Setenv(requireVariable, value)
		e := &ending{TB: t}
		Lacks(e, "needs a program")
		assert.Equal(t, want, e.how)
	}
}

func TestTheLongSizeIsAskedForAndYieldsToShort(t *testing.T) {
	for value, want := range map[string]string{"": "usual", "1": "long"} {
		t.Setenv(longVariable, value)
		if testing.Short() {
			want = "short"
		}
		assert.Equal(t, want, BySize("short", "usual", "long"))
		e := &ending{TB: t}
		SkipUnlessLong(e)
		assert.Equal(t, want != "long", e.how == "skipped")
		e = &ending{TB: t}
		SkipIfShort(e)
		assert.Equal(t, want == "short", e.how == "skipped")
	}
}
