// Package leiden searches for the clustering with the highest pair sum, by the method
// of Traag, Waltman and van Eck (Scientific Reports 9, 2019). It proves nothing.
//
// A pass moves nodes between clusters, breaks each cluster into connected pieces,
// contracts those, and starts again on the smaller graph. Moving a piece can split a
// cluster, which moving single nodes cannot. Each phase is linear in the edges.
package leiden

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
)

// A Network gives two different nodes of one cluster the worth W[i,j] − Null·(m[i]·m[j] − s[i]·s[j]),
// for the masses m and the skew s. No mass is below its skew's magnitude. A weight of −Inf
// keeps its nodes apart.
type Network struct {
	*graph.Graph
	Null float64
	// Skew is that of a [graph.NullModel]; nil is 0.
	Skew []float64
	// Sizes limit the clusters; nil is no limit.
	Sizes *Sizes
}

func (net Network) contract(groups []int32, count int) Network {
	coarse, _ := net.contractUntil(context.Background(), groups, count)
	return coarse
}

func (net Network) contractUntil(ctx context.Context, groups []int32, count int) (_ Network, err error) {
	if net.Graph, err = net.ContractUntil(ctx, groups, count); net.Skew != nil {
		net.Skew = graph.SumBy(net.Skew, groups, count)
	}
	net.Sizes = net.Sizes.contract(groups, count)
	return net, err
}

// expected returns the null model's term for two nodes.
func (net Network) expected(i, j int32) float64 {
	product := net.Mass[i] * net.Mass[j]
	if net.Skew != nil {
		product -= net.Skew[i] * net.Skew[j]
	}
	return net.Null * product
}

// pass returns labels that are at least as good as the given ones, which are below the
// number of nodes. If ctx ends it returns early.
func (net Network) pass(ctx context.Context, labels []int32, rng *rand.Rand) []int32 {
	labels = slices.Clone(labels)
	order := graph.VisitOrder(net.Len(), rng)
	if crept := net.move(ctx, labels, order, mostVisits); crept {
		net.move(ctx, labels, scramble(order, rng), mostVisits)
	}
	if graph.Renumber(labels, net.Len()) == net.Len() || ctx.Err() != nil {
		return labels
	}
	pieces := net.refine(ctx, labels, order)
	count := graph.Renumber(pieces, net.Len())
	// Where few nodes form pieces, contracting the clusters keeps the work linear.
	if count > net.Len()-net.Len()/stalledShare-1 {
		pieces, count = labels, int(slices.Max(labels))+1
	}
	coarse, err := net.contractUntil(ctx, pieces, count)
	if err != nil {
		return labels
	}
	return graph.Lower(coarse.pass(ctx, graph.Lift(labels, pieces, count), rng), pieces)
}

const stalledShare = 16

// Connected splits each cluster into the parts that pairs of positive worth hold
// together, which never lowers the value. It numbers them by their first nodes.
func (net Network) Connected(labels []int32) (parts []int32) {
	parts, _ = net.Components(func(i, j int32, w float64) bool {
		return labels[i] == labels[j] && w > net.expected(i, j)
	})
	return parts
}

// value returns the worth of all ordered pairs that share a cluster.
func (net Network) value(labels []int32) (value float64) {
	volume := make([]float64, slices.Max(labels)+1)
	for i, q := range labels {
		value += net.Link(i, labels, q) - 2*net.Null*(net.Mass[i]*volume[q])
		volume[q] += net.Mass[i]
	}
	clear(volume)
	for i, skew := range net.Skew {
		value += 2 * net.Null * (skew * volume[labels[i]])
		volume[labels[i]] += skew
	}
	return value
}

// Pieces breaks each cluster into small connected pieces, and numbers them by their first nodes.
func (net Network) Pieces(ctx context.Context, labels []int32, rng *rand.Rand) (pieces []int32, count int) {
	pieces = net.refine(ctx, labels, graph.VisitOrder(net.Len(), rng))
	return pieces, graph.Renumber(pieces, net.Len())
}
