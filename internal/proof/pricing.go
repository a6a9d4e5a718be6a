package proof

import (
	"context"
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/eig"
	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// A pricer finds multipliers for the size limits. It maximises Tr(AX) over
// X = VVᵀ with a thin V, under the rows' inequalities and X ⪯ I, by the augmented
// Lagrangian method. Under assign-all, V is what X has beside s.
//
// Gradient steps on the multipliers alone would meet a network's hundreds of
// small groups a few eigenvectors at a time. V covers them all at once. Nothing
// here needs to converge: any multipliers give a true bound.
type pricer struct {
	*penalized // holds the multipliers that go with the last V
	ctx        context.Context
	width      int
	// A multiplier is its anchor plus a stiffness times the row's mass and excess.
	anchor                     multipliers
	yStiff, lowStiff, topStiff float64
	// ceiling does the same for X ⪯ I; it is nil where V is too thin for that.
	ceiling, ceilingAnchor *linalg.Dense
	solver                 *eig.Solver
	// What s adds to each P_ij, and to each row's count of nodes.
	base, baseCount float64
	penalties       []float64
}

const (
	// A row that is over its limit by all of it pays this share of A's norm.
	stiffness = 0.1
	// The stiffness doubles at most this often.
	maxRaises = 4
	// The anchors move after this many steps.
	roundSteps = 20
	// Past this width X ⪯ I is given up, and with it any need for k columns.
	maxPricingWidth, thinPricingWidth = 32, 16
	// A step of pricing costs about this many steps of a filter.
	pricingCost = 2
	// See limitsBite.
	maxEvasion = 20
)

// SpectralLimited returns the spectral bound with multipliers for the size limits.
// If decompose is set it ends with a full decomposition, and nothing is random.
// Otherwise it makes no n×n array, and no n×k array unless embed is set.
func (p *Prover) SpectralLimited(ctx context.Context, labels []int32, target Target, decompose, embed bool) Bound {
	if !p.limitsBite() {
		return none()
	}
	m, v := p.price(ctx, labels, target)
	if v == nil {
		return none()
	}
	b, err := p.penalize(ctx, m)
	if err != nil {
		return none()
	}
	if decompose {
		return b.boundDensely(ctx)
	}
	n, priced := v.Dims()
	width := blockWidth(p.K)
	if !embed && width > priced || 2*width > n {
		return b.withoutPairs().bound(ctx, target)
	}
	start := p.noise(width)
	for i := range n {
		kernel.Axpy(start.Row(i), 1, v.Row(i)[:min(priced, width)])
	}
	s, err := b.newSubspace(ctx, start)
	if err != nil {
		return none()
	}
	if hopeful, err := s.refine(ctx, target, p.affordable(target, width)); err != nil || !hopeful {
		return none()
	}
	return s.bound(ctx, target)
}

func (b *penalized) boundDensely(ctx context.Context) Bound {
	n := len(b.roots)
	solver := eig.NewSolver(n, b.ws)
	b.writeTo(solver.Input())
	values, err := solver.Values(ctx, solver.Input())
	if err != nil {
		return none()
	}
	return b.bound(graph.Sum(values[n-b.count:]))
}

// limitsBite reports whether multipliers can be expected to gain anything. With
// uneven masses, X can meet a least size by leaning a little towards the light
// nodes everywhere, which only X ≥ 0 would forbid. That costs next to nothing
// where the least size is small beside the spread of u.
func (p *Prover) limitsBite() bool {
	if p.MaxSize > 0 || p.MinSize <= 1 {
		return p.MaxSize > 0
	}
	nodes, total, squares := 0.0, graph.Sum(p.g.Mass), 0.0
	for i, mass := range p.g.Mass {
		count := float64(p.given.CountOf(i))
		nodes, squares = nodes+count, squares+count*count/mass
	}
	least := float64(p.MinSize)
	return squares*total/nodes-nodes < maxEvasion*least*least
}

// price returns multipliers and their V, or a nil V if they will miss the goal.
func (p *Prover) price(ctx context.Context, labels []int32, target Target) (multipliers, *linalg.Dense) {
	pr, err := p.newPricer(ctx)
	if err != nil || pr.count == 0 || !(pr.norm > 0) {
		return multipliers{}, nil
	}
	v := p.clusterBlock(labels, pr.width)
	pr.removeRoots(v)
	offset := 0.0
	if p.AssignAll {
		offset = pr.base * kernel.Dot(pr.imageOfRoots(), p.roots)
	}
	c, last, raises := newClimber(flat(v), 1/(4*pr.norm)), math.Inf(-1), 0
	for steps := p.affordable(target, pricingCost*pr.width); steps > 0 && ctx.Err() == nil; steps -= roundSteps {
		pr.moveAnchors()
		pr.stir(v)
		// The height estimates the best bound that any multipliers give.
		estimate := offset + c.climb(pr.height, roundSteps)
		if math.Abs(estimate-last) <= target.slack(estimate)/settledParts {
			if !target.isWorth(estimate) {
				return multipliers{}, nil
			}
			break
		}
		// A falling height says that the multipliers are still on their way up.
		if estimate < last && raises < maxRaises {
			pr.yStiff, pr.lowStiff, pr.topStiff, raises = 2*pr.yStiff, 2*pr.lowStiff, 2*pr.topStiff, raises+1
		}
		last = estimate
	}
	return pr.multipliers, v
}

// The multipliers settle later than the height does, so that must be this much
// steadier than the bound needs to be.
const settledParts = 20

func pricingWidth(k int) int {
	if blockWidth(k) > maxPricingWidth {
		return thinPricingWidth
	}
	return blockWidth(k)
}

// PricingMemory returns the bytes that SpectralLimited needs for its multipliers.
func PricingMemory(n, k int) float64 {
	const blocks, vectors = 5 + 2*climberMemory + 4, 32
	return 8 * float64(n) * float64(blocks*pricingWidth(k)+vectors)
}

func (p *Prover) newPricer(ctx context.Context) (*pricer, error) {
	n := p.g.Len()
	vectorIf := func(needed bool) []float64 {
		if needed {
			return make([]float64, n)
		}
		return nil
	}
	fresh := func() multipliers {
		return multipliers{y: vectorIf(!p.AssignAll), low: vectorIf(p.MinSize > 1), high: vectorIf(p.MaxSize > 0)}
	}
	b, err := p.newPenalized(fresh())
	if err != nil {
		return nil, err
	}
	b.norm = p.ownRadius(ctx)
	pr := &pricer{penalized: b, ctx: ctx, width: pricingWidth(p.K), anchor: fresh(), penalties: make([]float64, n)}
	if pr.width > p.K {
		pr.ceiling, pr.ceilingAnchor = linalg.NewDense(pr.width, pr.width, nil), linalg.NewDense(pr.width, pr.width, nil)
		pr.solver = eig.NewSolver(pr.width, p.ws)
	}
	total, nodes := graph.Sum(p.g.Mass), kernel.Dot(b.left.Row(countRow), p.roots)
	if p.AssignAll {
		pr.base, pr.baseCount = 1/total, nodes/total
	}
	// These make each excess relative, and weigh it by the node's share of X.
	mean, scale, size := total/nodes, stiffness*b.norm, float64(p.MinSize)
	if p.MinSize <= 1 {
		size = min(float64(p.MaxSize), nodes/float64(p.K))
	}
	pr.yStiff, pr.lowStiff, pr.topStiff = scale/(2*mean*size), scale*mean/size, scale*mean/float64(max(p.MaxSize, 1))
	return pr, nil
}

func (pr *pricer) moveAnchors() {
	copy(pr.anchor.y, pr.y)
	copy(pr.anchor.low, pr.low)
	copy(pr.anchor.high, pr.high)
	if pr.ceiling != nil {
		pr.ceilingAnchor.CopyFrom(pr.ceiling)
	}
}

// stir adds a little noise to v. Its idle columns shrink to nothing, and could
// not otherwise grow again when the multipliers free a new direction.
func (pr *pricer) stir(v *linalg.Dense) {
	const size = 1e-3
	noise := flat(pr.noise(pr.width))
	kernel.Axpy(flat(v), size/length(noise), noise)
	pr.removeRoots(v)
}

// removeRoots makes v's columns orthogonal to s, under assign-all.
func (pr *pricer) removeRoots(v *linalg.Dense) {
	if !pr.AssignAll {
		return
	}
	s, along := linalg.NewDense(1, len(pr.roots), pr.roots), linalg.NewDense(1, pr.width, nil)
	pr.ws.Gemm(along, 1, s, linalg.NoTrans, v, linalg.NoTrans, 0)
	pr.ws.Gemm(v, -pr.base, s, linalg.Trans, along, linalg.NoTrans, 1)
}

// height is the augmented Lagrangian, on the sphere where X has the right trace.
func (pr *pricer) height(x, gradient []float64) float64 {
	n, trace := len(pr.roots), float64(pr.count)
	kernel.Scale(x, math.Sqrt(trace)/length(x), x)
	v, g := linalg.NewDense(n, pr.width, x), linalg.NewDense(n, pr.width, gradient)
	pr.a.Apply(pr.ws, g, v)
	height := kernel.Dot(x, gradient) - pr.priceRows(g, v)
	pr.addLowRank(g, v)
	if pr.ceiling != nil {
		height -= pr.priceCeiling(g, v)
	}
	pr.removeRoots(g)
	kernel.Axpy(gradient, -kernel.Dot(x, gradient)/trace, x)
	kernel.Scale(gradient, 2, gradient)
	return height
}

// priceRows sets the rows' multipliers, adds δ·v to g, and returns their penalty.
func (pr *pricer) priceRows(g, v *linalg.Dense) float64 {
	sums := linalg.NewDense(priceRow, pr.width, nil)
	pr.ws.Gemm(sums, 1, pr.left.View(0, 0, priceRow, len(pr.roots)), linalg.NoTrans, v, linalg.NoTrans, 0)
	byMass, byCount := sums.Row(rootRow), sums.Row(countRow)
	pr.eachNode(func(i int) {
		row, mass, penalty := v.Row(i), pr.g.Mass[i], 0.0
		set := func(multiplier, anchor []float64, stiff, excess float64) float64 {
			multiplier[i] = higher(anchor[i]+stiff*mass*excess, 0)
			if multiplier[i] == anchor[i] {
				return multiplier[i] * excess
			}
			return (multiplier[i]*multiplier[i] - anchor[i]*anchor[i]) / (2 * stiff * mass)
		}
		own, count := kernel.Dot(row, row)/mass+pr.base, kernel.Dot(row, byCount)/pr.roots[i]+pr.baseCount
		if pr.y != nil {
			penalty += 2 * set(pr.y, pr.anchor.y, pr.yStiff, kernel.Dot(row, byMass)/pr.roots[i]-1)
		}
		if pr.low != nil {
			penalty += set(pr.low, pr.anchor.low, pr.lowStiff, float64(pr.MinSize)*own-count)
		}
		if pr.high != nil {
			penalty += set(pr.high, pr.anchor.high, pr.topStiff, count-float64(pr.MaxSize)*own)
		}
		pr.penalties[i] = penalty
		if pr.charge(i); pr.diagonal[i] != 0 {
			kernel.Axpy(g.Row(i), pr.diagonal[i], row)
		}
	})
	return graph.Sum(pr.penalties)
}

// priceCeiling does the same for VᵀV ⪯ I.
func (pr *pricer) priceCeiling(g, v *linalg.Dense) float64 {
	m, stiff := pr.ceilingAnchor.Clone(), pr.norm/2
	pr.ws.Gemm(m, stiff, v, linalg.Trans, v, linalg.NoTrans, 1)
	for r := range pr.width {
		m.Row(r)[r] -= stiff
	}
	m.MirrorLower()
	values, err := pr.solver.Values(pr.ctx, m)
	if err != nil {
		return math.Inf(1)
	}
	values = slices.DeleteFunc(slices.Clone(values), func(value float64) bool { return value <= 0 })
	penalty := (kernel.Dot(values, values) - kernel.Dot(flat(pr.ceilingAnchor), flat(pr.ceilingAnchor))) / (2 * stiff)
	if pr.ceiling.Zero(); len(values) == 0 {
		return penalty
	}
	vectors, err := pr.solver.Vectors(pr.ctx, len(values))
	if err != nil {
		return math.Inf(1)
	}
	scaled := vectors.Clone()
	for r := range pr.width {
		for at, value := range values {
			scaled.Row(r)[at] *= value
		}
	}
	pr.ws.Gemm(pr.ceiling, 1, scaled, linalg.NoTrans, vectors, linalg.Trans, 0)
	pr.ws.Gemm(g, -1, v, linalg.NoTrans, pr.ceiling, linalg.NoTrans, 1)
	return penalty
}
