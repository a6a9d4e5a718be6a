package sdpcluster

import (
	"errors"
	"fmt"

	"github.com/sdpcluster/sdpcluster/internal/measure"
)

// A Comparison says how well two clusterings agree. Each index is 1 if they are
// the same, and near 0 if they are unrelated.
type Comparison struct {
	// ARI is the adjusted Rand index.
	ARI float64
	// AMI is the adjusted mutual information, over the entropies' arithmetic mean.
	AMI float64
	// Overlaps lists the pairs of clusters that share nodes, by A and then B.
	Overlaps []Overlap
}

// An Overlap counts the nodes with the label A in one clustering and B in the other.
type Overlap struct{ A, B, Nodes int }

// Compare scores two clusterings of the same nodes, as scikit-learn does. Labels
// need not be consecutive. In each clustering, the nodes with negative labels
// together count as one more cluster, whose label is [Unassigned].
func Compare(a, b []int) (*Comparison, error) {
	switch {
	case len(a) != len(b):
		return nil, fmt.Errorf("one clustering has %d labels and the other %d", len(a), len(b))
	case len(a) == 0:
		return nil, errors.New("there are no labels to compare")
	}
	table := measure.Cross(a, b)
	c := &Comparison{ARI: table.AdjustedRand(), AMI: table.AdjustedMutualInformation(), Overlaps: make([]Overlap, len(table.Cells))}
	for i, cell := range table.Cells {
		c.Overlaps[i] = Overlap(cell)
	}
	return c, nil
}
