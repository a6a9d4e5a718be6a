package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"strings"

	"github.com/sdpcluster/sdpcluster"
	"github.com/sdpcluster/sdpcluster/affinity"
	"github.com/sdpcluster/sdpcluster/graphio"
	"github.com/sdpcluster/sdpcluster/internal/bytesize"
	"github.com/sdpcluster/sdpcluster/internal/problem/transform"
	"github.com/sdpcluster/sdpcluster/internal/verify"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// verifyCommand checks a saved proof against a file.
type verifyCommand struct {
	flags   *flagSet
	source  source
	reading *recordedFlags
	options sdpcluster.Options
	memory  memoryBudget

	k             int
	linksPath     string
	asJSON, quiet bool

	graph *graphio.Graph
	// readsByNote says that the reading flags are the proof's, not the user's.
	readsByNote bool
}

var verifyHelp = helpPage{`Usage: sdpcluster verify [flags] FILE PROOF

Checks, without the solver, that a proof saved by -proof holds for FILE, and
prints the problem and the claim that it proves. The exit status is 0 if it
holds, and 1 if not. A rule of the proof that the flags do not name gets a
warning, even under -quiet.

FILE is as for "cluster". With no flags for reading it, those that the proof
records are used.
`, `  sdpcluster verify football.gml proof.npz
  sdpcluster verify -k 3 -points -drop class -json table.csv proof.npz
`}

func (cmd *verifyCommand) define(f *flagSet) {
	cmd.flags = f
	f.group("Problem (refuse a proof of any other)")
	f.add("k N", "the number of clusters", atLeast(&cmd.k, 1))
	f.add("objective NAME", "density, normalized, modularity, cpm or correlation", named(&cmd.options.Objective))
	f.add("resolution X", "that of modularity or cpm", resolution(&cmd.options.Resolution))
	f.toggle("assign-all", "no node is unassigned", &cmd.options.AssignAll)
	f.add("min-size N", "the fewest nodes in a cluster", atLeast(&cmd.options.MinSize, 1))
	f.add("max-size N", "the most nodes in a cluster", atLeast(&cmd.options.MaxSize, 1))
	f.add("min-component N", "components with fewer nodes are clusters of their own", atLeast(&cmd.options.MinComponent, 1))
	f.add("links FILE", "the pairs that are together or apart", text(&cmd.linksPath))

	f.group("Effort")
	cmd.memory.define(f)
	f.add("threads N", "most threads at work (default: one for each CPU)", atLeast(&cmd.options.Threads, 0))

	cmd.source.define(f)
	cmd.reading = recordReading(f)

	f.group("Output")
	f.toggle("json", "write what was proved as JSON", &cmd.asJSON)
	f.toggle("quiet", "no summary or notices", &cmd.quiet)
}

func (cmd *verifyCommand) run(ctx context.Context, c *console, args []string) error {
	switch {
	case len(args) != 2:
		return usagef("expected FILE and PROOF, but found %s", counted(len(args), "argument"))
	case args[0] == standardStream && args[1] == standardStream:
		return usagef("only one of FILE and PROOF can be standard input")
	}
	c.quiet = cmd.quiet
	proof, err := read(ctx, c, args[1], func(r io.Reader) (*sdpcluster.ProofTree, error) { return readProof(ctx, r, cmd.memory.left()) })
	if errors.As(err, new(*sdpcluster.MemoryError)) {
		return fmt.Errorf("%s: %w", args[1], cmd.memory.explain(err))
	} else if err != nil {
		return err
	}
	cmd.memory, cmd.options.Threads = cmd.memory.beside(footprint(proof)), cmd.memory.threads(cmd.options.Threads)
	if err := cmd.chooseReading(c, proof); err != nil {
		return err
	}
	proved, err := cmd.check(ctx, c, args[0], args[1], proof)
	if err != nil {
		if proved = cmd.checkAsOnceRead(ctx, c, args[0], proof); proved == nil {
			return err
		}
	}
	cmd.warnOfUnnamedRules(c, proved)
	if cmd.asJSON {
		return json.NewEncoder(c.stdout).Encode(cmd.report(proved))
	}
	if cmd.quiet {
		return nil
	}
	_, err = io.WriteString(c.stdout, strings.Join(cmd.summary(proved), "\n")+"\n")
	return err
}

// check reads the file at path, and checks the proof from proofPath against it.
func (cmd *verifyCommand) check(ctx context.Context, c *console, path, proofPath string, proof *sdpcluster.ProofTree) (*sdpcluster.Verification, error) {
	matrix, err := cmd.load(ctx, c, path, proof.Input())
	if err != nil {
		return nil, err
	}
	cmd.options.Masses = cmd.source.masses()
	if cmd.options.Links, err = cmd.source.readLinks(ctx, c, cmd.linksPath, cmd.graph.Names); err != nil {
		return nil, err
	}
	if err := cmd.expectDirections(proof); err != nil {
		return nil, fmt.Errorf("%s is not verified: %w", proofPath, err)
	}
	// What reading left behind would add to a large check's peak.
	debug.FreeOSMemory()
	cmd.options.MaxMemory = cmd.memory.beside(cmd.source.footprint(cmd.graph)).left()
	proved, err := sdpcluster.Verify(ctx, matrix, proof, cmd.options)
	if err == nil {
		err = cmd.checkProblem(proved)
	}
	if err != nil {
		return nil, fmt.Errorf("%s is not verified: %w", proofPath, cmd.reword(err))
	}
	return proved, nil
}

// readProof reads a file in place. What comes through a pipe must first be held whole.
func readProof(ctx context.Context, r io.Reader, maxMemory int64) (*sdpcluster.ProofTree, error) {
	if file, ok := r.(*os.File); ok {
		if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
			return sdpcluster.ReadProofTree(ctx, file, info.Size(), maxMemory)
		}
	}
	content, err := holdProof(r, maxMemory)
	if err != nil {
		return nil, err
	}
	return sdpcluster.ReadProofTree(ctx, content, content.Size(), maxMemory-content.Size())
}

func holdProof(pipe io.Reader, maxMemory int64) (*bytes.Reader, error) {
	// The buffer may be twice its content, and the proof then joins it.
	content, err := io.ReadAll(io.LimitReader(pipe, maxMemory/3+1))
	if err == nil && int64(len(content)) > maxMemory/3 {
		err = fmt.Errorf("a proof from a pipe may take a third of -max-memory, %s; give it as a file", bytesize.Format(float64(maxMemory)))
	}
	return bytes.NewReader(content), err
}

// chooseReading falls back on the reading flags in the proof's note. A proof of
// k-means says itself what the file holds.
func (cmd *verifyCommand) chooseReading(c *console, proof *sdpcluster.ProofTree) error {
	flags := cmd.flags
	if len(cmd.reading.words) == 0 && proof.Note != "" {
		var noted source
		own := newFlagSet()
		noted.define(own)
		reading := recordReading(own)
		if others, err := own.parse(noteWords(proof.Note)); err == nil && len(others) == 0 {
			cmd.source, cmd.reading, flags, cmd.readsByNote = noted, reading, own, true
			c.say("note: reading the file with the flags that the proof records: %s", reading.note())
		} else {
			c.say("note: the proof's note is not a list of reading flags, and is ignored")
		}
	}
	s := &cmd.source
	if input := proof.Input(); input != sdpcluster.Weights {
		if !s.usesAffinity() {
			s.isPoints = input == sdpcluster.KMeansPoints && !flags.has("points")
			s.isDistances = input == sdpcluster.KMeansDistances && !flags.has("distances")
		}
		if !s.usesAffinity() || s.kMeansInput() != input || flags.has("affinity") && !s.isLinear() {
			return fmt.Errorf("the proof is of k-means on %s, but the flags ask for something else", strings.TrimPrefix(input.String(), "kmeans_"))
		}
		s.linking.Kind, s.reading.KeepSparse = affinity.Linear, s.takesSparse()
	}
	s.countLoops(flags, proof.Objective())
	s.linking.Threads = cmd.options.Threads
	err := s.checkFlags(flags)
	if err != nil && cmd.readsByNote {
		return fmt.Errorf("the flags that the proof records: %v", err) // no usageError: the command line is sound
	}
	return err
}

// load reads the file, and returns the matrix that the proof must be for.
func (cmd *verifyCommand) load(ctx context.Context, c *console, path string, input sdpcluster.Input) (matrix linalg.Matrix, err error) {
	if cmd.graph, err = cmd.source.load(ctx, c, path, cmd.memory); err != nil {
		return nil, err
	}
	switch input {
	case sdpcluster.KMeansPoints:
		return cmd.source.coordinates, nil
	case sdpcluster.KMeansDistances:
		return allDistances(cmd.graph)
	}
	err = cmd.source.link(ctx, cmd.graph, cmd.memory.beside(cmd.source.footprint(cmd.graph)))
	return cmd.graph.Weights, err
}

// checkProblem compares the proof with the flags that the library's options cannot express.
func (cmd *verifyCommand) checkProblem(v *sdpcluster.Verification) error {
	const other = "the proof is for another problem: "
	switch {
	case cmd.k > 0 && isPairSum(v.Objective):
		return fmt.Errorf(other+"its objective is %s, which has no k", v.Objective)
	case cmd.k > 0 && cmd.k != v.K:
		return fmt.Errorf(other+"its k is %d, not %d", v.K, cmd.k)
	case cmd.flags.has("objective") && (cmd.options.Objective != v.Objective || v.Masses != nil && v.Input == sdpcluster.Weights):
		return fmt.Errorf(other+"its objective is not %s", cmd.options.Objective)
	case cmd.flags.has("assign-all") && cmd.options.AssignAll != v.AssignAll:
		return errors.New(other + "it assigns every node")
	case v.Input != sdpcluster.Weights && v.Masses != nil && cmd.options.Masses == nil && cmd.source.reading.Weight != "":
		return errors.New(other + "it weighs the points, which -weight none does not")
	}
	return nil
}

// reword puts an error from the library in terms of the flags and the nodes' names.
func (cmd *verifyCommand) reword(err error) error {
	if errors.As(err, new(*sdpcluster.MemoryError)) {
		return cmd.memory.explain(err)
	}
	m, ok := errors.AsType[*verify.Mismatch](err)
	switch {
	case !ok:
		return err
	case cmd.graph.Weights == nil && cmd.source.metric == transform.Sphere:
		return errors.New(m.Explain(fmt.Sprintf("coordinate %d of the place of %q", m.Col+1, cmd.graph.Names[m.Row])))
	case cmd.graph.Weights == nil:
		return errors.New(m.Explain(fmt.Sprintf("column %q of %q", cmd.source.points.Columns[m.Col], cmd.graph.Names[m.Row])))
	}
	return errors.New(m.Explain(fmt.Sprintf("the entry between %q and %q", cmd.graph.Names[m.Row], cmd.graph.Names[m.Col])))
}
