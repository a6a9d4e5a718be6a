package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/internal/testkit/testenv"
)

// enterCopyOfExamples makes a new folder with the examples the current one, and returns a page of the manual.
func enterCopyOfExamples(t *testing.T, page ...string) string {
	if testing.Short() || runtime.GOOS == "windows" {
		t.Skip("skipping: it proves dozens of problems, through a shell")
	}
	root, work := testenv.Root(t), t.TempDir()
	require.NoError(t, os.CopyFS(filepath.Join(work, "examples"), os.DirFS(filepath.Join(root, "examples"))))
	t.Chdir(work)
	return contentOf(t, filepath.Join(root, filepath.Join(page...)))
}

// outputOf returns a program's standard error, and then its standard output.
func outputOf(t *testing.T, folder, program string, args ...string) string {
	t.Helper()
	var stdout, stderr strings.Builder
	cmd := exec.CommandContext(t.Context(), program, args...)
	cmd.Dir, cmd.Stdout, cmd.Stderr = folder, &stdout, &stderr
	require.NoError(t, cmd.Run(), "%s: %s", args, &stderr)
	return stderr.String() + stdout.String()
}

// installHere makes "go install" put the command in a new folder, which is first on the PATH.
func installHere(t *testing.T) {
	bin := t.TempDir()
	t.Setenv("GOBIN", bin)
	t.Setenv("PATH", bin+string(os.PathListSeparator)+os.Getenv("PATH"))
}

func codeBlocks(page, language string) (blocks []string) {
	for _, block := range regexp.MustCompile("(?s)```"+language+"\n(.*?)```").FindAllStringSubmatch(page, -1) {
		blocks = append(blocks, block[1])
	}
	return blocks
}

// runLine runs one of the manual's in a shell: Go in the clone, and the rest beside the copy of the examples.
func runLine(t *testing.T, root, line string) string {
	if !strings.HasPrefix(line, "go ") {
		root = ""
	}
	return outputOf(t, root, "sh", "-c", line)
}

// runConsoles runs a page's sessions in order, and each step must print what is shown. … stands
// for any text. A gap need only be near, since other kernels round differently.
func runConsoles(t *testing.T, root, page string) {
	gap, ran := regexp.MustCompile(`a gap of ([\d.]+)%`), 0
	for _, block := range codeBlocks(page, "console") {
		for _, step := range strings.Split(block, "$ ")[1:] {
			line, shown, _ := strings.Cut(step, "\n")
			printed := runLine(t, root, line)
			if want, got := gap.FindStringSubmatch(shown), gap.FindStringSubmatch(printed); want != nil && got != nil {
				a, _ := strconv.ParseFloat(want[1], 64)
				b, _ := strconv.ParseFloat(got[1], 64)
				assert.InEpsilon(t, a, b, 0.05, line)
				shown = strings.Replace(shown, want[0], got[0], 1)
			}
			pattern := strings.NewReplacer("…\n", ".*", "…", ".*").Replace(regexp.QuoteMeta(shown))
			assert.Regexp(t, "(?s)^"+pattern+"$", printed, line)
			ran++
		}
	}
	assert.Equal(t, strings.Count(page, "\n$ "), ran)
}

func TestGuide(t *testing.T) {
	root := testenv.Root(t)
	guide := enterCopyOfExamples(t, "docs", "guide.md")
	installHere(t)
	runLine(t, root, regexp.MustCompile("`(go install .*?)`").FindStringSubmatch(guide)[1])
	runConsoles(t, root, guide)
	assert.Contains(t, contentOf(t, "pantry.gexf"), "saffron")
	assert.Contains(t, contentOf(t, "pantry.svg"), "saffron")

	t.Run("Python", func(t *testing.T) {
		testenv.SkipUnlessLong(t)
		python := testenv.Python(t, "networkx", "pandas", "scipy")
		t.Setenv("PYTHONPATH", "examples")
		t.Setenv("SDPCLUSTER", "sdpcluster")
		programs := codeBlocks(guide, "python")
		require.Len(t, programs, 1)
		assert.Equal(t, codeBlocks(guide, "text"), []string{outputOf(t, "", python, "-c", programs[0])})
		assert.Regexp(t, `Ran [1-9]\d* tests.*\s+OK\n$`, outputOf(t, "", python, filepath.Join(root, "cmd", "sdpcluster", "testdata", "python_caller.py")))
	})
}

func TestReadme(t *testing.T) {
	testenv.SkipUnlessLong(t)
	root := testenv.Root(t)
	readme := enterCopyOfExamples(t, "README.md")
	installHere(t)
	runConsoles(t, root, readme)
	for line := range strings.Lines(strings.Join(codeBlocks(readme, "sh"), "")) {
		switch words := strings.Fields(line); {
		case words[0] == "make": // That would run this test.
			assert.Contains(t, contentOf(t, filepath.Join(root, ".ci", "run")), "\nstep make "+words[1]+"\n")
		case words[0] == "go" && words[1] == "run":
			out := runLine(t, root, line)
			assert.Contains(t, out, "Proved optimal")
			assert.Contains(t, readme, "modularity "+regexp.MustCompile(`Value: +(0\.\d{3})`).FindStringSubmatch(out)[1]+" is proved")
		default:
			runLine(t, root, line)
		}
	}
}

func TestReadmesProgramAgreesWithTheCommand(t *testing.T) {
	root := testenv.Root(t)
	programs := codeBlocks(enterCopyOfExamples(t, "README.md"), "go")
	require.Len(t, programs, 1)
	program := filepath.Join(t.TempDir(), "program")
	outputOf(t, root, "go", "build", "-o", program, tempFile(t, "main.go", programs[0]))

	const path = "examples/pantry.csv"
	for _, c := range []struct {
		file string
		want float64
	}{
		{contentOf(t, path), 0.569941637},
		{triangles + "c d\na a\nf f\n", 2 * (4.0/9 - 0.25)},
		{"% bip unweighted\n1 1\n1 2\n2 1\n2 2\n3 3\n3 4\n3 2\n", 6.0/7 - (4*5+3*2)/49.0},
		{"2 1 0 0\n1 0 0 0\n0 0 0 1\n0 0 1 0\n", 1 - 0.75*0.75 - 0.25*0.25},
	} {
		require.NoError(t, os.WriteFile(path, []byte(c.file), 0o600))
		r := reportOf(t, "", "modularity "+path)
		assert.InDelta(t, c.want, float64(r.Value), 1e-9)
		assert.Equal(t, fmt.Sprintln(r.Verdict, float64(r.Value), float64(r.Gap), r.Labels), outputOf(t, "", program))
	}
}
