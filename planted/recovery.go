package planted

import (
	"math"

	"github.com/sdpcluster/sdpcluster/linalg"
)

// RecoveryThreshold is the value of [RecoveryError] below which the paper
// counts the planted clusters as recovered.
const RecoveryThreshold = 1e-3

// ClusterMatrix returns the matrix X₀ of (3): 1/r between two nodes of a cluster
// of size r, and 0 elsewhere. A negative label marks an unassigned node.
func ClusterMatrix(labels []int) *linalg.Dense {
	sizes := clusterSizes(labels)
	x := linalg.NewDense(len(labels), len(labels), nil)
	for i := range labels {
		clusterRow(x.Row(i), labels, labels[i], sizes)
	}
	return x
}

// RecoveryError returns ‖X − X₀‖²/‖X₀‖² in the Frobenius norm, where X₀ is the
// labels' [ClusterMatrix]. It is +Inf if x has another shape or there is no cluster.
func RecoveryError(x *linalg.Dense, labels []int) float64 {
	sizes := clusterSizes(labels)
	if rows, cols := x.Dims(); rows != len(labels) || cols != len(labels) || len(sizes) == 0 {
		return math.Inf(1)
	}
	sum, want := 0.0, make([]float64, len(labels))
	for i, label := range labels {
		clusterRow(want, labels, label, sizes)
		for j, got := range x.Row(i) {
			sum += (got - want[j]) * (got - want[j])
		}
	}
	return sum / float64(len(sizes)) // ‖X₀‖² is the number of clusters
}

// Recovered is the paper's test of whether a solution x of the relaxation has
// found the planted labels.
func Recovered(x *linalg.Dense, labels []int) bool {
	return RecoveryError(x, labels) < RecoveryThreshold
}

func clusterSizes(labels []int) map[int]int {
	sizes := map[int]int{}
	for _, label := range labels {
		if label >= 0 {
			sizes[label]++
		}
	}
	return sizes
}

// clusterRow writes the row of X₀ for a node with the given label.
func clusterRow(dst []float64, labels []int, label int, sizes map[int]int) {
	clear(dst)
	if label < 0 {
		return
	}
	entry := 1 / float64(sizes[label])
	for j, other := range labels {
		if other == label {
			dst[j] = entry
		}
	}
}
