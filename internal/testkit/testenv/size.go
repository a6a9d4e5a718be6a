package testenv

import (
	"os"
	"testing"
)

// longVariable, if set, gives every test its long size. "make test-long" sets it.
const longVariable = "SDPCLUSTER_LONG_TESTS"

// BySize picks a count, or any other value, for the size at which the tests run:
// short under -short, long under "make test-long", and otherwise usual.
//
// Call it from within a test. Go's test cache sees only the variables that are read there.
func BySize[T any](short, usual, long T) T {
	switch {
	case testing.Short():
		return short
	case os.Getenv(longVariable) != "":
		return long
	}
	return usual
}

// Long reports whether the tests run at their long size.
func Long() bool { return BySize(false, false, true) }

// SkipIfShort leaves a test to the usual and the long size.
func SkipIfShort(tb testing.TB) {
	tb.Helper()
	if testing.Short() {
		tb.Skip("skipping: too slow for the race detector and emulators")
	}
}

// SkipUnlessLong leaves a test to the long size.
func SkipUnlessLong(tb testing.TB) {
	tb.Helper()
	if !Long() {
		tb.Skip(`skipping: a long case, which "make test-long" runs`)
	}
}
