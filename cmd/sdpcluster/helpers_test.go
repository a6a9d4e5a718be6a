package main

import (
	"context"
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// triangles is two unit triangles, whose best two clusters have the value 4.
const (
	triangles      = "a b\nb c\na c\nd e\ne f\nd f\n"
	trianglesAsCSV = "node,cluster\na,0\nb,0\nc,0\nd,1\ne,1\nf,1\n"
)

// outcome is what a run leaves behind.
type outcome struct {
	status         int
	stdout, stderr string
}

// invoke runs a command line, whose words are split at spaces, and any more arguments.
func invoke(t *testing.T, stdin, line string, more ...string) outcome {
	return invokeOn(t.Context(), console{stdin: strings.NewReader(stdin)}, line, more...)
}

func invokeOn(ctx context.Context, c console, line string, more ...string) outcome {
	var stdout, stderr strings.Builder
	c.stdout, c.stderr = &stdout, &stderr
	status := run(ctx, append(strings.Fields(line), more...), &c)
	return outcome{status, stdout.String(), stderr.String()}
}

// succeed is invoke for a run that must give a result.
func succeed(t *testing.T, stdin, line string, more ...string) outcome {
	t.Helper()
	o := invoke(t, stdin, line, more...)
	require.Equal(t, exitResult, o.status, o.stderr)
	return o
}

// reportOf runs a command with -json.
func reportOf(t *testing.T, stdin, line string, more ...string) (r report) {
	t.Helper()
	require.NoError(t, json.Unmarshal([]byte(succeed(t, stdin, line+" -json", more...).stdout), &r))
	return r
}

func tempFile(t *testing.T, name, content string) string {
	path := filepath.Join(t.TempDir(), name)
	require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

func contentOf(t *testing.T, path string) string {
	content, err := os.ReadFile(path)
	require.NoError(t, err)
	return string(content)
}
