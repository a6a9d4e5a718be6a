package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/internal/testkit/testenv"
)

// enterCopyOfExamples makes a new folder with the examples the current one, and returns a page of the manual.
func enterCopyOfExamples(t *testing.T, page ...string) string {
	if testing.Short() {
		t.Skip("skipping: it proves a dozen problems")
	}
	root, work := testenv.Root(t), t.TempDir()
	require.NoError(t, os.CopyFS(filepath.Join(work, "examples"), os.DirFS(filepath.Join(root, "examples"))))
	t.Chdir(work)
	return contentOf(t, filepath.Join(root, filepath.Join(page...)))
}

func codeBlocks(page, language string) (blocks []string) {
	for _, block := range regexp.MustCompile("(?s)```"+language+"\n(.*?)```").FindAllStringSubmatch(page, -1) {
		blocks = append(blocks, block[1])
	}
	return blocks
}

// The guide's commands run in order, and must print what it shows. … stands for any text.
func TestGuide(t *testing.T) {
	guide := enterCopyOfExamples(t, "docs", "guide.md")
	ran := 0
	for _, block := range codeBlocks(guide, "console") {
		for _, step := range strings.Split(block, "$ sdpcluster ")[1:] {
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

func TestReadme(t *testing.T) {
	root := testenv.Root(t)
	readme := enterCopyOfExamples(t, "README.md")
	work, err := os.Getwd()
	require.NoError(t, err)
	goInClone := func(args ...string) string {
		cmd := exec.CommandContext(t.Context(), "go", args...)
		cmd.Dir, cmd.Env = root, append(os.Environ(), "GOBIN="+work)
		out, err := cmd.CombinedOutput()
		require.NoError(t, err, "%s", out)
		return string(out)
	}

	for line := range strings.Lines(strings.Join(codeBlocks(readme, "sh"), "")) {
		line, _, _ = strings.Cut(line, "#")
		switch words := strings.Fields(line); {
		case words[0] == "sdpcluster":
			succeed(t, "", strings.Join(words[1:], " "))
		case words[0] == "make": // That would run this test.
			assert.Contains(t, contentOf(t, filepath.Join(root, ".ci", "run")), "\nstep "+strings.Join(words, " ")+"\n")
		case words[0] == "go" && words[1] == "run":
			out := goInClone(words[1:]...)
			assert.Contains(t, out, "Proved optimal")
			assert.Contains(t, readme, "modularity "+regexp.MustCompile(`Value: +(0\.\d{3})`).FindStringSubmatch(out)[1]+" is proved")
		default:
			require.Equal(t, "go", words[0])
			goInClone(words[1:]...)
		}
	}

	programs := codeBlocks(readme, "go")
	require.Len(t, programs, 1)
	require.NoError(t, os.WriteFile("main.go", []byte(programs[0]), 0o600))
	assert.Regexp(t, "^optimal ", goInClone("run", filepath.Join(work, "main.go")))
}
