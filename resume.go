package sdpcluster

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/branchcut"
	"github.com/sdpcluster/sdpcluster/internal/solve"
	"github.com/sdpcluster/sdpcluster/internal/verify"
)

// A Shard is share Index of Count, counted from 0. The zero value is the whole.
//
// Each shard first splits in the same way, until Count branches are open. It then
// works on every Count-th, and leaves the others as they are. So its result and its
// proof hold for the whole problem, and [Options].Resume merges the shards' proofs.
// Give all of them the same proofs and options; otherwise they may repeat each
// other's work and leave some undone, though every bound still holds. A shard
// that resumes from its own proof alone goes on with its share.
type Shard struct{ Index, Count int }

// A ResumeError says why a proof in Options.Resume was refused: it is for another
// problem, or does not hold.
type ResumeError struct {
	// Index is the proof's place in Options.Resume, followed by Options.ResumeFrom.
	Index int
	Err   error
}

func (e *ResumeError) Error() string { return (*solve.ResumeError)(e).Error() }

// Unwrap returns Err.
func (e *ResumeError) Unwrap() error { return e.Err }

func (o Options) resumes() bool { return len(o.Resume)+len(o.ResumeFrom) > 0 }

func (o Options) checkCheckpoints() error {
	resumes := o.resumes()
	for at, t := range o.Resume {
		if err := t.check(); err != nil {
			return &ResumeError{at, err}
		}
	}
	for at, read := range o.ResumeFrom {
		if read == nil {
			return &ResumeError{len(o.Resume) + at, errors.New("the function that reads it is nil")}
		}
	}
	switch s := o.Shard; {
	case resumes && o.Method == ADMM:
		return errors.New("ADMM solves the paper's relaxation from zero, so it cannot resume from a proof")
	case resumes && o.KeepDual:
		return errors.New("KeepDual gives one dual solution, which cannot express a resumed proof; use KeepProof")
	case s != Shard{} && (s.Index < 0 || s.Index >= s.Count):
		return fmt.Errorf("there is no shard %d of %d; they count from 0", s.Index, s.Count)
	case s != Shard{} && (!resumes || o.Method == Quick):
		return errors.New("a Shard is a share of the work left in a proof, so it needs Resume, and Auto or Exact")
	case o.Checkpoint != nil && !o.KeepProof:
		return errors.New("a checkpoint is a proof, so Checkpoint needs KeepProof")
	case o.CheckpointInterval < 0:
		return fmt.Errorf("the interval between checkpoints is %v; it cannot be negative", o.CheckpointInterval)
	}
	return nil
}

// putCheckpoints puts the options for resuming and saving in the pipeline's terms.
func (o Options) putCheckpoints(set *solve.Settings) {
	set.Shard, set.CheckpointInterval = branchcut.Shard(o.Shard), o.CheckpointInterval
	for _, t := range o.Resume {
		set.Resume = append(set.Resume, func(int64) (*verify.Proof, error) { return new(t.proof), nil })
	}
	for _, read := range o.ResumeFrom {
		set.Resume = append(set.Resume, func(maxMemory int64) (*verify.Proof, error) {
			t, err := read(maxMemory)
			if err := cmp.Or(err, t.check()); err != nil {
				return nil, err
			}
			p := new(t.proof)
			return p, p.Detach(verify.Budget{MaxMemory: maxMemory})
		})
	}
	if o.Checkpoint != nil {
		set.Checkpoint = func(p *verify.Proof) { o.Checkpoint(&ProofTree{proof: *p}) }
	}
}

// matchResumed makes each source of a proof refuse one of another problem.
func (req *request) matchResumed(opts Options) {
	for at, source := range req.settings.Resume {
		req.settings.Resume[at] = func(maxMemory int64) (*verify.Proof, error) {
			p, err := source(maxMemory)
			if err != nil {
				return nil, err
			}
			return p, req.match(p, opts)
		}
	}
}

// match gives a proof of this problem the request's own masses, which another machine
// may have rounded otherwise, so that it is checked for those.
func (req *request) match(p *verify.Proof, opts Options) error {
	if difference := req.differenceFrom((&ProofTree{proof: *p}).problem(), opts); difference != "" {
		return errors.New("the proof is for another problem: " + difference)
	}
	if err := p.Match(req.stated.Data); err != nil {
		return err
	}
	if opts.Objective != Normalized && !slices.Equal(p.Masses, req.input.Mass) {
		return errors.New("the proof is for another problem: its masses are not those given")
	}
	p.Masses = req.input.Mass
	return nil
}

// differenceFrom returns the first rule in which a proof's problem is not the request's, if any.
func (req *request) differenceFrom(v *Verification, o Options) string {
	limit := func(size int) string {
		if size == 0 {
			return "none"
		}
		return fmt.Sprint(size)
	}
	proved, given := linkSet(v.Links), linkSet(convertLinks[Link](req.stated.Links))
	switch rules := req.rules; {
	case v.Input != o.Input:
		return fmt.Sprintf("its input is %s, not %s", v.Input, o.Input)
	case v.Objective != o.Objective:
		return fmt.Sprintf("its objective is %s, not %s", v.Objective, o.Objective)
	case v.MinComponent != req.input.MinComponent:
		return fmt.Sprintf("its least component is %s, not %s", limit(v.MinComponent), limit(req.input.MinComponent))
	case o.fixedK(v.K) != o.fixedK(rules.K+req.input.SmallCount):
		return fmt.Sprintf("its k is %d, not %d", v.K, rules.K+req.input.SmallCount)
	case v.Resolution != o.resolution():
		return fmt.Sprintf("its resolution is %g, not %g", v.Resolution, o.resolution())
	case !v.hasDegrees(req.degrees):
		return otherDirections
	case v.AssignAll && !rules.AssignAll:
		return "it assigns every node"
	case !v.AssignAll && rules.AssignAll:
		return "it lets nodes stay unassigned"
	case max(v.MinSize, 1) != max(rules.MinSize, 1):
		return fmt.Sprintf("its minimum size is %s, not %s", limit(v.MinSize), limit(rules.MinSize))
	case v.MaxSize != rules.MaxSize:
		return fmt.Sprintf("its maximum size is %s, not %s", limit(v.MaxSize), limit(rules.MaxSize))
	case !maps.Equal(proved, given):
		return fmt.Sprintf("its links are not those given (it has %d, and %d are given)", len(proved), len(given))
	}
	return ""
}
