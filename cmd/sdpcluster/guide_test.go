package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/internal/testkit/testenv"
)

// The guide's commands run in order, and must print what it shows. … stands for any text.
func TestGuide(t *testing.T) {
	if testing.Short() {
		t.Skip("skipping: it proves a dozen problems")
	}
	root, work := testenv.Root(t), t.TempDir()
	guide := contentOf(t, filepath.Join(root, "docs", "guide.md"))
	require.NoError(t, os.CopyFS(filepath.Join(work, "examples"), os.DirFS(filepath.Join(root, "examples"))))
	t.Chdir(work)

	ran := 0
	for _, block := range regexp.MustCompile("(?s)```console\n(.*?)```").FindAllStringSubmatch(guide, -1) {
		for _, step := range strings.Split(block[1], "$ sdpcluster ")[1:] {
			line, shown, _ := strings.Cut(step, "\n")
			pattern := strings.NewReplacer("…\n", ".*", "…", ".*").Replace(regexp.QuoteMeta(shown))
			o := succeed(t, "", line)
			assert.Regexp(t, "(?s)^"+pattern+"$", o.stderr+o.stdout, line)
			ran++
		}
	}
	assert.Equal(t, strings.Count(guide, "$ sdpcluster "), ran)
	assert.Contains(t, contentOf(t, "pantry.gexf"), "saffron")
	assert.Contains(t, contentOf(t, "pantry.svg"), "saffron")
}
