package planted

import (
	"errors"
	"fmt"
	"iter"
	"math"
)

// A Distribution is a family of weight distributions on [0, 1], indexed by the mean.
type Distribution int

const (
	// Bernoulli weights are 0 or 1: the stochastic block model.
	Bernoulli Distribution = iota
	// Uniform weights are spread evenly over the widest interval in [0, 1]
	// that is centred on the mean.
	Uniform
)

func (d Distribution) variance(mean float64) float64 {
	if d == Uniform {
		return halfWidth(mean) * halfWidth(mean) / 3
	}
	return mean * (1 - mean)
}

// edgeChance is the probability that a weight of the given mean is not zero.
func (d Distribution) edgeChance(mean float64) float64 {
	if d == Uniform && mean > 0 {
		return 1
	}
	return mean
}

func halfWidth(mean float64) float64 { return min(mean, 1-mean) }

// A Model is a planted cluster model. Blocks 0 to k-1 are the clusters, and
// block k holds the unassigned nodes.
type Model struct {
	// Sizes holds the number of nodes in each of the k clusters.
	Sizes []int
	// Unassigned is the number of nodes that belong to no cluster.
	Unassigned int

	// Within and Between are the homogeneous model's α and β: the mean weight
	// inside a cluster, and between two clusters or two unassigned nodes. The
	// mean between an unassigned node and a cluster is β/2.
	Within, Between float64

	// Means, if set, makes the model heterogeneous and replaces Within and
	// Between. It returns the mean weight between blocks q ≤ s. It is asked only
	// about blocks that have nodes, and must always give the same answer.
	Means func(q, s int) float64

	// Weights is the distribution of a weight about its mean.
	Weights Distribution
}

// Nodes returns the number of nodes, unassigned ones included.
func (m Model) Nodes() int {
	n := m.Unassigned
	for _, size := range m.Sizes {
		n += size
	}
	return n
}

// mean returns the mean weight between blocks q and s, in either order.
func (m Model) mean(q, s int) float64 {
	q, s = min(q, s), max(q, s)
	k := len(m.Sizes)
	switch {
	case m.Means != nil:
		return m.Means(q, s)
	case q == s && q < k:
		return m.Within
	case q < k && s == k:
		return m.Between / 2
	}
	return m.Between
}

// block returns the block of a node with the given label.
func (m Model) block(label int) int {
	if label < 0 {
		return len(m.Sizes)
	}
	return label
}

// A region is a set of node pairs u < v that share one mean. Nodes are numbered
// block by block; u runs over [top, bottom) and v over [left, right).
type region struct {
	q, s                     int // the first row's and the first column's block
	top, bottom, left, right int
	mean                     float64
}

func (r region) pairs() float64 {
	rows := float64(r.bottom - r.top)
	if r.q == r.s {
		return rows * (rows - 1) / 2
	}
	return rows * float64(r.right-r.left)
}

// regions covers every pair of nodes once, from top to bottom and left to
// right. A homogeneous model needs only three regions for each cluster.
func (m Model) regions() iter.Seq[region] {
	k := len(m.Sizes)
	start := make([]int, k+1, k+2)
	for q, size := range m.Sizes {
		start[q+1] = start[q] + size
	}
	if m.Unassigned > 0 {
		start = append(start, start[k]+m.Unassigned)
	}
	blocks := len(start) - 1
	return func(yield func(region) bool) {
		for q := range blocks {
			for s, next := q, 0; s < blocks; s = next {
				next = s + 1
				if m.Means == nil && q < s && s < k {
					next = k
				}
				if !yield(region{q, s, start[q], start[q+1], start[s], start[next], m.mean(q, s)}) {
					return
				}
			}
		}
	}
}

// validate reports the first thing that makes the model meaningless.
func (m Model) validate() error {
	if err := m.validateSizes(); err != nil {
		return err
	}
	if m.Weights != Bernoulli && m.Weights != Uniform {
		return fmt.Errorf("planted: unknown weight distribution %d", m.Weights)
	}
	if m.Means == nil {
		return errors.Join(
			checkMean("within a cluster", m.Within),
			checkMean("between clusters", m.Between))
	}
	for r := range m.regions() {
		if !isMean(r.mean) {
			return checkMean(fmt.Sprintf("between blocks %d and %d", r.q, r.s), r.mean)
		}
	}
	return nil
}

// maxNodes is the most nodes that a sparse matrix can index.
const maxNodes = math.MaxInt32 - 1

func (m Model) validateSizes() error {
	if len(m.Sizes) == 0 {
		return errors.New("planted: the model has no clusters")
	}
	if m.Unassigned < 0 {
		return fmt.Errorf("planted: the number of unassigned nodes is %d; it cannot be negative", m.Unassigned)
	}
	room := maxNodes - m.Unassigned
	for q, size := range m.Sizes {
		if size < 1 {
			return fmt.Errorf("planted: cluster %d has size %d; it needs at least one node", q, size)
		}
		if size > room {
			return fmt.Errorf("planted: the model has more than %d nodes", maxNodes)
		}
		room -= size
	}
	return nil
}

func isMean(x float64) bool { return 0 <= x && x <= 1 }

func checkMean(where string, mean float64) error {
	if isMean(mean) {
		return nil
	}
	return fmt.Errorf("planted: the mean weight %s is %v; it must lie in [0, 1]", where, mean)
}
