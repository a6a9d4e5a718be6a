package sdpcluster

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/bytesize"
	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/problem/weightless"
	"github.com/sdpcluster/sdpcluster/internal/verify"
	"github.com/sdpcluster/sdpcluster/internal/verify/prooffile"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// ErrNoProof is wrapped by the error of a call that solved its problem, but could not make the proof that
// Options.KeepProof asks for. That error alone comes with results, which lack only Result.ProofTree.
var ErrNoProof = errors.New("cannot make the proof")

// A ProofTree is a proof that can be saved, and checked without the solver. It
// holds a problem, a clustering, and a branching tree or subsets that bound every
// other clustering. docs/proofs.md has the format.
type ProofTree struct {
	// Note is free text that is saved with the proof, and is no part of its claims.
	Note string

	proof verify.Proof
}

// Input says what the matrix that [Verify] needs must hold.
func (t *ProofTree) Input() Input {
	switch t.proof.Objective {
	case verify.Points:
		return KMeansPoints
	case verify.Distances:
		return KMeansDistances
	}
	return Weights
}

// Objective returns the proof's. It is Density for k-means, and for masses of its own.
func (t *ProofTree) Objective() Objective {
	return Objective(max(slices.Index(objectiveNames.names, string(t.proof.Objective)), 0))
}

// IsDirected reports whether the proof is of directed or two-mode modularity. [Verify] compares
// its degrees with the caller's only if Options.Arcs or Options.Sides is set.
func (t *ProofTree) IsDirected() bool { return t.proof.Out != nil }

// Verdict returns what the proof claims of its clustering. Where the checker's
// allowance for rounding leaves a gap, that is [Bounded] even for a result that
// is [Optimal]. Only [Verify] checks the claim.
func (t *ProofTree) Verdict() Verdict { return verdictOf(t.proof.Optimal) }

func (t *ProofTree) check() error {
	if t == nil || t.proof.Data == nil {
		return errors.New("the proof is empty")
	}
	return nil
}

// WriteTo writes the proof as a NumPy .npz file. The same proof gives the same bytes.
func (t *ProofTree) WriteTo(w io.Writer) (int64, error) {
	if err := t.check(); err != nil {
		return 0, err
	}
	noted := t.proof
	noted.Note = t.Note
	return prooffile.Write(w, &noted)
}

// ReadProofTree reads a file of the given size that [ProofTree.WriteTo] wrote. It
// checks none of the claims: [Verify] does. A proof that needs over maxMemory
// bytes, or 8 GiB if that is 0, is a [*MemoryError].
func ReadProofTree(ctx context.Context, file io.ReaderAt, size, maxMemory int64) (*ProofTree, error) {
	opts := Options{MaxMemory: maxMemory}
	if err := opts.check(); err != nil {
		return nil, err
	}
	proof, err := prooffile.Read(ctx, file, size, opts.checkingBudget())
	if err != nil {
		return nil, publicProofError(err)
	}
	return &ProofTree{Note: proof.Note, proof: *proof}, nil
}

// A Verification is what a proof shows. Its fields mean what those of [Options]
// and [Result] do. The claims hold for this problem alone, so read all of it.
type Verification struct {
	// K counts the clusters of Labels. Under a pair sum the claims hold for any number.
	K          int
	Input      Input
	Objective  Objective
	Resolution float64
	// OutDegrees and InDegrees are nil unless the modularity is directed or two-mode. Two sides
	// are arcs from the first to the second.
	OutDegrees, InDegrees []float64
	// Masses is nil unless the problem has masses of its own, in place of an objective's.
	// For k-means they are the items' weights, unless all of those are 1.
	Masses           []float64
	AssignAll        bool
	MinSize, MaxSize int
	MinComponent     int
	Links            []Link

	Labels            []int
	Value, Bound, Gap float64
	SumOfSquares      *SumOfSquares
	Verdict           Verdict
	// Leaves counts the cases into which the proof divides the clusterings.
	Leaves int
	// Subsets counts the subsets of the points, or parts of a pair sum, whose bounds the proof adds up.
	Subsets int
	// FailureProbability is the most chance that the check passed a false claim. It is 0 unless
	// the proof has a large low-rank leaf, whose top eigenvalue is tested from a pseudorandom start.
	FailureProbability float64
	// Warnings name the options that were set, and do not apply to Verify.
	Warnings []Warning `json:",omitempty"`
}

// Verify checks that a proof is for the matrix w and that its claims hold, and
// returns what it proves. It shares only linear algebra with the solver.
//
// The proof states its own problem. Any of opts.Objective, Resolution, Arcs, Sides, Masses, AssignAll,
// Input, MinSize, AutoMinSize, MaxSize, MinComponent and Links that is not zero must agree with
// that. Of the other options, Verify uses MaxMemory, Threads and TimeLimit. If time runs out or
// ctx ends, it returns the context's error. A proof of k-means leaves out any points
// of weight 0, so it needs the Masses that say which those are.
func Verify(ctx context.Context, w linalg.Matrix, proof *ProofTree, opts Options) (*Verification, error) {
	_, err := nodeCount(w)
	if err := cmp.Or(err, proof.check()); err != nil {
		return nil, err
	}
	v := proof.problem()
	if v.Objective == CPM && cmp.Or(opts.Objective, CPM) == CPM {
		opts.Objective, opts.Resolution = CPM, cmp.Or(opts.Resolution, v.Resolution)
	} else if opts.Objective == CPM {
		return nil, errors.New("the proof is for another problem: its objective is not cpm")
	} else if opts.Resolution != 0 || opts.Arcs != nil || opts.Sides != nil {
		opts.Objective = cmp.Or(opts.Objective, NewmanModularity)
	}
	if err := opts.check(); err != nil {
		return nil, err
	}
	opts.Input = cmp.Or(opts.Input, v.Input)
	var split *weightless.Split
	stated := opts.statement(w)
	if opts.hasWeightless() {
		if split, stated, err = setAsideWeightless(stated, 1, opts); err != nil {
			return nil, err
		}
	}
	small, inside := proof.proof.SmallComponents()
	if err := cmp.Or(v.agreesWith(stated, opts, stated.Len()-inside, v.K-small), proof.proof.Match(stated.Data)); err != nil {
		return nil, split.WidenError(err)
	}
	if d, err := opts.degrees(w); err != nil {
		return nil, err
	} else if d.Out != nil && !v.hasDegrees(d) {
		return nil, errors.New("the proof is for another problem: " + otherDirections)
	}
	if opts.TimeLimit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, opts.TimeLimit)
		defer cancel()
	}
	res, err := verify.Check(ctx, &proof.proof, opts.checkingBudget())
	if err != nil {
		return nil, publicProofError(err)
	}
	v.Labels, v.Verdict, v.Leaves = convertInts[int](proof.proof.Labels), verdictOf(proof.proof.Optimal), res.Leaves
	v.Value, v.Bound, v.Gap, v.Subsets = res.Value, res.Bound, res.Gap, len(res.Subsets)
	v.FailureProbability = res.Risk
	v.Warnings = opts.warnOfAllBut("Verify", "Objective", "Resolution", "Arcs", "Sides", "Masses", "AssignAll", "Input",
		"MinSize", "MaxSize", "AutoMinSize", "MinComponent", "Links", "TimeLimit", "MaxMemory", "Threads")
	if v.Input != Weights {
		v.SumOfSquares = &SumOfSquares{Value: 0 - res.Value, LowerBound: max(0, -res.Bound)}
		v.Value, v.Bound = res.Total+res.Value, res.TotalBound+res.Bound
	}
	if split != nil {
		return v.widen(split)
	}
	return v, nil
}

// widen makes a verification speak of the points of weight 0 too.
func (v *Verification) widen(z *weightless.Split) (*Verification, error) {
	z.AdoptSizes(v.MinSize, v.MaxSize)
	c := Clustering{Labels: v.Labels, Clusters: make([]ClusterInfo, v.K)}
	if err := c.widen(z, nil); err != nil {
		return nil, err
	}
	v.Labels, v.Masses, v.MinSize = c.Labels, z.All.Masses, z.MinSize
	for at, l := range v.Links {
		v.Links[at].A, v.Links[at].B = int(z.Kept[l.A]), int(z.Kept[l.B])
	}
	return v, nil
}

const otherDirections = "its directions or sides are not those given"

func (v *Verification) hasDegrees(d problem.Degrees) bool {
	return slices.Equal(d.Out, v.OutDegrees) && slices.Equal(d.In, v.InDegrees)
}

// problem returns a verification that states the problem alone.
func (t *ProofTree) problem() *Verification {
	p := t.proof.Problem
	v := &Verification{
		K: t.proof.Clusters(), Input: t.Input(), Objective: t.Objective(), Resolution: p.Resolution,
		AssignAll: p.AssignAll, MinSize: p.MinSize, MaxSize: p.MaxSize, MinComponent: p.MinComponent,
		OutDegrees: slices.Clone(p.Out), InDegrees: slices.Clone(p.In),
	}
	switch p.Objective {
	case verify.OwnMasses:
		v.Masses = slices.Clone(p.Masses)
	case verify.Points, verify.Distances:
		if slices.ContainsFunc(p.Masses, func(m float64) bool { return m != 1 }) {
			v.Masses = slices.Clone(p.Masses)
		}
	}
	for at, pair := range slices.Concat(p.Together, p.Apart) {
		v.Links = append(v.Links, Link{A: int(pair[0]), B: int(pair[1]), Apart: at >= len(p.Together)})
	}
	return v
}

// agreesWith takes the numbers of nodes and clusters outside the small components.
func (v *Verification) agreesWith(s problem.Statement, o Options, nodes, k int) error {
	masses := v.Masses
	if masses == nil && v.Input != Weights {
		masses = slices.Repeat([]float64{1}, nodes)
	}
	var difference string
	switch {
	case o.Input != Weights && o.Input != v.Input:
		difference = fmt.Sprintf("its input is %s, not %s", v.Input, o.Input)
	case o.Objective != Density && o.Objective != v.Objective:
		difference = fmt.Sprintf("its objective is not %s", o.Objective)
	case o.Resolution != 0 && o.Resolution != v.Resolution:
		difference = fmt.Sprintf("its resolution is not %g", o.Resolution)
	case s.Masses != nil && !slices.Equal(s.Masses, masses):
		difference = "its masses are not those given"
	case o.AssignAll && !v.AssignAll:
		difference = "it lets nodes stay unassigned"
	case s.MinSize != 0 && s.MinSize != max(v.MinSize, 1):
		difference = fmt.Sprintf("its minimum size is not %d", s.MinSize)
	case o.MinComponent > 0 && o.MinComponent != max(v.MinComponent, 1):
		difference = fmt.Sprintf("its least component is not %d", o.MinComponent)
	case o.AutoMinSize && v.MinComponent > 0 && o.MinComponent == 0:
		difference = "it makes small components clusters of their own"
	case o.AutoMinSize && max(o.MinSizeFor(nodes, k), 1) != max(v.MinSize, 1):
		difference = "its minimum size is not the one that AutoMinSize gives"
	case o.MaxSize != 0 && o.MaxSize != v.MaxSize:
		difference = fmt.Sprintf("its maximum size is not %d", o.MaxSize)
	case s.Links != nil && !maps.Equal(linkSet(convertLinks[Link](s.Links)), linkSet(v.Links)):
		difference = "its links are not those given"
	default:
		return nil
	}
	return errors.New("the proof is for another problem: " + difference)
}

func linkSet(links []Link) map[Link]bool {
	set := map[Link]bool{}
	for _, l := range links {
		set[Link{A: min(l.A, l.B), B: max(l.A, l.B), Apart: l.Apart}] = true
	}
	return set
}

func (o Options) checkingBudget() verify.Budget {
	return verify.Budget{MaxMemory: cmp.Or(o.MaxMemory, bytesize.DefaultLimit), Threads: o.Threads}
}

func publicProofError(err error) error {
	if tooLarge, ok := errors.AsType[*verify.MemoryError](err); ok {
		return (*MemoryError)(tooLarge)
	}
	return err
}
