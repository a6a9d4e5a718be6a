// Package testenv gives tests their size, and finds the public data sets and the programs that some need.
package testenv

import (
	"os"
	"path/filepath"
	"testing"
)

// Shared returns the path of a file or folder under the folder "shared" that
// stands beside the checkout. It skips the test where that path is absent.
func Shared(tb testing.TB, elem ...string) string {
	tb.Helper()
	path := filepath.Join(append([]string{Root(tb), "..", "shared"}, elem...)...)
	if _, err := os.Stat(path); err != nil {
		tb.Skipf("skipping: %s is not beside this checkout", filepath.Join(append([]string{"shared"}, elem...)...))
	}
	return path
}

// Root returns the top folder of the module under test.
func Root(tb testing.TB) string {
	tb.Helper()
	dir, err := os.Getwd()
	if err != nil {
		tb.Fatal(err)
	}
	for {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir
		}
		parent := filepath.Dir(dir)
		if parent == dir {
			tb.Skip("skipping: the test is not running inside a checkout")
		}
		dir = parent
	}
}
