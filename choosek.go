package sdpcluster

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"github.com/sdpcluster/sdpcluster/eig"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/internal/search"
	"github.com/sdpcluster/sdpcluster/linalg"
)

const (
	// shortlistSize is how many of the widest eigengaps are tried.
	shortlistSize = 4
	// Eigengaps are read up to this k, from a full or an iterative decomposition.
	maxDenseK, maxIterativeK = 200, 32
	// A proof counts in a k's favour only if its eigengap is at least this share
	// of the widest: any union of components certifies, for one.
	contenderShare = 0.25
)

// A Candidate is a number of clusters that ChooseK tried, with a short search
// and no iterations.
type Candidate struct {
	K int
	// Eigengap is the drop from the K-th largest eigenvalue of A to the next, over
	// the largest. It is 0 for a K beyond the eigenvalues computed.
	Eigengap float64
	Verdict  Verdict
	Gap      float64
	// Margin estimates the room that the proof had to spare, as a share of the
	// largest row sum of |W|/m. It is 0 without a proof of uniqueness.
	Margin float64
}

// ChooseK is Cluster for a caller who does not know k. It shortlists values from
// 2 up by their eigengaps, adds the number of communities that label propagation
// finds, and prefers the one that certifies with the widest margin; failing any,
// the widest eigengap. It returns the result for that k, and the candidates,
// best first.
//
// The choice is a heuristic. The result's verdict holds for its k alone.
func ChooseK(ctx context.Context, w linalg.Matrix, opts Options) (*Result, []Candidate, error) {
	start := time.Now()
	in, err := newInput(w, 1, opts)
	if err != nil {
		return nil, nil, err
	}
	if _, err := newPlan(len(in.mass), in.src.Edges, 1, in.opts); err != nil {
		return nil, nil, err
	}
	ctx = in.limit(ctx, start)
	c := &chooser{input: in, g: in.src.Graph(), start: start}
	if err := c.tryShortlist(ctx); err != nil {
		return nil, nil, err
	}
	c.rank()
	candidates := make([]Candidate, len(c.trials))
	for i, t := range c.trials {
		candidates[i] = t.Candidate
	}
	winner := c.trials[0]
	if opts.Method != ADMM && !opts.KeepDual && (winner.Verdict == Optimal || ctx.Err() != nil) {
		return winner.result, candidates, nil
	}
	r, err := in.newRun(winner.K, c.g, start)
	if err != nil {
		return nil, nil, err
	}
	r.best = winner.best
	if err := r.solve(ctx); err != nil {
		return nil, nil, err
	}
	res, err := r.result(r.best)
	return res, candidates, err
}

type chooser struct {
	*input
	g      *graph.Graph
	start  time.Time
	gaps   []float64 // gaps[k] is the eigengap at k
	trials []trial
}

type trial struct {
	Candidate
	best   search.Clustering
	result *Result
}

func (c *chooser) tryShortlist(ctx context.Context) error {
	n := c.g.Len()
	natural := min(max(search.CountCommunities(ctx, c.g, c.opts.Seed), 2), n)
	if err := c.try(ctx, natural); err != nil {
		return err
	}
	// Many proved clusters need no second opinion from a few costly eigenvalues.
	if n < 3 || n > AutoADMMNodes && natural > maxIterativeK && c.trials[0].Margin > 0 {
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
	quick := *c.input
	quick.opts.Method, quick.opts.KeepDual = Quick, false
	r, err := quick.newRun(k, c.g, c.start)
	if err != nil {
		return err
	}
	r.shallow, r.prover.Margins = true, true
	if err := r.solve(ctx); err != nil {
		return err
	}
	res, err := r.result(r.best)
	if err != nil {
		return err
	}
	c.trials = append(c.trials, trial{Candidate{K: k, Verdict: res.Verdict, Gap: res.Gap, Margin: r.bound.Margin}, r.best, res})
	return nil
}

// findGaps computes the eigengaps, as far as time and memory allow.
func (c *chooser) findGaps(ctx context.Context) error {
	n := c.g.Len()
	count := min(max(n/2, 2), maxDenseK) + 1
	if n > AutoADMMNodes {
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
	n, ws := c.g.Len(), linalg.NewWorkspace(c.opts.Threads)
	quick := c.opts
	quick.Method, quick.KeepDual = Quick, false
	if p, err := newPlan(n, c.src.Edges, 1, quick); err == nil && p.decompose {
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
		if p, err := newPlan(n, c.src.Edges, count, quick); err == nil && p.embed {
			pairs, err := eig.Largest(ctx, a, count, eig.IterativeSettings{Tol: 1e-3, MaxIter: 60, Seed: c.opts.Seed, Workspace: ws})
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
