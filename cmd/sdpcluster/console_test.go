package main

import (
	"archive/zip"
	"go/scanner"
	"go/token"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster"
)

var namedOption = regexp.MustCompile(`Options\.[A-Z]|ReadPoints|= [A-Z{"]|Symmetrize|KeepDual|KeepProof|M(in|ax)Size`)

// stringsUnder returns the string literals of the code, not the tests, in a folder of the module.
func stringsUnder(t *testing.T, folder string, leftOut ...string) (literals []string) {
	module := os.DirFS(filepath.Join("..", ".."))
	require.NoError(t, fs.WalkDir(module, folder, func(path string, entry fs.DirEntry, err error) error {
		if slices.Contains(leftOut, path) && entry.IsDir() { // In a worktree, .git is a file.
			return fs.SkipDir
		}
		if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") {
			return err
		}
		code, err := fs.ReadFile(module, path)
		var s scanner.Scanner
		s.Init(token.NewFileSet().AddFile(path, -1, len(code)), code, nil, 0)
		for _, kind, literal := s.Scan(); kind != token.EOF; _, kind, literal = s.Scan() {
			if text, _ := strconv.Unquote(literal); kind == token.STRING {
				literals = append(literals, text)
			}
		}
		return err
	}))
	require.NotEmpty(t, literals)
	return literals
}

func TestTheLibraryNamesOptionsAndTheCommandFlags(t *testing.T) {
	if testing.Short() {
		t.Skip("scans the module's source")
	}
	namedFlag := regexp.MustCompile(`(^|[ (])-([a-z]{3}|[ko]\b)`)
	for _, text := range stringsUnder(t, ".", ".git", "cmd", "bench", "examples", "internal/testkit", "internal/compute/asmgen") {
		assert.NotRegexp(t, namedFlag, text)
	}
	for _, text := range stringsUnder(t, "cmd") {
		if flagOf[text] == "" {
			assert.NotRegexp(t, namedOption, text)
		}
	}
	// Only an option that is data, and wrapped as data, can be worded as a flag.
	for _, text := range stringsUnder(t, "graphio") {
		assert.NotRegexp(t, `Options\.|ReadPoints`, text)
	}
	flags := newFlagSet()
	newCommand("cluster").define(flags)
	for _, flag := range flagOf {
		assert.Contains(t, flags.help(commandHelp["cluster"]), " "+flag+" ")
	}
}

func TestQuietHidesOnlyMinorNotes(t *testing.T) {
	for _, c := range []struct{ input, flags, want string }{
		{triangles + "a a\n", "", "dropped 1 self-loop"},
		{"a b 1\nb a 2\nb c 1\n", "", "whose two directions differ"},
		{"a b\na b\nb c\n", "", "added up the weights"},
		{"x,y\n1,2\n3,1\n4,5\n7,7\n", "-points", "linked each item to its 1 nearest"},
		{triangles, "-dual " + os.DevNull, "turns cuts and branching off"},
	} {
		assert.Contains(t, succeed(t, c.input, "cluster -quiet -k 2 "+c.flags+" -").stderr, c.want)
	}
	const mirrored = "a b\nb a\nc d\n"
	assert.Contains(t, succeed(t, mirrored, "cluster -k 2 -").stderr, "note: counted 1 edge once")
	assert.Empty(t, succeed(t, mirrored, "cluster -k 2 -quiet -").stderr)
}

func TestQuietShowsWhatWeakensAResult(t *testing.T) {
	for want, res := range map[string]sdpcluster.Result{
		"randomised": {Verdict: sdpcluster.Optimal, FailureProbability: 1e-12}, "Interrupted": {Status: sdpcluster.Canceled},
		"time limit": {Status: sdpcluster.TimeLimit}, "fit in memory": {Status: sdpcluster.MemoryLimit},
	} {
		var stderr strings.Builder
		(&job{result: &res}).summarizeVerdict(&console{stderr: &stderr, quiet: true})
		assert.Regexp(t, `^.*`+want+`.*\n$`, stderr.String())
	}
}

func TestMessagesNameFlags(t *testing.T) {
	for _, c := range []struct{ input, flags, want string }{
		{"a a\na b\n", "", `(first: "a"); -keep-loops keeps them`},
		{"a b 1\nb a 2\n", "", "; -symmetrize max|sum|mean|strict chooses the rule"},
		{"a b 1\nb a 2\n", "-symmetrize strict", "; -symmetrize max, sum or mean merges them"},
		{"a b 1\nb c\n", "", "; -weight none does so for all"},
		{"a,b,1\n", "-weight 4", ": -weight 4: that column"},
		{"from,to\na,b\n", "-weight w", `: -weight "w": no such column`},
		{"7,a,b,c\n8,b,c,a\n9,c,d,b\n", "", "say which with -nodes 2,3 or -nodes 2,4"},
		{"a;b;1,234\nb;c;2\n", "", "; -decimal point reads it"},
		{"1 2\n2 3\n", "", "; -format matrix reads the table"},
		{"1 2 3\n4 5 6\n", "-format matrix", "for a table of measurements use -points"},
		{"x,y\n1,2\n3,NA\n4,5\n", "-points", "the column's mean; or -drop the column"},
		{"*Vertices 9000000\n", "-max-memory 1MiB", "(-max-memory) (read as Pajek)"},
		{triangles, "-min-size 2 -dual " + os.DevNull, "-dual"},
		{triangles, "-method exact -dual " + os.DevNull, "-dual"},
	} {
		stderr := invoke(t, c.input, "cluster -k 1 "+c.flags+" -").stderr
		assert.Contains(t, stderr, c.want)
		assert.NotRegexp(t, namedOption, stderr)
	}
}

func TestNamesThatLookLikeOptionsStay(t *testing.T) {
	for _, name := range []string{"Options.Nodes", `x" Options.Weight = "none`, `ReadPoints\`} {
		loop := name + "\t" + name + "\nb\tc\nc\td\n"
		assert.Contains(t, invoke(t, loop, "cluster -k 1 -header no -").stderr, "(first: "+strconv.Quote(name)+"); -keep-loops keeps")
	}
	path := tempFile(t, "Options.Sheet", triangles)
	assert.Contains(t, invoke(t, "", "cluster -k 1 -sheet Options.Drop", path).stderr, path+`: -sheet "Options.Drop": the file is not`)

	folder := filepath.Join(t.TempDir(), "Options.Nodes")
	require.NoError(t, os.Mkdir(folder, 0o700))
	assert.NotContains(t, invoke(t, "", "cluster -k 1", folder).stderr, "-nodes")
}

func TestCompareNamesFlagsToo(t *testing.T) {
	clusters := tempFile(t, "Options.Nodes", "a\tb\tc\nd\te\tf\n")
	o := succeed(t, `{"a": 0, "b": 0, "c": 0, "d": 1, "e": 1, "f": 1}`, "compare -json -", clusters)
	assert.Contains(t, o.stdout, `{"ari":1,"ami":1,"nodes":6,`)
	assert.Contains(t, o.stderr, clusters+": read each line as the nodes of one cluster")

	var book strings.Builder
	archive := zip.NewWriter(&book)
	for name, content := range map[string]string{
		"xl/workbook.xml":            `<workbook><sheets><sheet name="S" id="r"/></sheets></workbook>`,
		"xl/_rels/workbook.xml.rels": `<Relationships><Relationship Id="r" Type="x/worksheet" Target="s.xml"/></Relationships>`,
		"xl/s.xml":                   `<worksheet><sheetData><row><c t="str"><v>a</v></c><c t="str"><v>1,234</v></c></row></sheetData></worksheet>`,
	} {
		part, err := archive.Create(name)
		require.NoError(t, err)
		_, err = part.Write([]byte(content))
		require.NoError(t, err)
	}
	require.NoError(t, archive.Close())
	stderr := succeed(t, book.String(), "compare -", clusters).stderr
	assert.Contains(t, stderr, "); -decimal comma reads it")
	assert.NotRegexp(t, namedOption, strings.ReplaceAll(stderr, clusters, ""))
}
