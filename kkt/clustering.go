package kkt

import (
	"fmt"
	"slices"

	"github.com/sdpcluster/sdpcluster/linalg"
)

// Value returns the value of a clustering: the sum over its clusters C of
// W(C, C)/m(C), where W(C, C) counts ordered pairs.
//
// labels[i] is node i's cluster, from 0 to k−1, or −1 for none. It is an error
// if a cluster is empty, or if a node is unassigned when all must be assigned.
func (p *Problem) Value(labels []int) (float64, error) {
	mass, err := p.clusterMasses(labels)
	if err != nil {
		return 0, err
	}
	inside := make([]float64, p.k)
	for i, q := range labels {
		if q < 0 {
			continue
		}
		row, sum := storedRow(p.w, i), 0.0
		for at, v := range row.values {
			if labels[row.column(at)] == q {
				sum += v
			}
		}
		inside[q] += sum
	}
	value := 0.0
	for q := range inside {
		value += inside[q] / mass[q]
	}
	return value, nil
}

// ClusterMatrix returns the feasible point that stands for a clustering:
// X[i,j] = s[i]·s[j]/m(C) where i and j share the cluster C, and 0 elsewhere.
// Tr(AX) is the clustering's value. labels is as for [Problem.Value].
func (p *Problem) ClusterMatrix(labels []int) (*linalg.Dense, error) {
	mass, err := p.clusterMasses(labels)
	if err != nil {
		return nil, err
	}
	x := linalg.NewDense(p.N(), p.N(), nil)
	for i, q := range labels {
		if q < 0 {
			continue
		}
		row := x.Row(i)
		for j, other := range labels {
			if other == q {
				row[j] = p.roots[i] * p.roots[j] / mass[q]
			}
		}
	}
	return x, nil
}

// clusterMasses validates labels and returns each cluster's total mass.
func (p *Problem) clusterMasses(labels []int) ([]float64, error) {
	if len(labels) != p.N() {
		return nil, fmt.Errorf("there are %d labels for %d nodes", len(labels), p.N())
	}
	mass := make([]float64, p.k)
	for i, q := range labels {
		switch {
		case q < -1 || q >= p.k:
			return nil, fmt.Errorf("node %d has label %d, but labels run from -1 to %d", i, q, p.k-1)
		case q >= 0:
			mass[q] += p.mass[i]
		case p.assignAll:
			return nil, fmt.Errorf("node %d is unassigned, but every node must be in a cluster", i)
		}
	}
	if q := slices.Index(mass, 0); q >= 0 {
		return nil, fmt.Errorf("cluster %d of %d is empty", q, p.k)
	}
	return mass, nil
}
