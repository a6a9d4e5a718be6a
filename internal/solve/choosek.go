package solve

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/sdpcluster/sdpcluster/internal/problem"
)

// A Choice says among which k to choose.
type Choice struct {
	// Least and Most give a range, in which every k is solved in full. If they are
	// 0, any k from 2 up may be chosen.
	Least, Most int
	// Rules returns those for k clusters of so many nodes.
	Rules func(nodes, k int) problem.Rules
	// OwnComponents makes a cluster of each component below the least size, and chooses k for the rest.
	OwnComponents bool
	// Normalized says that the masses are about the degrees.
	Normalized bool
}

// A Candidate is a number of clusters that was tried.
type Candidate struct {
	K                int
	Eigengap, Margin float64
	Answer           *Answer
}

// ChooseK is Cluster with k left open. It also returns the candidates, best first.
func ChooseK(ctx context.Context, in *problem.Input, choice Choice, set Settings) (*Answer, []Candidate, error) {
	ctx = withDeadline(ctx, set.Deadline)
	choose := newChooser
	if choice.OwnComponents {
		choose = chooseBesideComponents
	}
	c, order, err := choose(ctx, in, choice, set)
	if err != nil {
		return nil, nil, err
	}
	finish := c.solveFirst
	if c.isRange() {
		finish = c.solveEach
	}
	answer, err := finish(ctx, order)
	if err != nil {
		return nil, nil, err
	}
	for i := range c.tried {
		c.tried[i].Eigengap = c.eigengap(c.tried[i].K)
	}
	return answer, c.tried, nil
}

// newChooser also returns values of k, best first.
func newChooser(ctx context.Context, in *problem.Input, choice Choice, set Settings) (c *chooser, order []int, err error) {
	set.communities = &communities{in: in}
	c = &chooser{in: in, Choice: choice, set: set, least: max(choice.Least, 1), most: cmp.Or(choice.Most, in.Groups())}
	// Links that leave no node to cluster rule out every k.
	if in.Groups() == 0 || in.IsTorn() && c.rules(1).AssignAll {
		return nil, nil, in.Check(c.rules(1))
	}
	if !c.isRange() {
		c.fitLimits()
	}
	if _, err := Memory(in.Shape(c.rules(1)), set); err != nil {
		return nil, nil, err
	}
	order, err = c.prefer(ctx)
	return c, order, err
}

// chooseBesideComponents is newChooser without the components below the least size. That
// follows from k, so it guesses which they are, and chooses again if the guess was wrong.
func chooseBesideComponents(ctx context.Context, in *problem.Input, choice Choice, set Settings) (*chooser, []int, error) {
	_, sizes := in.Components()
	slices.Sort(sizes)
	largest := sizes[len(sizes)-1]
	if sizes[0] == 0 { // A linked component stays, so all the others may go.
		largest = in.Len()
	}
	// above returns the least number that is above the same components' sizes as the given one.
	above := func(least int) int {
		if _, most := choice.Rules(in.Len(), 1).Sizes(); least > most {
			least = most + 1
		}
		if at, _ := slices.BinarySearch(sizes, min(least, largest)); at > 0 && sizes[at-1] > 0 {
			return sizes[at-1] + 1
		}
		return 0
	}
	for round, least := 0, above(int(math.Sqrt(float64(largest)))); ; round++ {
		c, order, err := newChooser(ctx, in.WithMinComponent(least), choice, set)
		if err != nil || len(order) == 0 || ctx.Err() != nil {
			return c, order, err
		}
		// After the first round the components only grow in number, so this ends.
		next := above(c.rules(order[0]).MinSize)
		if next == least || next < least && round > 0 {
			return c, order, nil
		}
		least = next
	}
}

func (c *chooser) rules(k int) problem.Rules { return c.Rules(c.in.Rest(), k) }

type chooser struct {
	Choice
	in  *problem.Input
	set Settings
	// The choice is among least to most.
	least, most int
	// spectrum holds the leading eigenvalues that the rule read, descending.
	spectrum []float64
	tried    []Candidate
	// refusal says why the limits ruled out the first k that they did.
	refusal error
}

func (c *chooser) isRange() bool { return c.Most > 0 }

// fitLimits narrows the choice to the k from 2 up that the size limits leave room for, if there are any.
func (c *chooser) fitLimits() {
	n, loosest := c.in.Rest(), c.rules(c.most)
	least, most := loosest.Sizes()
	c.most, c.least = max(min(c.most, n/least), 1), 2
	if loosest.AssignAll {
		c.least = max(c.least, (n-1)/most+1)
	}
	if c.OwnComponents { // No two components should have to share a cluster.
		_, sizes := c.in.Components()
		c.least = max(c.least, len(slices.DeleteFunc(sizes, func(size int) bool { return size < max(c.in.MinComponent, 1) })))
	}
	c.least = min(c.least, c.most)
}

// prefer returns values of k, best first, by the rule that suits the objective.
func (c *chooser) prefer(ctx context.Context) ([]int, error) {
	switch {
	case c.in.IsKMeans():
		return c.preferElbows(ctx)
	case !c.Normalized:
		return c.preferProofs(ctx)
	case !c.rules(c.most).Balanced:
		if order, err := c.preferSharpGaps(ctx); err != nil || len(order) > 0 {
			return order, err
		}
	}
	return c.preferCommunities(ctx)
}

// solveFirst solves for the first k that the limits allow, and surveys its runners-up.
func (c *chooser) solveFirst(ctx context.Context, order []int) (*Answer, error) {
	if len(c.tried) > 0 && !c.set.Connected {
		return c.improveWinner(ctx)
	}
	// The search for connected clusters gives the same for a k, whether that is chosen or given.
	c.tried = nil
	// Where the links rule out the whole order, about the least k that they allow will do.
	var others []int
	for k := c.least; k < c.most; k += 1 + k/32 {
		others = append(others, k)
	}
	for _, k := range slices.Concat(order, others, []int{c.most, 1}) {
		if len(c.tried) > 0 {
			break
		}
		answer, err := clusterFrom(ctx, c.in, c.rules(k), nil, c.set, inFull)
		if err := c.record(k, answer, err); err != nil {
			return nil, err
		}
	}
	if len(c.tried) == 0 {
		return nil, c.refusal
	}
	nodes := runnersUpNodes
	if c.tried[0].Answer.Optimal {
		nodes = provedRunnersUpNodes
	}
	for _, k := range order {
		if len(c.tried) <= min(runnersUp, nodes/c.in.Len()) && k != c.tried[0].K && ctx.Err() == nil {
			if err := c.survey(ctx, k, atAGlance); err != nil {
				return nil, err
			}
		}
	}
	return c.tried[0].Answer, nil
}

// improveWinner solves in full for the best of the surveys, from its clusters.
func (c *chooser) improveWinner(ctx context.Context) (*Answer, error) {
	winner := c.tried[0]
	if c.set.Method != ADMM && !c.set.keepsDuals() && (winner.Answer.Optimal || ctx.Err() != nil) {
		return winner.Answer, nil
	}
	return clusterFrom(ctx, c.in, c.rules(winner.K), c.in.Lift(winner.Answer.Labels), c.set, inFull)
}

// solveEach solves for every k of the range, the best first. They share the time evenly.
func (c *chooser) solveEach(ctx context.Context, order []int) (*Answer, error) {
	listed := make([]bool, c.most+1)
	for _, k := range order {
		listed[k] = true
	}
	for k := c.least; k <= c.most; k++ {
		if !listed[k] {
			order = append(order, k)
		}
	}
	c.tried = nil
	for at, k := range order {
		set, ctx := c.set, ctx
		set.sharers = len(order)
		if len(c.tried) > 0 {
			if ctx.Err() != nil {
				break
			}
			set.KeepDual, set.Claim = false, nil
		}
		if !set.Deadline.IsZero() {
			// One share is kept back, since each k overruns its own a little.
			ctx = withDeadline(ctx, time.Now().Add(time.Until(set.Deadline)/time.Duration(len(order)-at+1)))
		}
		answer, err := clusterFrom(ctx, c.in, c.rules(k), nil, set, inFull)
		if err == nil && len(c.tried) > 0 { // A long range has no room for every node of every answer.
			if answer.Membership, answer.Factor = nil, nil; c.in.IsKMeans() {
				answer.Labels = nil
			}
		}
		if err := c.record(k, answer, err); err != nil {
			return nil, err
		}
	}
	if len(c.tried) == 0 {
		return nil, c.refusal
	}
	return c.tried[0].Answer, nil
}

// survey tries k by a short plan.
func (c *chooser) survey(ctx context.Context, k int, planner planner) error {
	set := c.set
	set.KeepDual, set.Claim, set.Gap = false, nil, 0
	answer, err := clusterFrom(ctx, c.in, c.rules(k), nil, set, planner)
	return c.record(k, answer, err)
}

// record files an outcome. That the limits rule k out is no error.
func (c *chooser) record(k int, answer *Answer, err error) error {
	if _, infeasible := errors.AsType[*problem.Infeasible](err); infeasible || errors.Is(err, problem.ErrNotFound) {
		c.refusal = cmp.Or(c.refusal, err)
		return nil
	}
	if err == nil {
		c.tried = append(c.tried, Candidate{K: k, Margin: answer.margin, Answer: answer})
	}
	return err
}

// ranked returns the values of k below end that may be chosen, highest score first. In a tie the smaller wins.
func (c *chooser) ranked(end int, score func(k int) float64) (ks []int) {
	scores := make([]float64, max(end, 0))
	for k := max(c.least, 2); k < end && k <= c.most; k++ {
		ks, scores[k] = append(ks, k), score(k)
	}
	slices.SortStableFunc(ks, func(a, b int) int { return cmp.Compare(scores[b], scores[a]) })
	return ks
}
