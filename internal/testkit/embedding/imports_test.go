package embedding

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/internal/testkit/testenv"
)

const module = "github.com/sdpcluster/sdpcluster"

// layersInDocs reads the table of layers, lowest first: the patterns in each row's first cell.
func layersInDocs(t *testing.T) (layers [][]string) {
	page, err := fs.ReadFile(os.DirFS(testenv.Root(t)), "docs/development.md")
	require.NoError(t, err)
	_, table, _ := strings.Cut(string(page), "| Packages | Job |\n|---|---|\n")
	table, _, _ = strings.Cut(table, "\n\n")
	for row := range strings.Lines(table) {
		layers = append(layers, strings.FieldsFunc(strings.Split(row, "|")[1], func(r rune) bool { return strings.ContainsRune("`, ", r) }))
	}
	return layers
}

func layerOf(layers [][]string, pkg string) int {
	return slices.IndexFunc(layers, func(patterns []string) bool {
		return slices.ContainsFunc(patterns, func(pattern string) bool {
			matched, _ := path.Match(pattern, pkg)
			return matched
		})
	})
}

// importsByPackage reads the imports of every file of the module but its tests,
// whatever their build constraints, so that one run covers every platform.
func importsByPackage(t *testing.T) map[string][]string {
	tree, imports := os.DirFS(testenv.Root(t)), map[string][]string{}
	require.NoError(t, fs.WalkDir(tree, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || name == "." {
			return err
		}
		if entry.IsDir() {
			if _, err := fs.Stat(tree, name+"/go.mod"); err == nil || entry.Name() == "testdata" || entry.Name()[0] == '.' {
				return fs.SkipDir
			}
		}
		if path.Ext(name) != ".go" || strings.HasSuffix(name, "_test.go") {
			return nil
		}
		source, err := fs.ReadFile(tree, name)
		require.NoError(t, err)
		file, err := parser.ParseFile(token.NewFileSet(), name, source, parser.ImportsOnly)
		require.NoError(t, err)
		for _, spec := range file.Imports {
			imports[path.Dir(name)] = append(imports[path.Dir(name)], strings.Trim(spec.Path.Value, "\"`"))
		}
		return nil
	}))
	require.Contains(t, imports["cmd/sdpcluster"], module)
	return imports
}

// local returns the folder of an import that lies in this module.
func local(imported string) (folder string, ok bool) {
	rest, ok := strings.CutPrefix(imported+"/", module+"/")
	return path.Clean(rest), ok
}

func TestProductImportsOnlyTheStandardLibrary(t *testing.T) {
	imports, seen := importsByPackage(t), map[string]bool{}
	var visit func(pkg string)
	visit = func(pkg string) {
		if seen[pkg] {
			return
		}
		seen[pkg] = true
		for _, imported := range imports[pkg] {
			if folder, ok := local(imported); ok {
				visit(folder)
				continue
			}
			host, _, _ := strings.Cut(imported, "/")
			assert.False(t, strings.Contains(host, ".") || host == "C" || host == "testing", "%s imports %s", pkg, imported)
		}
	}
	// Helpers of tests are internal, and so count only if the product reaches them.
	for pkg := range imports {
		if !strings.HasPrefix(pkg, "internal/") {
			visit(pkg)
		}
	}
	assert.True(t, seen["internal/compute/kernel"])
}

func TestImportsFollowTheLayers(t *testing.T) {
	layers := layersInDocs(t)
	for pkg, imports := range importsByPackage(t) {
		require.NotEqual(t, -1, layerOf(layers, pkg), "%s is in no layer", pkg)
		for _, imported := range imports {
			if folder, ok := local(imported); ok {
				assert.LessOrEqual(t, layerOf(layers, folder), layerOf(layers, pkg), "%s imports %s", pkg, folder)
			}
		}
	}
}
