package prooftest

import (
	"encoding/json"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/internal/testkit/testenv"
)

// An Outcome is how a run of examples/check_proof.py ended.
type Outcome struct {
	// Refusal is empty if the proof holds.
	Refusal        string
	Stdout, Stderr string
}

// runEach saves a start of Python for each command line.
const runEach = `
import contextlib, io, json, runpy, sys
script, outcomes = sys.argv[1], []
main = runpy.run_path(script)["main"]
for args in json.load(sys.stdin):
    sys.argv, out, err, refusal = [script] + args, io.StringIO(), io.StringIO(), ""
    try:
        with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
            main()
    except SystemExit as end:
        refusal = str(end.code)
    outcomes.append(dict(Refusal=refusal, Stdout=out.getvalue(), Stderr=err.getvalue()))
json.dump(outcomes, sys.stdout)
`

// Script returns the paths of Python and of the script. It skips the test without NumPy.
func Script(t testing.TB) (python, script string) {
	return testenv.Python(t, "numpy"), filepath.Join(testenv.Root(t), "examples", "check_proof.py")
}

// RunScript runs the script with each list of arguments.
func RunScript(t testing.TB, lines ...[]string) (outcomes []Outcome) {
	python, script := Script(t)
	input, err := json.Marshal(lines)
	require.NoError(t, err)
	var stderr strings.Builder
	cmd := exec.Command(python, "-c", runEach, script)
	cmd.Stdin, cmd.Stderr = strings.NewReader(string(input)), &stderr
	// OpenBLAS's threads would spin on cores that other packages' tests need.
	cmd.Env = append(cmd.Environ(), "OPENBLAS_NUM_THREADS=1")
	output, err := cmd.Output()
	require.NoError(t, err, stderr.String())
	require.NoError(t, json.Unmarshal(output, &outcomes))
	require.Len(t, outcomes, len(lines))
	return outcomes
}
