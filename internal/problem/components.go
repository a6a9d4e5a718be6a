package problem

import (
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
)

// Components returns each of the caller's nodes' component, and each one's size. That
// is 0 for one that a link touches, since it cannot be set aside.
func (in *Input) Components() (component []int32, sizes []int) {
	component, count := graph.Components(in.Len(), in.weights.Row, graph.IsEdge)
	sizes = make([]int, count)
	for _, c := range component {
		sizes[c]++
	}
	for _, pair := range slices.Concat(in.together, in.apart) {
		sizes[component[pair[0]]], sizes[component[pair[1]]] = 0, 0
	}
	return component, sizes
}

// small are the components that are clusters of their own, and no part of the problems posed.
type small struct {
	// MinComponent is above each one's size.
	MinComponent int
	// own has each node's, counted from 0, or none. It is nil if there are none.
	own                []int32
	SmallCount, inside int
}

// WithMinComponent returns the input in which each component of fewer nodes, and with no link,
// is a cluster of its own. The rules that it is then posed by are for the other nodes.
func (in *Input) WithMinComponent(least int) *Input {
	if least <= 1 {
		return in
	}
	rest := *in
	rest.posed, rest.small = nil, small{MinComponent: least}
	own, sizes := in.Components()
	for i, c := range own {
		if sizes[c] == 0 || sizes[c] >= least {
			own[i] = graph.Unassigned
		} else {
			rest.inside++
		}
	}
	if rest.SmallCount = graph.Renumber(own, len(sizes)); rest.SmallCount > 0 {
		rest.own = own
		rest.group()
	}
	return &rest
}

// Rest returns the number of the caller's nodes outside the small components.
func (in *Input) Rest() int { return in.Len() - in.inside }

// withSmall gives the small components the labels from k on.
func (s small) withSmall(labels []int32, k int) (all []int32, count int) {
	for i, c := range s.own {
		if c != graph.Unassigned {
			labels[i] = int32(k) + c
		}
	}
	return labels, k + s.SmallCount
}

// withoutSmall checks that each small component is a cluster. It returns the labels
// with those unassigned, and the others counted from 0.
func (s small) withoutSmall(labels []int32) ([]int32, error) {
	if s.own == nil {
		return labels, nil
	}
	rest, members, sizes := slices.Clone(labels), graph.GroupBy(s.own, s.SmallCount), make([]int, len(labels))
	for _, q := range labels {
		if q != graph.Unassigned {
			sizes[q]++
		}
	}
	for c := range s.SmallCount {
		nodes := members.Members(c)
		for _, i := range nodes {
			if q := labels[i]; q == graph.Unassigned || q != labels[nodes[0]] || sizes[q] != len(nodes) {
				return nil, &Breach{Rule: SmallComponent, Nodes: nodes[:1], Size: len(nodes), Limit: s.MinComponent}
			}
			rest[i] = graph.Unassigned
		}
	}
	graph.Renumber(rest, len(rest))
	return rest, nil
}
