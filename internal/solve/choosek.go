package solve

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/eig"
	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/internal/search"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// A Candidate is a number of clusters that was tried.
type Candidate struct {
	K                     int
	Optimal               bool
	Eigengap, Gap, Margin float64
}

// ChooseK is Cluster with rules.K left open. It also returns the candidates, best first.
func ChooseK(ctx context.Context, in *problem.Input, rules problem.Rules, set Settings) (*Answer, []Candidate, error) {
	if _, err := newPlan(in.Len(), in.Edges, 1, set); err != nil {
		return nil, nil, err
	}
	ctx = withDeadline(ctx, set.Deadline)
	c := &chooser{in: in, rules: rules, set: set, g: in.Similarities(set.Threads)}
	c.set.Method, c.set.KeepDual, c.set.Claim, c.set.survey = Quick, false, nil, true
	if err := c.tryShortlist(ctx); err != nil {
		return nil, nil, err
	}
	// Where the limits rule out the whole shortlist, the least k that they allow will do.
	for k := 2; len(c.trials) == 0 && k <= in.Groups()+1; k++ {
		if err := c.try(ctx, (k-1)%in.Groups()+1); err != nil {
			return nil, nil, err
		}
	}
	if len(c.trials) == 0 {
		return nil, nil, c.refusal
	}
	c.rank()
	candidates := make([]Candidate, len(c.trials))
	for i, t := range c.trials {
		candidates[i] = t.Candidate
	}
	winner := c.trials[0]
	if set.Method != ADMM && !set.keepsDuals() && (winner.Optimal || ctx.Err() != nil) {
		return winner.answer, candidates, nil
	}
	rules.K = winner.K
	found, err := solve(ctx, in, rules, winner.labels, set)
	if err != nil {
		return nil, nil, err
	}
	answer, err := found.judge(found.best.Labels)
	return answer, candidates, err
}

type chooser struct {
	in     *problem.Input
	rules  problem.Rules
	set    Settings // for a trial
	g      *graph.Graph
	gaps   []float64 // gaps[k] is the eigengap at k
	trials []trial
	// refusal says why the limits ruled out the first k that they did.
	refusal error
}

type trial struct {
	Candidate
	labels []int32
	answer *Answer
}

func (c *chooser) tryShortlist(ctx context.Context) error {
	n := c.g.Len()
	natural := min(max(search.CountCommunities(ctx, c.g, c.set.Seed), 2), n)
	if err := c.try(ctx, natural); err != nil {
		return err
	}
	// Many proved clusters need no second opinion from a few costly eigenvalues.
	if n < 3 || n > decomposingNodes && natural > maxIterativeK && len(c.trials) > 0 && c.trials[0].Margin > 0 {
		return nil
	}
	if err := c.findGaps(ctx); err != nil && ctx.Err() == nil {
		return err
	}
	var ks []int
	for k := 2; k < len(c.gaps); k++ {
		ks = append(ks, k)
	}
	slices.SortStableFunc(ks, func(a, b int) int { return cmp.Compare(c.gaps[b], c.gaps[a]) })
	for _, k := range ks[:min(len(ks), shortlistSize)] {
		if k == natural || ctx.Err() != nil {
			continue
		}
		if err := c.try(ctx, k); err != nil {
			return err
		}
	}
	return nil
}

// try clusters with k, with neither iterations nor the deep search.
func (c *chooser) try(ctx context.Context, k int) error {
	rules := c.rules
	rules.K = k
	found, err := solve(ctx, c.in, rules, nil, c.set)
	if _, infeasible := errors.AsType[*problem.Infeasible](err); infeasible || errors.Is(err, problem.ErrNotFound) {
		c.refusal = cmp.Or(c.refusal, err)
		return nil
	}
	if err != nil {
		return err
	}
	answer, err := found.judge(found.best.Labels)
	if err != nil {
		return err
	}
	tried := Candidate{K: k, Optimal: answer.Optimal, Gap: answer.Gap, Margin: found.bound.Margin}
	c.trials = append(c.trials, trial{tried, found.best.Labels, answer})
	return nil
}

// findGaps computes the eigengaps, as far as time and memory allow.
func (c *chooser) findGaps(ctx context.Context) error {
	n := c.g.Len()
	count := min(max(n/2, 2), maxDenseK) + 1
	if n > decomposingNodes {
		count = maxIterativeK + 1
	}
	a, err := c.g.Rounded().Operator()
	if err != nil {
		return err
	}
	values, err := c.leadingValues(ctx, a, count)
	if err != nil {
		return err
	}
	c.gaps = make([]float64, len(values))
	slices.Reverse(values)
	for k := 1; k < len(values) && values[0] != 0; k++ {
		// Rounding makes equal gaps tie, so that the smaller k wins.
		c.gaps[k] = math.Round((values[k-1]-values[k])/math.Abs(values[0])*1e9) / 1e9
	}
	return nil
}

// leadingValues returns at most count of the largest eigenvalues, ascending.
func (c *chooser) leadingValues(ctx context.Context, a linalg.Matrix, count int) ([]float64, error) {
	n, ws := c.g.Len(), linalg.NewWorkspace(c.set.Threads)
	if p, err := newPlan(n, c.in.Edges, 1, c.set); err == nil && p.decompose {
		dense, ok := a.(*linalg.Dense)
		if !ok {
			dense = a.(*linalg.Sparse).Dense()
		}
		values, err := eig.NewSolver(n, ws).Values(ctx, dense)
		if err != nil {
			return nil, err
		}
		return values[n-count:], nil
	}
	for count = min(count, maxIterativeK+1); count > 2; count /= 2 {
		if p, err := newPlan(n, c.in.Edges, count, c.set); err == nil && p.embed {
			pairs, err := eig.Largest(ctx, a, count, eig.IterativeSettings{Tol: 1e-3, MaxIter: 60, Seed: c.set.Seed, Workspace: ws})
			return pairs.Values, err
		}
	}
	return nil, nil
}

// rank sorts the trials, best first.
func (c *chooser) rank() {
	widest := 0.0
	for i := range c.trials {
		if t := &c.trials[i]; t.K < len(c.gaps) {
			t.Eigengap = c.gaps[t.K]
			widest = max(widest, t.Eigengap)
		}
	}
	merit := func(t trial) float64 {
		if t.K < len(c.gaps) && t.Eigengap < contenderShare*widest {
			return 0
		}
		return t.Margin
	}
	slices.SortFunc(c.trials, func(a, b trial) int {
		return cmp.Or(cmp.Compare(merit(b), merit(a)), cmp.Compare(b.Eigengap, a.Eigengap), cmp.Compare(a.K, b.K))
	})
}
