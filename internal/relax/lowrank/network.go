package lowrank

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/internal/relax/model"
)

// A network is a problem in the solver's order, in which neighbours' rows are near each other.
type network struct {
	n int
	// group has the problem's for each node, and place is its inverse.
	group, place []int32
	everyNode    []int32
	// edges and null are in the problem's units. A pair that is kept apart has an edge of 0.
	edges     *graph.Graph
	null      graph.NullModel
	nullTrace float64
	apart     [][2]int32
	k         int
	assignAll bool
	sizes     model.Sizes
	// magnitudes has the sum of each row's terms without their signs, before any cancel.
	magnitudes []float64
	nodes      int // before grouping

	// The rest is for the steps, in whose units the mean mass is 1.
	// Their weight of 1 is unit, and their value of 1 is valueUnit.
	unit, valueUnit float64
	// A ratio has the problem's masses. Those of a pair sum are about the most that the weights pull on each node.
	mass []float32
	// Shares add up to 1. The null model is about repulsion·n·share[i]·share[j].
	share     []float32
	repulsion float32
	// cluster has each node's, rising, and clusterShare their sums of shares.
	cluster      []int32
	clusterShare []float32
}

// newNetwork takes the groups' labels.
func newNetwork(ctx context.Context, p Problem, labels []int32) (network, error) {
	net := network{n: p.Count, nodes: len(p.Groups), k: p.K, assignAll: p.AssignAll, sizes: p.Sizes}
	for i := range labels {
		labels[i]++ // The unassigned nodes are a cluster too.
	}
	counted, err := p.Edges.ContractUntil(ctx, p.Groups, p.Count)
	if err != nil {
		return net, err
	}
	counted.Mass = slices.Repeat([]float64{1}, net.n)
	if net.group, err = localOrder(ctx, counted, labels); err != nil {
		return net, err
	}
	net.everyNode = graph.Identity(net.n)
	net.place = graph.Lift(net.everyNode, net.group, net.n)
	net.cluster = graph.Lower(labels, net.group)
	placeOf := graph.Lower(net.place, p.Groups)
	if p.Null.Out == nil {
		zeros := make([]float64, net.nodes)
		p.Null.Out, p.Null.In = zeros, zeros
	}
	if net.edges, err = p.Edges.ContractUntil(ctx, placeOf, net.n); err != nil {
		return net, err
	}
	net.null = p.Null.Contract(placeOf, net.n)
	net.nullTrace = net.null.Factor * kernel.Dot(net.null.Out, net.null.In)
	net.sizes.Count, net.magnitudes = graph.SumBy(p.Sizes.Count, placeOf[:len(p.Sizes.Count)], net.n), make([]float64, net.n)
	net.part(p.Apart, placeOf)
	allOut, allIn := graph.Sum(net.null.Out), graph.Sum(net.null.In)
	for i, a := range placeOf {
		_, weights := p.Edges.Row(i)
		net.magnitudes[a] += math.Abs(p.Edges.Loop[i]) + p.Null.Factor*(p.Null.Out[i]*allIn+p.Null.In[i]*allOut)/2
		for _, w := range weights {
			net.magnitudes[a] += math.Abs(w)
		}
	}
	if p.K > 0 {
		net.weighRatio()
	} else {
		net.weighPairSum()
	}
	return net, ctx.Err()
}

// localOrder sorts the nodes by cluster. Within each it joins every node to its closest
// neighbour, orders those groups in the same way, and keeps their members together. The
// graph's masses count the nodes in its own.
func localOrder(ctx context.Context, g *graph.Graph, labels []int32) (order []int32, err error) {
	forest := graph.NewForest(g.Len())
	for i, q := range labels {
		closest, closeness := int32(i), 0.0
		cols, weights := g.Row(i)
		for e, j := range cols {
			if c := math.Abs(weights[e]) / (g.Mass[j] * math.Sqrt(float64(g.Start[j+1]-g.Start[j]))); labels[j] == q && c > closeness {
				closest, closeness = j, c
			}
		}
		forest.Join(int32(i), closest)
	}
	groups, count := forest.Groups()
	if count == g.Len() {
		return graph.GroupBy(labels, int(slices.Max(labels))+1).Order, nil
	}
	coarse, err := g.ContractUntil(ctx, groups, count)
	if err != nil {
		return nil, err
	}
	members := graph.GroupBy(groups, count)
	coarseOrder, err := localOrder(ctx, coarse, graph.Lift(labels, groups, count))
	for _, q := range coarseOrder {
		order = append(order, members.Members(int(q))...)
	}
	return order, err
}

// part lists each pair that is kept apart once, later node first. In a pair sum it drops the edges of
// those, and of the pairs that are too large for a cluster, as a checker does. A ratio has lost the positive ones already.
func (net *network) part(apart [][2]int32, placeOf []int32) {
	count, most := net.sizes.Count, cmp.Or(net.sizes.Most, math.Inf(1))
	if len(apart) == 0 && 2*slices.Max(count) <= most {
		return
	}
	parted := map[[2]int32]bool{}
	for _, pair := range apart {
		a, b := placeOf[pair[0]], placeOf[pair[1]]
		if pair = [2]int32{max(a, b), min(a, b)}; a != b && !parted[pair] {
			parted[pair], net.apart = true, append(net.apart, pair)
		}
	}
	for i := int32(0); net.k == 0 && int(i) < net.n; i++ {
		cols, weights := net.edges.Row(int(i))
		for e, j := range cols {
			if count[i]+count[j] > most || parted[[2]int32{max(i, j), min(i, j)}] {
				weights[e] = 0
			}
		}
	}
}

// A lighter node counts as this heavy, which keeps float32 in range.
const faintestMass = 1e-6

// weighPairSum chooses the steps' units.
func (net *network) weighPairSum() {
	n, shares, masses := float64(net.n), net.null.Mean(), net.edges.AbsoluteDegrees()
	volume := graph.Sum(shares)
	for i := range masses {
		masses[i] += nullMass * net.null.Factor * volume * shares[i]
	}
	net.unit = max(graph.Sum(masses)/n, 1e-200)
	if net.repulsion = float32(net.null.Factor * volume * volume / n / net.unit); net.repulsion < faintestMass {
		shares, net.repulsion = masses, 0
	}
	net.valueUnit = net.unit
	net.setMasses(masses, shares)
}

// weighRatio chooses units in which the weights over the masses have a norm of about 1, and so does a row of V.
func (net *network) weighRatio() {
	mean := graph.Sum(net.edges.Mass) / float64(net.n)
	radius := net.edges.Radius(func(visit func(int)) {
		for i := range net.n {
			visit(i)
		}
	})
	net.unit = max(radius*mean, 1e-200)
	net.valueUnit = net.unit * float64(net.k) / (mean * float64(net.n))
	net.setMasses(net.edges.Mass, net.edges.Mass)
}

func (net *network) setMasses(masses, shares []float64) {
	mean, volume := max(graph.Sum(masses)/float64(net.n), 1e-200), max(graph.Sum(shares), 1e-200)
	net.mass, net.share = make([]float32, net.n), make([]float32, net.n)
	net.clusterShare = make([]float32, graph.Renumber(net.cluster, int(slices.Max(net.cluster))+1))
	for i, mass := range masses {
		net.mass[i], net.share[i] = float32(max(mass/mean, faintestMass)), float32(max(shares[i]/volume, faintestMass*faintestMass))
		net.clusterShare[net.cluster[i]] += net.share[i]
	}
}

// single returns a weight in the steps' units. It drops one so faint as to slow the processor.
func (net *network) single(weight float64) float32 {
	if weight /= net.unit; math.Abs(weight) > 1e-12 {
		return float32(weight)
	}
	return 0
}
