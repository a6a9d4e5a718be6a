package main

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/internal/testkit/testenv"
)

// buildCommand returns the path of the real program.
func buildCommand(t testing.TB) string {
	if testing.Short() || runtime.GOOS == "windows" {
		t.Skip("skipping: it builds the command, and needs signals and a shell")
	}
	program := filepath.Join(t.TempDir(), "sdpcluster")
	printed, err := exec.Command("go", "build", "-o", program, ".").CombinedOutput()
	require.NoError(t, err, "%s", printed)
	return program
}

// endlessNoise is a number of nodes whose noiseEdges no machine proves while a test
// waits, so a signal always finds the run at work.
const endlessNoise = 120

// signalOnceSaved starts the program, and signals it as soon as the proof exists.
func signalOnceSaved(t *testing.T, signal os.Signal, program, proof string, args ...string) (status int, stdout string) {
	var printed strings.Builder
	process := exec.CommandContext(t.Context(), program, append(args, "-proof", proof, "-save-every", "20ms")...)
	process.Stdout = &printed
	require.NoError(t, process.Start())
	require.Eventually(t, func() bool { _, err := os.Stat(proof); return err == nil }, time.Minute, time.Millisecond)
	require.NoError(t, process.Process.Signal(signal))
	require.Error(t, process.Wait(), "the run ended before the signal")
	return process.ProcessState.ExitCode(), printed.String()
}

func TestAKilledRunLeavesAProofToResume(t *testing.T) {
	program, edges := buildCommand(t), tempFile(t, "edges.txt", noiseEdges(endlessNoise))
	t.Chdir(t.TempDir())
	status, _ := signalOnceSaved(t, os.Kill, program, "saved.npz", "cluster", "-k", "4", "-method", "exact", edges)
	require.Equal(t, -1, status)
	assert.Contains(t, succeed(t, "", "verify", edges, "saved.npz").stdout, "Verified as a bound")
	saved := reportOf(t, "", "cluster -k 4 -method quick -resume saved.npz", edges)
	resumed := reportOf(t, "", "cluster -k 4 -max-iter 50 -resume saved.npz", edges)
	assert.GreaterOrEqual(t, float64(resumed.Value), float64(saved.Value))
	assert.LessOrEqual(t, float64(resumed.Bound), float64(saved.Bound)*(1+1e-9))
}

func TestSignalsSaveTheResultAndItsProof(t *testing.T) {
	program, edges := buildCommand(t), tempFile(t, "edges.txt", noiseEdges(endlessNoise))
	for _, signal := range []os.Signal{os.Interrupt, syscall.SIGTERM} {
		proof := filepath.Join(t.TempDir(), "proof.npz")
		status, stdout := signalOnceSaved(t, signal, program, proof, "cluster", "-k", "4", "-method", "exact", "-json", edges)
		assert.Equal(t, exitInterrupted, status)
		var stopped report
		require.NoError(t, json.Unmarshal([]byte(stdout), &stopped))
		assert.Equal(t, "canceled", stopped.Status)
		saved := reportOf(t, "", "cluster -k 4 -method quick", "-resume", proof, edges)
		assert.LessOrEqual(t, float64(saved.Bound), float64(stopped.Bound)*(1+1e-9))
		assert.Equal(t, stopped.Labels, saved.Labels)
	}
}

func TestAStoppedRunIsResumedInShardsAndMerged(t *testing.T) {
	if testing.Short() {
		t.Skip("skipping: it branches for seconds")
	}
	edges := tempFile(t, "edges.txt", noiseEdges(38))
	t.Chdir(t.TempDir())
	const line = "cluster -k 4 -method exact"
	through := reportOf(t, "", line, edges)

	succeed(t, "", fmt.Sprintf("%s -max-iter %d -proof saved.npz", line, through.Relaxation.Iterations/4), edges)
	require.Contains(t, succeed(t, "", "verify", edges, "saved.npz").stdout, "Verified as a bound")
	for i := range 2 {
		part := fmt.Sprintf("part%d.npz", i)
		succeed(t, "", fmt.Sprintf("cluster -k 4 -resume saved.npz -shard %d/2 -proof %s", i, part), edges)
		assert.Contains(t, succeed(t, "", "verify", edges, part).stdout, "Verified as a bound", "each shard leaves cases to the other")
	}
	merged := reportOf(t, "", "cluster -k 4 -method quick -resume part0.npz -resume part1.npz -proof part0.npz", edges)
	assert.Equal(t, "optimal", merged.Verdict)
	assert.Nil(t, merged.Relaxation)
	assert.InEpsilon(t, float64(through.Value), float64(merged.Value), 1e-7)
	assert.Contains(t, succeed(t, "", "verify", edges, "part0.npz").stdout, "Verified optimal")
}

func TestAShardThatResumesItselfKeepsItsShare(t *testing.T) {
	if testing.Short() {
		t.Skip("skipping: it branches for a second")
	}
	edges := tempFile(t, "edges.txt", noiseEdges(30))
	t.Chdir(t.TempDir())
	succeed(t, "", "cluster -k 4 -method exact -max-iter 30 -proof saved.npz", edges)
	for i := range 2 {
		line := fmt.Sprintf("cluster -k 4 -shard %d/2 -proof %[1]d.npz", i)
		require.Equal(t, "iteration_limit", reportOf(t, "", line+" -max-iter 90 -resume saved.npz", edges).Status)
		assert.Equal(t, "shard_done", reportOf(t, "", fmt.Sprintf("%s -resume %d.npz", line, i), edges).Status)
		assert.Nil(t, reportOf(t, "", fmt.Sprintf("%s -resume %d.npz", line, i), edges).Relaxation, "it takes none of the other's branches")
	}
	assert.Equal(t, "optimal", reportOf(t, "", "cluster -k 4 -method quick -resume 0.npz -resume 1.npz", edges).Verdict)

	succeed(t, "", "cluster -k 4 -method quick -resume saved.npz -resume 0.npz -proof next.npz", edges)
	assert.NotNil(t, reportOf(t, "", "cluster -k 4 -max-iter 10 -shard 0/2 -resume next.npz", edges).Relaxation, "a merge ends the round")
}

func TestProofsAreMergedOneAtATime(t *testing.T) {
	edges := tempFile(t, "edges.txt", noiseEdges(20))
	t.Chdir(t.TempDir())
	saved := reportOf(t, "", "cluster -k 4 -method exact -max-iter 20 -proof p.npz", edges)
	const limit = 200 << 10
	copies := limit/len(contentOf(t, "p.npz")) + 1
	merged := reportOf(t, "", fmt.Sprint("cluster -k 4 -method quick -max-memory ", limit, strings.Repeat(" -resume p.npz", copies)), edges)
	assert.InEpsilon(t, float64(saved.Bound), float64(merged.Bound), 1e-9)
}

// A stand-in for sbatch, which runs each job at once, from a copy of its script as
// Slurm does. The task numbered LOST never starts, and that numbered REQUEUED runs twice.
const stubSbatch = `#!/bin/sh
echo "$*" >> submitted
last=0 copy=$(mktemp ./job.XXXXXX)
while :; do
	case $1 in --array=0-*) last=${1#*=0-} ;; --*) ;; *) break ;; esac
	shift
done
cp "$1" "$copy" && shift
for task in $(seq 0 "$last"); do
	[ "$task" = "$LOST" ] || SLURM_ARRAY_TASK_ID=$task sh "$copy" "$@" >&2 || exit
	[ "$task" != "$REQUEUED" ] || SLURM_ARRAY_TASK_ID=$task sh "$copy" "$@" >> requeued || exit
done
echo "7;cluster"
`

func TestSlurmRounds(t *testing.T) {
	program, script := buildCommand(t), filepath.Join(testenv.Root(t), "examples", "rounds.slurm")
	edges, stubs := tempFile(t, "my edges.txt", noiseEdges(30)), t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(stubs, "sbatch"), []byte(stubSbatch), 0o700))
	t.Setenv("PATH", stubs+string(os.PathListSeparator)+os.Getenv("PATH"))
	t.Chdir(t.TempDir())
	rounds := func(dir, count string, flags ...string) (result report, jobs []string) {
		require.NoError(t, os.WriteFile("submitted", nil, 0o600))
		printed, err := exec.Command("sh", append([]string{script, dir, "3", count, "10m", program, "cluster", "-k", "4", edges}, flags...)...).CombinedOutput()
		require.NoError(t, err, "%s", printed)
		require.NoError(t, json.Unmarshal([]byte(contentOf(t, filepath.Join(dir, "result.json"))), &result))
		return result, strings.FieldsFunc(contentOf(t, "submitted"), func(r rune) bool { return r == '\n' })
	}

	t.Setenv("LOST", "1")
	t.Setenv("REQUEUED", "2")
	stopped, jobs := rounds("my work", "2", "-max-iter", "30")
	assert.Equal(t, "bounded", stopped.Verdict)
	assert.Contains(t, contentOf(t, "requeued"), "Going on from my work/shard-2.npz.")
	require.Len(t, jobs, 4)
	assert.Contains(t, jobs[2], "--array=0-2")
	assert.Contains(t, jobs[3], "--dependency=afterany:7 ")

	t.Setenv("LOST", "")
	finished, jobs := rounds("my work", "5")
	assert.Len(t, jobs, 2, "shards with no limit need one round")
	assert.InEpsilon(t, float64(reportOf(t, "", "cluster -k 4 -method exact", edges).Value), float64(finished.Value), 1e-7)
	assert.Contains(t, succeed(t, "", "verify", edges, "my work/proof.npz").stdout, "Verified optimal")

	near, jobs := rounds("near", "5", "-gap", "5%")
	assert.Equal(t, "gap_reached", near.Status)
	assert.Empty(t, jobs)
	assert.Error(t, exec.Command("sh", script, "work", "many", "2", "10m", program, "cluster").Run())
}

func TestResumeFlags(t *testing.T) {
	edges := tempFile(t, "edges.txt", triangles)
	other := tempFile(t, "other.txt", triangles+"c d\n")
	t.Chdir(t.TempDir())
	succeed(t, "", "cluster -k 2 -proof p.npz", edges)
	saved := contentOf(t, "p.npz")
	assert.Contains(t, succeed(t, saved, "cluster -k 2 -resume -", edges).stderr, "Proved optimal")

	for flags, reason := range map[string]string{
		"-k 2 -shard 0/2":                             "needs -resume",
		"-k 2 -resume p.npz -shard 2/2":               "I from 0 to N - 1",
		"-k 2 -resume p.npz -shard 0/2 -method quick": "only merges",
		"-k 2 -resume p.npz -method admm":             "cannot -resume",
		"-k 2 -resume p.npz -dual d.npz":              "use -proof",
		"-k 2 -resume p.npz -o p.npz":                 "would overwrite the input p.npz",
		"-k 2 -resume - -resume -":                    "cannot share standard input",
		"-k 2-3 -resume p.npz":                        "needs -k N",
		"-k 2 -save-every 1m":                         "needs -proof",
	} {
		o := invoke(t, "", "cluster "+flags, edges)
		assert.Equal(t, exitBadUsage, o.status, flags)
		assert.Contains(t, o.stderr, reason)
	}
	for reason, args := range map[string][]string{
		"cannot resume from p.npz: the proof is for another problem: its k is 2, not 3": {"-k", "3", edges},
		`the entry between "c" and "d" is 1, but 0 in the proof`:                        {"-k", "2", other},
		"missing.npz": {"-k", "2", "-resume", "missing.npz", edges},
		"other.txt":   {"-k", "2", "-resume", other, edges},
	} {
		o := invoke(t, "", "cluster -resume p.npz -proof p.npz", args...)
		assert.Equal(t, exitBadInput, o.status)
		assert.Contains(t, o.stderr, reason)
	}
	assert.Equal(t, saved, contentOf(t, "p.npz"))
}

// The release before format 2 wrote this proof, when it had run out of iterations.
func TestResumeFromFormat1(t *testing.T) {
	const line = "kmeans -k 7 -resume testdata/stops-format1.npz"
	stops := filepath.Join(testenv.Root(t), "examples", "stops.csv")
	assert.Equal(t, "bounded", reportOf(t, "", line+" -method quick", stops).Verdict)
	if testing.Short() {
		return
	}
	resumed := reportOf(t, "", line, stops)
	assert.Equal(t, "optimal", resumed.Verdict)
	assert.InEpsilon(t, float64(reportOf(t, "", "kmeans -k 7 -method exact", stops).SumOfSquares.Value), float64(resumed.SumOfSquares.Value), 1e-7)
}
