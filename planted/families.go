package planted

import (
	"fmt"
	"math"
)

// DenseNoise returns the heterogeneous Bernoulli model of the paper's Figure
// 1(a). With clusters counted from 1, an edge inside cluster i has probability
// f(i)·p and one between clusters i < j has probability f(i)/4, where
// f(i) = 1 − 0.35·i/(k+1).
//
// There are k = ⌊n/minSize⌋ clusters. The last has minSize nodes, and the others
// share the rest evenly; a lone cluster takes all n.
func DenseNoise(n, minSize int, p float64) (Model, error) {
	const noise, fading = 0.25, 0.35
	m, err := family(n, minSize, p)
	if err != nil {
		return Model{}, err
	}
	step := fading / float64(len(m.Sizes)+1)
	m.Means = func(q, s int) float64 {
		factor := 1 - float64(step*float64(q+1))
		if q == s {
			return factor * p
		}
		return factor * noise
	}
	return m, nil
}

// SparseNoise returns the homogeneous Bernoulli model of the paper's Figure
// 1(b): an edge has probability p inside a cluster and 1/√n between clusters.
// The sizes are those of [DenseNoise].
func SparseNoise(n, minSize int, p float64) (Model, error) {
	m, err := family(n, minSize, p)
	if err != nil {
		return Model{}, err
	}
	m.Within, m.Between = p, 1/math.Sqrt(float64(n))
	return m, nil
}

// family checks the arguments of either family and sets the sizes.
func family(n, minSize int, p float64) (Model, error) {
	if n < 1 || n > maxNodes {
		return Model{}, fmt.Errorf("planted: the number of nodes is %d; it must lie between 1 and %d", n, maxNodes)
	}
	if minSize < 1 || minSize > n {
		return Model{}, fmt.Errorf("planted: the smallest cluster's size is %d; it must lie between 1 and the %d nodes", minSize, n)
	}
	if err := checkMean("within a cluster", p); err != nil {
		return Model{}, err
	}
	k := n / minSize
	sizes := make([]int, k)
	for q := range sizes {
		sizes[q] = minSize
	}
	for extra := range n - k*minSize {
		sizes[extra%max(k-1, 1)]++
	}
	return Model{Sizes: sizes}, nil
}
