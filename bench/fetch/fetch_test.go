package main

import (
	"crypto/sha256"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/graphio"
	"github.com/sdpcluster/sdpcluster/internal/testkit/testenv"
)

// serve returns the address of a local server that has the given files.
func serve(t *testing.T, files map[string][]byte) string {
	if runtime.GOARCH == "wasm" {
		t.Skip("skipping: there are no sockets")
	}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if content, ok := files[r.URL.Path]; ok {
			w.Write(content)
		} else {
			http.NotFound(w, r)
		}
	}))
	t.Cleanup(server.Close)
	return server.URL
}

func TestOnlyFilesThatAreRightAreStored(t *testing.T) {
	sum := func(text string) string { return fmt.Sprintf("%x", sha256.Sum256([]byte(text))) }
	origins := []origin{
		{"changed.txt", "o/r", "c1", "two words.txt", "bytes", sum("other")},
		{"gone.txt", "o/r", "c3", "gone.txt", "bytes", sum("")},
		{"a/plain.txt.gz", "o/r", "c1", "two words.txt", "bytes", sum("1 2\n")},
		{"a/packed.txt", "o/r", "c1", "packed.gz", "bytes", sum("3 4\n")},
		{"path.mtx", "o/r", "c2", "edges.csv", asGraph, sum("1 2\n1 2\n")},
		{"table.txt", "o/r", "c2", "classes.txt", asClassified, sum("74 85 123\n7 8 9\n")},
	}
	from := serve(t, map[string][]byte{
		"/o/r/c1/two words.txt": []byte("1 2\n"), "/o/r/c1/packed.gz": compress([]byte("3 4\n")), "/o/r/c2/edges.csv": []byte("id_1,id_2\n7,5\n5,5\n5,9\n9,5\n"),
		"/o/r/c2/classes.txt": []byte("74\t85\t123\t1\r\n7\t8\t9\t2\r\n"),
	})
	folder := t.TempDir()
	err := fetchAll(t.Context(), origins, from, folder, io.Discard)
	assert.ErrorContains(t, err, "changed.txt: "+from+"/o/r/c1/two%20words.txt: its checksum is")
	assert.ErrorContains(t, err, "gone.txt: 404")
	assert.NoFileExists(t, filepath.Join(folder, "changed.txt"))
	for file, want := range map[string][]byte{"a/plain.txt.gz": compress([]byte("1 2\n")), "a/packed.txt": []byte("3 4\n"), "table.txt": []byte("74 85 123\n7 8 9\n")} {
		content, err := os.ReadFile(filepath.Join(folder, file))
		require.NoError(t, err)
		assert.Equal(t, want, content)
	}
	g, err := graphio.ReadFile(t.Context(), filepath.Join(folder, "path.mtx"), graphio.Options{})
	require.NoError(t, err)
	edges, _ := g.Size()
	assert.Equal(t, []int{3, 2}, []int{len(g.Names), edges})

	var log strings.Builder
	require.NoError(t, fetchAll(t.Context(), origins[2:], serve(t, nil), folder, &log))
	assert.Equal(t, 4, strings.Count(log.String(), "kept "))
}

func TestEveryOriginIsFetchedFromALocalCopy(t *testing.T) {
	testenv.SkipUnlessLong(t)
	origins, err := parse(manifest)
	require.NoError(t, err)
	files := map[string][]byte{}
	for _, o := range origins {
		content, err := os.ReadFile(testenv.Shared(t, "data", o.file))
		require.NoError(t, err)
		if o.file == "tables/skin.txt.gz" { // Its origin has tabs, CRLF and a column of classes.
			content, err = uncompress(content)
			require.NoError(t, err)
			content = []byte(strings.NewReplacer(" ", "\t", "\n", "\t1\r\n").Replace(string(content)))
		}
		files["/"+o.repository+"/"+o.commit+"/"+o.path] = content
	}
	var log strings.Builder
	require.NoError(t, fetchAll(t.Context(), origins, serve(t, files), t.TempDir(), &log))
	assert.Equal(t, len(origins), strings.Count(log.String(), "fetched "))
}
