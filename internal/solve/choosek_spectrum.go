package solve

import (
	"context"
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/eig"
	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// roomFor returns what memory allows on g, with k vectors.
func (c *chooser) roomFor(g *graph.Graph, k int) room {
	set := c.set
	set.Method, set.KeepDual, set.Claim = Quick, false, nil
	p, _ := newRoom(problem.Shape{Nodes: g.Len(), Edges: len(g.Cols), Rules: problem.Rules{Objective: problem.Ratio(k, false)}}, set) // After an error it allows nothing.
	return p
}

// reach returns the highest k at which an eigengap of g can be had.
func (c *chooser) reach(g *graph.Graph) int {
	n := g.Len()
	if c.roomFor(g, 1).decompose {
		return min(max(min(n/2, maxDenseK), c.Most, 2), n-1)
	}
	k := min(maxIterativeK, n-1)
	for k > 0 && !c.roomFor(g, k+1).embed {
		k /= 2
	}
	return k
}

// readSpectrum computes the eigenvalues of g that give the eigengaps up to k,
// which is within reach. It leaves none if ctx ends.
func (c *chooser) readSpectrum(ctx context.Context, g *graph.Graph, k int) error {
	if c.spectrum = nil; k < 2 || ctx.Err() != nil {
		return nil
	}
	values, err := c.leadingValues(ctx, g, k+1)
	if ctx.Err() != nil {
		return nil
	}
	slices.Reverse(values)
	c.spectrum = values
	return err
}

// readSpectrumToAGap reads the eigengaps within reach, but on a large graph the first few may be
// enough. If those are all narrow it may have more clusters, which a graph of patches then shows.
func (c *chooser) readSpectrumToAGap(ctx context.Context, g *graph.Graph) error {
	reach := c.reach(g)
	if g.Len() > sparseFirstNodes && reach > maxIterativeK && !c.isRange() {
		if err := c.readSpectrum(ctx, g, maxIterativeK); err != nil || c.hasWidestGap() {
			return err
		}
	}
	if err := c.readSpectrum(ctx, g, reach); err != nil || g.Len() <= decomposingNodes || c.widestGap() > narrowEigengap || ctx.Err() != nil {
		return err
	}
	patches, err := c.patches(ctx, g, patchCount)
	if err != nil || patches == nil {
		return err
	}
	own := c.spectrum
	if err = c.readSpectrum(ctx, patches, c.reach(patches)); c.widestGap() < wideEigengap {
		c.spectrum = own
	}
	return err
}

// hasWidestGap reports whether the eigenvalues that are left unread have no room, above 0, for a wider one.
func (c *chooser) hasWidestGap() bool {
	return len(c.spectrum) > 0 && c.widestGap()*math.Abs(c.spectrum[0]) > math.Abs(c.spectrum[len(c.spectrum)-1])
}

// widestGap returns that of the eigengaps from k = 2 on.
func (c *chooser) widestGap() (widest float64) {
	for k := 2; k < len(c.spectrum); k++ {
		widest = max(widest, c.eigengap(k))
	}
	return widest
}

// leadingValues returns count of the largest eigenvalues, ascending.
func (c *chooser) leadingValues(ctx context.Context, g *graph.Graph, count int) ([]float64, error) {
	a, err := g.Rounded().Operator()
	if err != nil {
		return nil, err
	}
	n, ws := g.Len(), linalg.NewWorkspace(c.set.Threads)
	few := n > sparseFirstNodes && count <= maxIterativeK+1 && c.roomFor(g, count).embed
	if few || !c.roomFor(g, 1).decompose {
		pairs, err := eig.Largest(ctx, a, count, eig.IterativeSettings{Tol: 1e-3, MaxIter: 60, Seed: c.set.Seed, Workspace: ws})
		return pairs.Values, err
	}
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

// patches returns the graph whose nodes are count small clusters of g, or nil if ctx ends.
func (c *chooser) patches(ctx context.Context, g *graph.Graph, count int) (*graph.Graph, error) {
	labels := c.guess(ctx, problem.Problem{Weights: g, Rules: problem.Rules{Objective: problem.Ratio(count, true)}})
	if ctx.Err() != nil {
		return nil, nil
	}
	g = g.Contract(labels, count)
	// The eigensolvers need sorted rows, which a contraction lacks.
	var entries []linalg.Entry
	for i, loop := range g.Loop {
		entries = append(entries, linalg.Entry{Row: i, Col: i, Value: loop})
		cols, weights := g.Row(i)
		for e, j := range cols {
			if int(j) < i {
				entries = append(entries, linalg.Entry{Row: i, Col: int(j), Value: weights[e]})
			}
		}
	}
	w, err := linalg.NewSparse(count, entries)
	if err != nil {
		return nil, err
	}
	return graph.NewSource(w, g.Mass, 0).Graph(), nil
}

// eigengap returns the drop from the k-th eigenvalue to the next, over the
// largest; or 0 if they are not known.
func (c *chooser) eigengap(k int) float64 {
	if k >= len(c.spectrum) || c.spectrum[0] == 0 {
		return 0
	}
	// Rounding makes equal gaps tie, so that the smaller k wins.
	return math.Round((c.spectrum[k-1]-c.spectrum[k])/math.Abs(c.spectrum[0])*1e9) / 1e9
}
