package solve

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/compute/parallel"
	"github.com/sdpcluster/sdpcluster/internal/measure"
	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/internal/search"
	"github.com/sdpcluster/sdpcluster/internal/search/centroid"
	"github.com/sdpcluster/sdpcluster/internal/search/connected"
)

// preferProofs is the rule for dense cores. It surveys the widest eigengaps and
// the count that label propagation gives, and prefers the proof with the widest
// margin; failing any, the widest eigengap.
func (c *chooser) preferProofs(ctx context.Context) (order []int, err error) {
	g := c.in.Similarities(c.set.Threads)
	natural, _ := c.naturalCount(ctx, g)
	if err := c.survey(ctx, natural, inSurvey); err != nil {
		return nil, err
	}
	if g.Len() < 3 || c.areMany(natural) && c.hasProof() {
		return []int{natural}, nil
	}
	if err := c.readSpectrumToAGap(ctx, g); err != nil {
		return nil, err
	}
	widest := c.ranked(len(c.spectrum), c.eigengap)
	for _, k := range widest[:min(len(widest), shortlistSize)] {
		if k != natural && ctx.Err() == nil {
			if err := c.survey(ctx, k, inSurvey); err != nil {
				return nil, err
			}
		}
	}
	merit := func(t Candidate) float64 {
		if len(widest) > 0 && t.K < len(c.spectrum) && c.eigengap(t.K) < contenderShare*c.eigengap(widest[0]) {
			return 0
		}
		return t.Margin
	}
	slices.SortFunc(c.tried, func(a, b Candidate) int {
		return cmp.Or(cmp.Compare(merit(b), merit(a)), cmp.Compare(c.eigengap(b.K), c.eigengap(a.K)), cmp.Compare(a.K, b.K))
	})
	for _, t := range c.tried {
		order = append(order, t.K)
	}
	return order, nil
}

// areMany reports whether the eigengaps around k cost far more than a proof of k clusters, which then needs no second opinion.
func (c *chooser) areMany(k int) bool {
	return k > maxIterativeK && c.in.Len() > everyCertificateNodes && !c.isRange()
}

// hasProof reports whether the first k that was surveyed has a certificate with room to spare.
func (c *chooser) hasProof() bool { return len(c.tried) > 0 && c.tried[0].Margin > 0 }

// naturalCount is the count that label propagation gives, brought within the range.
func (c *chooser) naturalCount(ctx context.Context, g *graph.Graph) (count int, labels []int32) {
	count, labels = search.CountCommunities(ctx, g, c.set.Seed)
	return c.within(max(count, 2)), labels
}

func (c *chooser) within(k int) int { return min(max(k, c.least), c.most) }

// preferSharpGaps is the rule for graphs that nearly fall apart, as neighbour
// graphs do. With μ the normalised Laplacian's eigenvalues, ascending, it prefers
// the highest ratio of μ[k+1] to the mean of those before. It returns nothing
// unless that is high, and more than crumbs come off at it.
func (c *chooser) preferSharpGaps(ctx context.Context) (order []int, err error) {
	if ctx.Err() != nil {
		return nil, nil
	}
	g := c.in.Similarities(c.set.Threads)
	// Each crumb's eigenvalue of 0 lowers the mean, so that with several every ratio is high.
	if sizes := measure.ComponentSizes(g, g.Len()); len(sizes) >= sharpRatio && lopsided(sizes) {
		return nil, nil
	}
	if g.Len() > unpatchedNodes {
		if g, err = c.patches(ctx, g, patchCount); err != nil || g == nil {
			return nil, err
		}
	}
	if err := c.readSpectrum(ctx, byDegree(g, 0), c.reach(g)); err != nil {
		return nil, err
	}
	ratio := func(k int) float64 {
		return (1 - c.spectrum[k]) / (max(1-graph.Sum(c.spectrum[:k])/float64(k), 0) + ratioFloor)
	}
	order = c.ranked(len(c.spectrum), ratio)
	for at, k := range order[:min(len(order), shortlistSize)] {
		if ratio(k) < sharpRatio || ctx.Err() != nil {
			break
		}
		if labels := c.sketch(ctx, k); labels != nil && !lopsided(clusterSizes(labels, k)) {
			return order[at:], nil
		}
	}
	return nil, nil
}

func clusterSizes(labels []int32, k int) []int {
	groups, sizes := graph.GroupBy(labels, k), make([]int, k)
	for q := range sizes {
		sizes[q] = len(groups.Members(q))
	}
	return sizes
}

// lopsided sorts two or more sizes, and reports whether one dwarfs each of the others.
func lopsided(sizes []int) bool {
	slices.Sort(sizes)
	return sizes[len(sizes)-1]/crumbsPerGiant >= sizes[len(sizes)-2]
}

// preferCommunities is the rule for networks. Among the k whose clusters have most
// of the best modularity, it prefers the widest eigengap. Modularity alone merges
// clusters that are many and clear, and the eigengap alone stops at the first split.
// On a large network the eigengaps cost much, and say little unless the clusters are even.
// There it takes the least k that has nearly all the modularity.
func (c *chooser) preferCommunities(ctx context.Context) ([]int, error) {
	p, communities := c.set.communities.problem(c.set), c.set.communities.find(ctx, c.set)
	if ctx.Err() != nil && slices.Max(communities) > 0 {
		return c.inHaste(communities), nil
	}
	g, plain := p.Graph(), byDegree(p.Graph(), 0)
	best := modularity(plain, communities)
	whole := slices.Max(communities) == 0 || best <= 0 && len(measure.ComponentSizes(g, g.Len())) == 1
	if whole && !c.isRange() && c.in.Check(c.rules(1)) == nil {
		return []int{1}, nil
	}
	top, even := int(slices.Max(communities))+1, areEven(communities)
	if !even {
		top = connected.Fewest(ctx, p, communities, largeModularityShare)
	}
	// Modularity prefers to merge clusters that are very many, if only slightly.
	natural, labels := c.naturalCount(ctx, g)
	if top = c.within(max(top, 2)); ctx.Err() == nil && natural > top && areEven(labels) && modularity(plain, labels) >= nearlyBestModularity*best {
		top, even = natural, true
	}
	if !even && g.Len() > eigengapNodes || ctx.Err() != nil {
		return []int{top}, nil
	}
	if even && c.areMany(top) && top <= mostPatchedK(g) {
		if err := c.survey(ctx, top, atAGlance); err != nil || c.hasProof() {
			return []int{top}, err
		}
		c.tried = nil
	}
	if err := c.readSpectrumAround(ctx, g, top); err != nil {
		return nil, err
	}
	// Gaps narrow as k grows, even at random.
	order := c.ranked(len(c.spectrum), func(k int) float64 { return c.eigengap(k) * math.Sqrt(float64(k)) })
	for at, k := range order {
		if ctx.Err() == nil && modularity(plain, c.sketch(ctx, k)) >= modularityShare*best {
			return order[at:], nil
		}
	}
	if ctx.Err() != nil {
		return c.inHaste(communities), nil
	}
	return []int{top}, nil
}

// inHaste returns a k for a run that has no time to choose one. It counts the communities of at
// least half the mean size, up to the root of the nodes: more are crumbs that the search had yet to merge.
func (c *chooser) inHaste(communities []int32) []int {
	n, k := len(communities), int(slices.Max(communities))+1
	large := slices.DeleteFunc(clusterSizes(communities, k), func(size int) bool { return size < n/(2*k) })
	return []int{c.within(max(min(len(large), int(math.Sqrt(float64(n)))), 2))}
}

// areEven reports whether clusters are of like sizes, as a real network's never are.
func areEven(labels []int32) bool {
	k, squares := int(slices.Max(labels))+1, 0.0
	for _, size := range clusterSizes(labels, k) {
		squares += float64(size) * float64(size)
	}
	return squares*float64(k) <= evenSpread*float64(len(labels))*float64(len(labels))
}

// readSpectrumAround reads the eigengaps of a network that has about k communities.
// It reads none if k is too high.
func (c *chooser) readSpectrumAround(ctx context.Context, g *graph.Graph, k int) error {
	if reach := c.reach(g); k <= reach {
		// With the mean degree added to each mass, what hangs on by a few edges has no large eigenvalue.
		return c.readSpectrum(ctx, byDegree(g, 1), min(reach, pastBestModularity*k))
	}
	if c.spectrum = nil; k > mostPatchedK(g) {
		return nil
	}
	// With about two patches to a community, the spectrum keeps their gap.
	patches, err := c.patches(ctx, g, 2*k)
	if err != nil || patches == nil || !c.roomFor(patches, 1).decompose {
		return err
	}
	return c.readSpectrum(ctx, byDegree(patches, 0), 3*k/2)
}

func mostPatchedK(g *graph.Graph) int { return min(g.Len(), unpatchedNodes) / 2 }

// byDegree returns g with each node's mass its degree plus a multiple of the mean degree.
func byDegree(g *graph.Graph, multiple float64) *graph.Graph {
	weighed := *g
	weighed.Mass = graph.Degrees(g.Len(), g.Row)
	for i, loop := range g.Loop {
		weighed.Mass[i] += loop
	}
	mean := cmp.Or(graph.Sum(weighed.Mass)/float64(g.Len()), 1)
	for i, degree := range weighed.Mass {
		// A mass must be positive, even without an edge.
		weighed.Mass[i] = max(degree+multiple*mean, 1e-12*mean)
	}
	return &weighed
}

// modularity returns Newman's for a graph whose masses are its degrees, or −1 without labels.
func modularity(g *graph.Graph, labels []int32) (sum float64) {
	if labels == nil {
		return -1
	}
	k := slices.Max(labels) + 1
	inner, volume, total := make([]float64, k), make([]float64, k), graph.Sum(g.Mass)
	g.Totals(labels, inner, volume)
	for q := range inner {
		sum += inner[q]/total - (volume[q]/total)*(volume[q]/total)
	}
	return sum
}

// sketch returns the labels from one start of the search, or nil if it finds none that are allowed.
func (c *chooser) sketch(ctx context.Context, k int) []int32 {
	rules := c.rules(k)
	if c.in.Check(rules) != nil {
		return nil
	}
	p := c.in.Pose(rules, c.set.Threads).Problem
	if c.set.Connected && rules.AssignAll {
		if labels := connected.Search(ctx, p, c.set.communities.find(ctx, c.set), c.set.Seed, parallel.NewPool(c.set.Threads)); p.Allows(labels) == nil {
			return labels
		}
	}
	return c.guess(ctx, p)
}

func (c *chooser) guess(ctx context.Context, p problem.Problem) []int32 {
	return search.New(p, c.set.Seed, parallel.NewPool(c.set.Threads)).Guess(ctx).Labels
}

// preferElbows is the rule for k-means. It prefers the k at which the sum of
// squares falls by the highest multiple of any later fall.
func (c *chooser) preferElbows(ctx context.Context) ([]int, error) {
	n := c.in.Groups()
	most := min(max(int(math.Sqrt(float64(n))), 3), maxElbowK)
	if c.isRange() {
		most = c.most
	}
	most = min(most+elbowLookahead, n)
	squares, err := c.sumsOfSquares(ctx, most)
	fall := func(k int) float64 { return max(squares[k-1]-squares[k], 0) }
	return c.ranked(max(len(squares)-elbowLookahead, min(len(squares), 3)), func(k int) float64 {
		later := 0.0
		for j := k + 1; j < len(squares); j++ {
			later = max(later, fall(j))
		}
		return fall(k) / max(later, 1e-30*squares[1], math.SmallestNonzeroFloat64)
	}), err
}

// sumsOfSquares returns rough ones, indexed by k from 1 to most, and reads the spectrum.
func (c *chooser) sumsOfSquares(ctx context.Context, most int) ([]float64, error) {
	if items := c.in.Items(); items.Columns() > 0 {
		squares := centroid.Profile(ctx, items, most, c.set.Seed, parallel.NewPool(c.set.Threads))
		scatter, err := scatterOf(ctx, items, 1, c.set)
		c.spectrum = scatter.Leading()
		return squares, err
	}
	squares, p := []float64{0}, c.in.Pose(problem.Rules{Objective: problem.Ratio(1, true)}, c.set.Threads).Problem
	p.Apart = nil
	for p.K = 1; p.K <= most && ctx.Err() == nil; p.K++ {
		squares = append(squares, -p.Value(c.guess(ctx, p)))
	}
	gram := c.in.Similarities(c.set.Threads)
	return squares, c.readSpectrum(ctx, gram, min(c.reach(gram), most))
}
