package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/sdpcluster/sdpcluster"
	"github.com/sdpcluster/sdpcluster/internal/verify"
)

// defineCheckpoints adds the flags that treat a proof as a checkpoint.
func (j *job) defineCheckpoints(f *flagSet) {
	f.add("resume PROOF", "go on from a proof of the same problem, as exact does;\nseveral are merged first, and -method quick stops there", func(path string) error {
		j.resumePaths = append(j.resumePaths, "")
		return text(&j.resumePaths[len(j.resumePaths)-1])(path)
	})
	f.add("shard I/N", "with -resume: work on share I of N, counted from 0", shard(&j.options.Shard))
	f.add("save-every TIME", "how often -proof is saved along the way (default 30s,\nor longer if saving would take over 3% of the time)", duration(&j.options.CheckpointInterval))
}

func shard(dst *sdpcluster.Shard) func(string) error {
	return func(value string) error {
		index, count, _ := strings.Cut(value, "/")
		i, errIndex := strconv.Atoi(index)
		n, errCount := strconv.Atoi(count)
		if errIndex != nil || errCount != nil || i < 0 || i >= n {
			return errors.New("expected I/N, with I from 0 to N - 1")
		}
		*dst = sdpcluster.Shard{Index: i, Count: n}
		return nil
	}
}

func (j *job) checkCheckpointFlags() error {
	resumes := j.flags.has("resume")
	switch {
	case j.flags.has("save-every") && (j.proofPath == "" || output{path: j.proofPath}.isStream()):
		return usagef("-save-every needs -proof FILE.npz")
	case j.flags.has("shard") && !resumes:
		return usagef("-shard takes a share of the work left in a proof, so it needs -resume")
	case j.flags.has("shard") && j.options.Method == sdpcluster.Quick:
		return usagef("-method quick only merges proofs, which leaves -shard no work")
	case resumes && j.options.Method == sdpcluster.ADMM:
		return usagef("-method admm solves the paper's relaxation from zero, so it cannot -resume")
	case resumes && j.dualPath != "":
		return usagef("-dual saves one dual solution, which cannot express a resumed proof; use -proof FILE.npz")
	}
	return nil
}

// checkResumePaths lets only -proof replace a proof that is resumed.
func (j *job) checkResumePaths(c *console, outputs []output, inputs []string) error {
	if len(j.resumePaths) == 0 {
		return nil
	}
	if at := slices.Index(j.resumePaths, standardStream); at >= 0 && slices.Contains(slices.Concat(inputs, j.resumePaths[at+1:]), standardStream) {
		return usagef("-resume cannot share standard input with another file")
	}
	others := slices.DeleteFunc(slices.Clone(outputs), func(o output) bool { return o.flag == "proof" })
	return c.checkOutputs(others, j.resumePaths...)
}

// openResumed lets the library read the proofs one at a time. Only a pipe's is held from the start.
func (j *job) openResumed(ctx context.Context, c *console) error {
	for _, path := range j.resumePaths {
		if info := c.stat(path, nil); info != nil && info.Mode().IsRegular() {
			j.options.ResumeFrom = append(j.options.ResumeFrom, func(maxMemory int64) (*sdpcluster.ProofTree, error) {
				file, err := os.Open(path)
				if err != nil {
					return nil, err
				}
				defer file.Close()
				// An interrupted run is still no worse than its proofs.
				return readProof(context.WithoutCancel(ctx), file, maxMemory)
			})
			continue
		}
		content, err := read(ctx, c, path, func(r io.Reader) (*bytes.Reader, error) { return holdProof(r, j.memory.left()) })
		if err != nil {
			return err
		}
		j.memory.held += content.Size()
		j.options.ResumeFrom = append(j.options.ResumeFrom, func(maxMemory int64) (*sdpcluster.ProofTree, error) {
			return sdpcluster.ReadProofTree(context.WithoutCancel(ctx), content, content.Size(), maxMemory)
		})
	}
	return nil
}

// rewordResume names the file of a proof that was refused, and the nodes at which its data differ.
func (j *job) rewordResume(refused *sdpcluster.ResumeError) error {
	err := j.memory.explain(refused.Err)
	if m, ok := errors.AsType[*verify.Mismatch](err); ok && j.options.Input == sdpcluster.KMeansPoints {
		err = errors.New(m.Explain(fmt.Sprintf("column %q of %q", j.source.points.Columns[m.Col], j.graph.Names[m.Row])))
	} else if ok {
		err = errors.New(m.Explain(fmt.Sprintf("the entry between %q and %q", j.graph.Names[m.Row], j.graph.Names[m.Col])))
	}
	return fmt.Errorf("cannot resume from %s: %w", j.resumePaths[refused.Index], err)
}

// saver returns what replaces the -proof file along the way, or nil if there is
// no such file. A failure is told once, and the work goes on: the next save may succeed.
func (j *job) saver(c *console) func(*sdpcluster.ProofTree) {
	if j.proofPath == "" || (output{path: j.proofPath}).isStream() {
		return nil
	}
	failing := false
	return func(proof *sdpcluster.ProofTree) {
		err := c.writeOutputs([]output{{"proof", j.proofPath, func(w io.Writer) error { return j.writeProofTree(w, proof) }}})
		if err != nil && !failing {
			c.warn("warning: no checkpoint was saved: %v", err)
		}
		failing = err != nil
	}
}
