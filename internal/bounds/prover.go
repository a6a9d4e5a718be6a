package bounds

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/sdpcluster/sdpcluster/internal/compute/parallel"
	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/internal/relax/model"
	"github.com/sdpcluster/sdpcluster/kkt"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// A Kind names the argument behind a bound.
type Kind int

// The kinds of bound.
const (
	RowSums Kind = iota
	Spectral
	Additive
	WaterFilling
	Refined
	FromADMM
	Relaxation
	BranchAndCut
	Resumed
	Subsets
	Edges
	LowRank
)

// A Bound is at least the value of every clustering.
type Bound struct {
	Value float64
	Kind  Kind
	// Unique says that the clustering offered is the only optimum.
	Unique bool
	// Random says that the bound rests on a random start; see Prover.Risk.
	Random bool
	// Refuted says that the clustering offered has no certificate at all.
	Refuted bool
	// Margin estimates how much of the row norm a unique proof had to spare. It is
	// set only if Settings.Margins is.
	Margin float64
	// Dual gives this bound or a lower one. It is set only if Settings.Duals is.
	Dual *kkt.Dual
	// Limits goes with Dual, if the bound rests on the size limits.
	Limits *Limits
	// Leaf stands in the place of both, in memory linear in the edges. See Settings.Leaves.
	Leaf *model.Multipliers
}

// none is the bound that says nothing.
func none() Bound { return Bound{Value: math.Inf(1)} }

// Beats reports whether b says more than other.
func (b Bound) Beats(other Bound) bool {
	if b.Unique != other.Unique {
		return b.Unique
	}
	return b.Value < other.Value
}

// Settings configure a Prover.
type Settings struct {
	Seed uint64
	// Duals asks for each bound's dual solution, an n×n matrix.
	Duals bool
	// Leaves asks for a Leaf instead, from the row sums, the sparse certificates and FromLowRank.
	Leaves bool
	// Margins asks for each proof's margin.
	Margins bool
	// Tolerance is the relative gap at which a bound needs no improving.
	Tolerance float64
	// Thorough is for small graphs: Dense then starts with the additive certificate,
	// and fills more exactly.
	Thorough bool
	// BlockMemory is the most bytes that Blocks may spend on dense blocks.
	BlockMemory float64
}

// A Prover finds bounds for one problem. Methods that find none, or whose
// context ends, return an infinite bound.
type Prover struct {
	Settings
	problem.Rules
	given   problem.Problem
	g       *graph.Graph
	roots   []float64
	rowNorm float64 // max_i Σ_j |W_ij|/m_i, which scales every allowance for rounding
	pool    *parallel.Pool
	ws      *linalg.Workspace
	rng     *rand.Rand

	attempts  int           // random bounds drawn so far
	aRadius   float64       // found on demand
	a         linalg.Matrix // made on demand
	lastFixed *fixedPart    // the latest
	scratch   *denseScratch // made on demand
}

// New returns a prover for the given problem.
func New(given problem.Problem, settings Settings, pool *parallel.Pool, ws *linalg.Workspace) *Prover {
	g := given.Graph()
	p := &Prover{Settings: settings, Rules: given.Rules, given: given, g: g, roots: g.Roots(), pool: pool, ws: ws, rng: rand.New(rand.NewPCG(settings.Seed, 0x9400f))}
	for i, mass := range g.Mass {
		sum := math.Abs(g.Loop[i])
		_, weights := g.Row(i)
		for _, w := range weights {
			sum += math.Abs(w)
		}
		p.rowNorm = max(p.rowNorm, sum/mass)
	}
	return p
}

const epsilon = 0x1p-52

// allowance covers the rounding in τ or in an eigenvalue, at the given row norm.
func (p *Prover) allowance(rowNorm float64) float64 {
	return 32 * float64(p.g.Len()+8) * epsilon * rowNorm
}

// Noise returns the most by which rounding alone lifts a bound.
func (p *Prover) Noise() float64 { return 4 * float64(p.K) * p.allowance(p.rowNorm) }

// Release drops the arrays that are made on demand.
func (p *Prover) Release() { p.a, p.scratch = nil, nil }

// operator returns A.
func (p *Prover) operator() (linalg.Matrix, error) {
	if p.a == nil {
		a, err := p.g.Operator()
		if err != nil {
			return nil, err
		}
		p.a = a
	}
	return p.a, nil
}

// ownRadius bounds the norm of A.
func (p *Prover) ownRadius(ctx context.Context) float64 {
	if p.aRadius == 0 || math.IsInf(p.aRadius, 1) {
		p.aRadius = p.radius(ctx, p.g)
	}
	return p.aRadius
}

// eachSpan calls do for ranges that make up 0 to n-1, in parallel.
func (p *Prover) eachSpan(do func(lo, hi int)) {
	n := p.g.Len()
	rows := max(64, n/256)
	p.pool.For((n+rows-1)/rows, func(part, _ int) { do(part*rows, min(n, (part+1)*rows)) })
}

// eachNode calls do for 0 to n-1, in parallel.
func (p *Prover) eachNode(do func(i int)) {
	p.eachSpan(func(lo, hi int) {
		for i := lo; i < hi; i++ {
			do(i)
		}
	})
}

// Only returns the proof for a problem that has just one clustering: k = n, or
// k = 1 with every node assigned.
func (p *Prover) Only(ctx context.Context, labels []int32) Bound {
	f := p.fixedBy(labels)
	b := Bound{Value: f.value, Kind: Additive, Unique: true}
	if p.Leaves {
		b.Leaf = f.leaf(2*p.rowNorm + 1)
	} else if p.Duals {
		b.Dual = f.additiveDual(f.additiveTau(context.WithoutCancel(ctx), f.linksOf(f.g), p.rowNorm), 0)
	}
	return b
}
