package verify

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/sdpcluster/sdpcluster/eig"
	"github.com/sdpcluster/sdpcluster/internal/compute/parallel"
	"github.com/sdpcluster/sdpcluster/linalg"
)

const (
	// epsilon is twice the largest relative error of one operation.
	epsilon = 0x1p-52
	// tiny joins the magnitude of each nonzero term, so that epsilon covers underflow too.
	tiny = 0x1p-1022
	// Two machines may err in opposite directions, and the second then adds its own
	// allowance. That makes three allowances; the fourth covers their own rounding.
	sealPadding = 4
)

// A Result is what a proof shows, for the weights without the shift.
type Result struct {
	Value, Bound, Gap float64
	// Leaves counts those of the main tree, or of the parts of a pair sum.
	Leaves int
	// Tree is for the main tree, and Subsets has one for each subset.
	Tree    TreeBounds
	Subsets []TreeBounds
	// Total is the total sum of squares of k-means. TotalBound is at least that.
	Total, TotalBound float64
	// Risk is the most chance that a randomised test of a low-rank leaf passed a false claim.
	Risk float64
}

// Check returns what p proves, or the first reason why it does not hold.
func Check(ctx context.Context, p *Proof, budget Budget) (Result, error) {
	if !finite(p.Bound) {
		return Result{}, fmt.Errorf("the claimed bound is %g", p.Bound)
	}
	c, err := prove(ctx, p, budget, 1, nil)
	if err != nil {
		return Result{}, err
	}
	if c.proved > p.Bound {
		return Result{}, fmt.Errorf("%s the bound %v, above the claimed %v", c.source, c.proved, p.Bound)
	}
	bound := p.Bound
	if c.proved <= 0 {
		// A stored proof may pad an exact 0, and against a value of 0 any padding is a gap.
		bound = min(bound, 0)
	}
	res, err := c.result(bound)
	if err == nil && p.Optimal && res.Gap > optimalGap {
		return Result{}, fmt.Errorf("the proof calls its clustering optimal, but its bound leaves a gap of %.3g", res.Gap)
	}
	return res, err
}

// Seal sets p.Bound to what the tree and the subsets prove, padded so that [Check]
// accepts it on any machine. It clears p.Optimal unless that bound closes the gap,
// and never sets it. It costs as much as Check.
func Seal(ctx context.Context, p *Proof, budget Budget) error { return Reseal(ctx, p, nil, budget) }

// Reseal is Seal for a tree that has grown. For each branch, own holds the bound that
// an earlier call gave the same multipliers at the same place, or NaN. Reseal works
// out only those that are NaN, and fills them in. Unless own is nil, it also takes
// the Tau of each low-rank leaf on trust. [Check] takes no such shortcuts.
func Reseal(ctx context.Context, p *Proof, own []float64, budget Budget) error {
	c, err := prove(ctx, p, budget, sealPadding, own)
	if err != nil {
		return err
	}
	res, err := c.result(c.proved)
	if err != nil {
		return err
	}
	copy(own, res.Tree.Own)
	p.Bound, p.Optimal = c.proved, p.Optimal && res.Gap <= 0.9999*optimalGap
	return nil
}

// A checker bounds the tree of a problem that is well formed.
type checker struct {
	*Proof
	*weights
	tools
	// padding multiplies every allowance for rounding.
	padding float64
	// known is nil but for [Reseal].
	known []float64
	// digest returns the problem's hash, and risk adds up that of the randomised tests.
	digest func() [32]byte
	risk   float64
}

// tools serve one tree at a time.
type tools struct {
	pool   *parallel.Pool
	solver *eig.Solver
}

// newTools returns tools for SDP leaves of up to so many groups.
func newTools(order, threads int) tools {
	return tools{parallel.NewPool(threads), eig.NewSolver(order, linalg.NewWorkspace(threads))}
}

// shown is what a proof's multipliers show, whatever it claims.
type shown struct {
	// proved bounds the net value. source names what sets it, with its verb.
	proved float64
	source string
	// result says what such a bound means for the clustering.
	result func(bound float64) (Result, error)
}

func prove(ctx context.Context, p *Proof, budget Budget, padding float64, known []float64) (*shown, error) {
	if err := p.checkProblem(); err != nil {
		return nil, err
	}
	p, own, count, err := p.withoutSmallComponents()
	if err != nil {
		return nil, err
	}
	if err := cmp.Or(p.checkLabels(), p.checkSubsets()); err != nil {
		return nil, err
	}
	room, err := p.afford(budget)
	if err != nil {
		return nil, err
	}
	if err := p.checkData(); err != nil {
		return nil, err
	}
	if p.Objective.IsPairSum() {
		return provePairSum(ctx, p, own, newTools(room.subsetOrder, budget.Threads), padding, known != nil)
	}
	c := &findings{checker: checker{Proof: p, weights: p.newWeights(), padding: padding, known: known, digest: sync.OnceValue(p.hash)}}
	if count > 0 {
		c.small, c.smallSlack = c.value(own, count, 0)
	}
	return c.prove(ctx, room, budget)
}

// findings are those for a ratio.
type findings struct {
	checker
	// drift is the share by which the masses miss the objective's.
	drift float64
	// small is the value of the small components, and errs by at most smallSlack.
	small, smallSlack float64
	tree              TreeBounds
	subsets           []TreeBounds
}

// prove takes the lower of the tree's bound and the subsets'.
func (c *findings) prove(ctx context.Context, room room, budget Budget) (_ *shown, err error) {
	s := &shown{source: "the subsets give", result: c.result}
	if c.drift, err = c.massDrift(); err != nil {
		return nil, err
	}
	if s.proved, c.subsets, err = c.subsetsBound(ctx, room); err != nil {
		return nil, err
	}
	c.tools = newTools(room.order, budget.Threads)
	if c.tree, err = c.treeBounds(ctx); err != nil {
		return nil, err
	}
	if s.proved = min(s.proved, c.tree.Bound); !finite(s.proved) {
		return nil, errors.New("the tree lacks a branch or its multipliers, so it does not bound every clustering")
	}
	if s.proved == c.tree.Bound {
		s.source = nameIn(c.Tree, slices.Index(c.tree.Own, s.proved)) + " gives"
	}
	return s, nil
}

// A sum keeps the magnitudes of its terms, to which its rounding is proportional.
type sum struct{ value, size float64 }

func (s *sum) add(x float64) { s.value, s.size = s.value+x, s.size+(math.Abs(x)+tiny) }

func (s *sum) join(t sum) { s.value, s.size = s.value+t.value, s.size+t.size }

func (s sum) over(x float64) sum {
	if s.size == 0 {
		return s
	}
	return sum{s.value / x, s.size/x + tiny}
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

func below(i int32, n int) bool { return i >= 0 && int(i) < n }

// packed returns the place of (i, j) or its mirror image in a lower triangle.
func packed(i, j int) int { return max(i, j)*(max(i, j)+1)/2 + min(i, j) }

var errRange = errors.New("a number is not finite, or too large to check")
