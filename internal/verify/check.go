package verify

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/sdpcluster/sdpcluster/eig"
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
	Leaves            int
	// Total is the total sum of squares of k-means. TotalBound is at least that.
	Total, TotalBound float64
}

// Check returns what p proves, or the first reason why it does not hold.
func Check(ctx context.Context, p *Proof, budget Budget) (Result, error) {
	if !finite(p.Bound) {
		return Result{}, fmt.Errorf("the claimed bound is %g", p.Bound)
	}
	c, err := newChecker(ctx, p, budget, 1)
	if err != nil {
		return Result{}, err
	}
	highest, err := c.treeBound(ctx, p.Bound)
	if err != nil {
		return Result{}, err
	}
	bound := p.Bound
	if highest <= 0 {
		// A stored proof may pad an exact 0, and against a value of 0 any padding is a gap.
		bound = min(bound, 0)
	}
	res, err := c.result(bound)
	if err == nil && p.Optimal && res.Gap > optimalGap {
		return Result{}, fmt.Errorf("the proof calls its clustering optimal, but its bound leaves a gap of %.3g", res.Gap)
	}
	return res, err
}

// Seal sets p.Bound to what the tree proves, padded so that [Check] accepts it
// on any machine. It clears p.Optimal unless that bound closes the gap, and never
// sets it. It costs as much as Check: the eigenvalues of one matrix for each leaf.
func Seal(ctx context.Context, p *Proof, budget Budget) error {
	c, err := newChecker(ctx, p, budget, sealPadding)
	if err != nil {
		return err
	}
	bound, err := c.treeBound(ctx, math.Inf(1))
	if err != nil {
		return err
	}
	res, err := c.result(bound)
	if err != nil {
		return err
	}
	p.Bound, p.Optimal = bound, p.Optimal && res.Gap <= 0.9999*optimalGap
	return nil
}

// A checker holds a proof whose problem, labels and tree are well formed.
type checker struct {
	*Proof
	*weights
	// padding multiplies every allowance for rounding.
	padding float64
	// drift is the share by which the masses miss the objective's.
	drift  float64
	leaves int

	solver *eig.Solver
	// sums holds the lower triangle of a leaf's W − L.
	sums []sum
}

func newChecker(ctx context.Context, p *Proof, budget Budget, padding float64) (*checker, error) {
	if err := p.checkProblem(); err != nil {
		return nil, err
	}
	if err := p.checkLabels(); err != nil {
		return nil, err
	}
	order, err := p.afford(budget)
	if err != nil {
		return nil, err
	}
	c := &checker{Proof: p, padding: padding, leaves: (len(p.Tree) + 1) / 2}
	if c.weights, err = p.newWeights(ctx); err != nil {
		return nil, err
	}
	if c.drift, err = c.massDrift(); err != nil {
		return nil, err
	}
	c.solver, c.sums = eig.NewSolver(order, linalg.NewWorkspace(budget.Threads)), make([]sum, packed(order, 0))
	return c, nil
}

// treeBound returns the highest of the leaves' bounds. None may pass claim.
func (c *checker) treeBound(ctx context.Context, claim float64) (float64, error) {
	highest, number := math.Inf(-1), 0
	err := c.eachLeaf(func(leaf *Leaf, path []decision) error {
		number++
		bound, err := c.leafBound(ctx, leaf, path)
		switch {
		case ctx.Err() != nil:
			return ctx.Err()
		case err != nil:
			return fmt.Errorf("leaf %d of %d: %w", number, c.leaves, err)
		case bound > claim:
			return fmt.Errorf("leaf %d of %d gives the bound %v, above the claimed %v", number, c.leaves, bound, claim)
		}
		highest = max(highest, bound)
		return nil
	})
	return highest, err
}

// A decision is a split, and the child taken.
type decision struct {
	i, j  int32
	first bool
}

// eachLeaf visits the leaves with the decisions above them. It fails unless every
// split has both children, which is what makes the leaves cover every clustering.
func (p *Proof) eachLeaf(visit func(*Leaf, []decision) error) error {
	var path []decision
	for at, b := range p.Tree {
		if b.Leaf == nil {
			if n := len(p.Masses); !below(b.I, n) || b.J != None && !below(b.J, n) {
				return fmt.Errorf("the tree splits on (%d, %d), but the nodes are 0 to %d", b.I, b.J, n-1)
			}
			path = append(path, decision{b.I, b.J, true})
			continue
		}
		if err := visit(b.Leaf, path); err != nil {
			return err
		}
		for len(path) > 0 && !path[len(path)-1].first {
			path = path[:len(path)-1]
		}
		if len(path) > 0 {
			path[len(path)-1].first = false
		} else if at == len(p.Tree)-1 {
			return nil
		} else {
			return errors.New("the tree goes on after its last leaf")
		}
	}
	return errors.New("the tree lacks a branch, so it does not cover every clustering")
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
