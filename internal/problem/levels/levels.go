// Package levels nests clusterings: each level divides every cluster of the one before, as a network of its own.
package levels

import (
	"github.com/sdpcluster/sdpcluster/internal/measure"
	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// A Network has weights, and may have directions and links.
type Network struct {
	Weights linalg.Matrix
	Arcs    []linalg.Entry
	Sides   []int
	Links   []problem.Link
}

// A Divider returns a network's k clusters, or nil to leave it whole.
type Divider func(Network) (labels []int32, k int, err error)

// Nest returns so many levels, of which the first is the given k clusters.
func (net Network) Nest(labels []int, k, depth int, divide Divider) ([][]int, error) {
	nested := [][]int{labels}
	for len(nested) < depth {
		next, count := make([]int, len(labels)), 0
		for _, c := range net.split(labels, k) {
			own, clusters, err := c.divide(divide)
			if err != nil {
				return nil, err
			}
			for at, i := range c.nodes {
				next[i] = count + int(own[at])
			}
			count += clusters
		}
		labels, k, nested = next, count, append(nested, next)
	}
	return nested, nil
}

// A cluster has the edges, directions and links that lie within it, by the nodes' places in it.
type cluster struct {
	Network
	nodes []int32
	edges []linalg.Entry
}

func (net Network) split(labels []int, k int) []cluster {
	clusters, place := make([]cluster, k), make([]int, len(labels))
	for i, q := range labels {
		c := &clusters[q]
		if place[i], c.nodes = len(c.nodes), append(c.nodes, int32(i)); net.Sides != nil {
			c.Sides = append(c.Sides, net.Sides[i])
		}
	}
	rows := measure.RowsOf(net.Weights)
	for i, q := range labels {
		cols, weights := rows.Row(i)
		for e, j := range cols {
			if int(j) <= i && labels[j] == q && weights[e] != 0 {
				clusters[q].edges = append(clusters[q].edges, linalg.Entry{Row: place[i], Col: place[j], Value: weights[e]})
			}
		}
	}
	for _, arc := range net.Arcs {
		if q := labels[arc.Row]; q == labels[arc.Col] {
			clusters[q].Arcs = append(clusters[q].Arcs, linalg.Entry{Row: place[arc.Row], Col: place[arc.Col], Value: arc.Value})
		}
	}
	for _, l := range net.Links {
		if q := labels[l.A]; q == labels[l.B] {
			clusters[q].Links = append(clusters[q].Links, problem.Link{A: place[l.A], B: place[l.B]})
		}
	}
	return clusters
}

// divide leaves a cluster whole if it has no edge.
func (c cluster) divide(divide Divider) (labels []int32, k int, err error) {
	if len(c.edges) > 0 {
		if c.Weights, err = linalg.NewSparse(len(c.nodes), c.edges); err == nil {
			labels, k, err = divide(c.Network)
		}
	}
	if labels == nil {
		return make([]int32, len(c.nodes)), 1, err
	}
	return labels, k, err
}
