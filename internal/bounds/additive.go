package bounds

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
)

// A fixedPart holds the numbers that one clustering fixes in every certificate for it, by
// complementary slackness. The package comment defines them.
type fixedPart struct {
	*Prover
	labels  []int32
	groups  graph.Groups // each cluster's members by rising level
	volume  []float64    // V
	density []float64    // δ
	level   []float64    // ℓ; 0 for an unassigned node
	value   float64
	// cancelLambda picks the Ξ towards unassigned nodes that leaves N = PAP.
	cancelLambda bool
}

// fixedBy returns the fixed part for the labels. It keeps the last, since several kinds of
// certificate in a row ask for the same.
func (p *Prover) fixedBy(labels []int32) *fixedPart {
	if p.lastFixed == nil || !slices.Equal(labels, p.lastFixed.labels) {
		p.lastFixed = p.measureFixedPart(slices.Clone(labels))
	}
	f := *p.lastFixed
	return &f
}

func (p *Prover) measureFixedPart(labels []int32) *fixedPart {
	g := p.g
	f := &fixedPart{
		Prover: p, labels: labels, groups: graph.GroupBy(labels, p.K),
		volume: make([]float64, p.K), density: make([]float64, p.K), level: make([]float64, g.Len()),
	}
	p.eachNode(func(i int) {
		if q := labels[i]; q != graph.Unassigned {
			f.level[i] = g.Loop[i] + g.Link(i, labels, q)
		}
	})
	for i, q := range labels {
		if q != graph.Unassigned {
			f.density[q] += f.level[i]
			f.volume[q] += g.Mass[i]
		}
	}
	p.pool.For(p.K, func(q, _ int) {
		f.density[q] /= f.volume[q]
		members := f.groups.Members(q)
		for _, i := range members {
			f.level[i] = (f.level[i]/g.Mass[i] - f.density[q]/2) / f.volume[q]
		}
		slices.SortFunc(members, func(a, b int32) int { return cmp.Or(cmp.Compare(f.level[a], f.level[b]), cmp.Compare(a, b)) })
	})
	f.value = graph.Sum(f.density)
	return f
}

// sparseFixedBy is fixedBy for the certificates that store no cover.
func (p *Prover) sparseFixedBy(labels []int32) *fixedPart {
	f := p.fixedBy(labels)
	f.cancelLambda = true
	return f
}

// lambda returns λ_i/s_i.
func (f *fixedPart) lambda(i int32, tau float64) float64 {
	if q := f.labels[i]; q != graph.Unassigned {
		return f.level[i] - tau/(2*f.volume[q])
	}
	return 0
}

// centredLevel returns (Pλ)_i/s_i.
func (f *fixedPart) centredLevel(i int32) float64 {
	if q := f.labels[i]; q != graph.Unassigned {
		return f.level[i] - f.density[q]/(2*f.volume[q])
	}
	return 0
}

// rowSum returns what r_it must be in a cover that needs no additive part.
func (f *fixedPart) rowSum(i int32, t int, tau float64) float64 {
	return f.lambda(i, tau)*f.volume[t] + (f.density[t]-tau)/2
}

// lambdaLimit returns the last τ that keeps λ nonnegative in cluster q.
func (f *fixedPart) lambdaLimit(q int) float64 {
	return 2 * f.volume[q] * f.level[f.groups.Members(q)[0]]
}

// spread returns how many times the row norm covers the terms of N, of which
// λuᵀ grows with the unassigned mass.
func (f *fixedPart) spread() float64 {
	unassigned, sum := 0.0, 0.0
	for _, i := range f.groups.Members(f.K) {
		unassigned += f.g.Mass[i]
	}
	for _, volume := range f.volume {
		sum += 1 / volume
	}
	return 1 + math.Sqrt(unassigned*sum)
}

// links returns r_it for at least the clusters t where it is not zero. The
// slices are valid until the next call.
type links func(i int32) (clusters []int32, ratios []float64)

// linksOf returns the links of g: the graph, or just its edges between clusters.
func (f *fixedPart) linksOf(g *graph.Graph) links {
	tally := graph.NewTally(f.K)
	var ratios []float64
	return func(i int32) ([]int32, []float64) {
		tally.Reset()
		tally.AddRow(g, int(i), f.labels)
		ratios = ratios[:0]
		for _, t := range tally.Met {
			ratios = append(ratios, tally.Sum(t)/f.g.Mass[i])
		}
		return tally.Met, ratios
	}
}

// signLimit returns the last τ that λ ≥ 0 and the unassigned nodes allow. It is
// finite: past twice the row norm, which bounds N, a larger τ proves nothing more.
func (f *fixedPart) signLimit(row links, rowNorm float64) float64 {
	tau := 2 * rowNorm * f.spread()
	if f.AssignAll {
		return tau
	}
	unassigned, linked, ceiling := f.groups.Members(f.K), make([]int, f.K), slices.Clone(f.density)
	for q := 0; f.cancelLambda && q < f.K; q++ {
		ceiling[q] = f.lambdaLimit(q)
	}
	for _, i := range unassigned {
		clusters, ratios := row(i)
		for e, t := range clusters {
			tau = min(tau, ceiling[t]-2*ratios[e])
			linked[t]++
		}
	}
	for q := range f.K {
		tau = min(tau, f.lambdaLimit(q))
		if linked[q] < len(unassigned) {
			tau = min(tau, ceiling[q])
		}
	}
	return tau
}

// maxTau returns the last τ at which any certificate can exist: the rows of Ξ
// must at least have nonnegative sums. It takes time nk.
func (f *fixedPart) maxTau() float64 {
	row, ratio := f.linksOf(f.g), make([]float64, f.K)
	tau := f.signLimit(row, f.rowNorm)
	for q := range f.K {
		for _, i := range f.groups.Members(q) {
			clear(ratio)
			clusters, ratios := row(i)
			for e, t := range clusters {
				ratio[t] = ratios[e]
			}
			for t, r := range ratio {
				if t != q {
					tau = min(tau, 2*(f.rowSum(i, t, 0)-r)/(1+f.volume[t]/f.volume[q]))
				}
			}
		}
	}
	return tau
}

// A side is cluster q's share of the least entry in block (q, t) of Ξ.
type side struct {
	least  float64 // the least ℓ_i − r_it/V_t over the members
	weight float64 // W(C_q, C_t)
	// The first unlinked member has the lowest level among those with r_it = 0.
	firstUnlinked int32
	met           bool
}

type earlierSide struct {
	cluster int32
	least   float64
}

// additiveTau returns a τ at which the additive λ and Ξ are nonnegative in
// exact arithmetic, or -Inf if ctx ends. Its time is linear in the links.
func (f *fixedPart) additiveTau(ctx context.Context, row links, rowNorm float64) float64 {
	tau := f.signLimit(row, rowNorm)
	limit := func(q, t int, entry float64) { tau = min(tau, 2*entry/(1/f.volume[q]+1/f.volume[t])) }
	sides, earlier := make([]side, f.K), make([][]earlierSide, f.K)
	var met []int32
	for q := range f.K {
		if ctx.Err() != nil {
			return math.Inf(-1)
		}
		met = f.gatherSides(q, row, sides, met[:0])
		for _, e := range earlier[q] {
			t := int(e.cluster)
			limit(q, t, sides[t].least+e.least+sides[t].weight/(f.volume[q]*f.volume[t]))
		}
		earlier[q] = nil
		// A block without edges holds λ_i/s_i + λ_j/s_j, which only a negative λ can break.
		if f.lambdaLimit(q) < tau {
			for t := range f.K {
				if t != q && !sides[t].met {
					limit(q, t, f.level[f.groups.Members(q)[0]]+f.level[f.groups.Members(t)[0]])
				}
			}
		}
		for _, t := range met {
			if int(t) > q {
				earlier[t] = append(earlier[t], earlierSide{int32(q), sides[t].least})
			}
			sides[t] = side{}
		}
	}
	return tau - f.allowance(rowNorm)
}

// gatherSides fills sides[t] for each cluster t linked to q, and appends t to met.
func (f *fixedPart) gatherSides(q int, row links, sides []side, met []int32) []int32 {
	members := f.groups.Members(q)
	for rank, i := range members {
		clusters, ratios := row(i)
		for e, t := range clusters {
			if int(t) == q {
				continue
			}
			s := &sides[t]
			if !s.met {
				s.met, s.least = true, math.Inf(1)
				met = append(met, t)
			}
			s.least = min(s.least, f.level[i]-ratios[e]/f.volume[t])
			s.weight += f.g.Mass[i] * ratios[e]
			if int(s.firstUnlinked) == rank {
				s.firstUnlinked++
			}
		}
	}
	for _, t := range met {
		if s := &sides[t]; int(s.firstUnlinked) < len(members) {
			s.least = min(s.least, f.level[members[s.firstUnlinked]])
		}
	}
	return met
}

// excessBound returns the bound that follows when the eigenvalues of N pass τ
// by the given total, where value carries rounding at the given row norm.
func (f *fixedPart) excessBound(kind Kind, excess, rowNorm float64) Bound {
	return Bound{Kind: kind, Value: f.value + excess + float64(f.K)*f.allowance(rowNorm)/8}
}

// proved returns the bound of a clustering shown to be the only optimum.
func (f *fixedPart) proved(kind Kind) Bound { return Bound{Kind: kind, Value: f.value, Unique: true} }

// closes reports whether b needs no improving.
func (f *fixedPart) closes(b Bound) bool {
	return b.Unique || b.Value-f.value <= f.Tolerance*math.Abs(f.value)
}
