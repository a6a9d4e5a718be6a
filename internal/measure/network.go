// Package measure scores a clustering in ways that the solver does not optimise: against another
// clustering, by the adjusted Rand index (Hubert and Arabie) and adjusted mutual information
// (Vinh, Epps and Bailey); by its cuts, modularity and conductances; and by what each node's
// cheapest move would cost.
//
// Unless a function says otherwise, labels are from 0 to k−1 or negative for an unassigned node,
// and no cluster is empty. A measure that is undefined is NaN.
package measure

import (
	"math"

	"github.com/sdpcluster/sdpcluster/linalg"
)

// Rows are those of a symmetric matrix of weights.
type Rows interface {
	Row(i int) (cols []int32, weights []float64)
}

// RowsOf returns the rows of a square matrix, without copying it.
func RowsOf(w linalg.Matrix) Rows {
	if sparse, ok := w.(*linalg.Sparse); ok {
		return sparse
	}
	n, _ := w.Dims()
	rows := denseRows{w.(*linalg.Dense), make([]int32, n)}
	for j := range rows.cols {
		rows.cols[j] = int32(j)
	}
	return rows
}

type denseRows struct {
	w    *linalg.Dense
	cols []int32
}

func (d denseRows) Row(i int) ([]int32, []float64) { return d.cols, d.w.Row(i) }

// Cuts says how a clustering divides a graph's weight. In degrees and volumes a
// loop counts at both its ends, as it does in networkx and igraph.
type Cuts struct {
	// Cut is the weight from each cluster to all other nodes.
	Cut []float64
	// Inward is the weight from each node to the others in its cluster.
	Inward []float64

	inner  []float64 // each cluster's volume less its cut
	strays []stray
	signed bool
}

// A stray is an unassigned node.
type stray struct{ loop, cut float64 }

// CutsOf reads each row once.
func CutsOf(w Rows, labels []int32, k int) *Cuts {
	c := &Cuts{Cut: make([]float64, k), Inward: make([]float64, len(labels)), inner: make([]float64, k)}
	for i, q := range labels {
		var loop, inward, outward float64
		cols, weights := w.Row(i)
		for e, j := range cols {
			x := weights[e]
			if x < 0 {
				c.signed = true
			}
			switch {
			case int(j) == i:
				loop = 2 * x
			case labels[j] == q:
				inward += x
			default:
				outward += x
			}
		}
		if q < 0 {
			c.strays = append(c.strays, stray{loop, inward + outward})
			continue
		}
		c.Inward[i] = inward
		c.inner[q] += inward + loop
		c.Cut[q] += outward
	}
	return c
}

func (c *Cuts) volume(q int) float64 { return c.inner[q] + c.Cut[q] }

// volumesFrom returns the volume of the unassigned nodes and the clusters from q
// on, for each q up to k. They are NaN where shares of them would mean nothing.
func (c *Cuts) volumesFrom() []float64 {
	k := len(c.Cut)
	from := make([]float64, k+1)
	for _, s := range c.strays {
		from[k] += s.loop + s.cut
	}
	for q := k - 1; q >= 0; q-- {
		from[q] = from[q+1] + c.volume(q)
	}
	if c.signed || math.IsInf(from[0], 0) {
		for q := range from {
			from[q] = math.NaN()
		}
	}
	return from
}

// Modularity returns Newman's, with each unassigned node as a cluster of its own.
// It is undefined if a weight is negative or all are 0.
func (c *Cuts) Modularity() float64 {
	total, sum := c.volumesFrom()[0], 0.0
	add := func(inner, cut float64) {
		share := (inner + cut) / total
		sum += inner/total - share*share
	}
	for q, cut := range c.Cut {
		add(c.inner[q], cut)
	}
	for _, s := range c.strays {
		add(s.loop, s.cut)
	}
	return sum
}

// Conductances returns each cluster's cut over the smaller of its volume and that
// of all other nodes. It is undefined if that is 0 or a weight is negative.
func (c *Cuts) Conductances() []float64 {
	// Subtracting from the total would lose the rest beside a heavy cluster.
	from, before := c.volumesFrom(), 0.0
	conductances := make([]float64, len(c.Cut))
	for q, cut := range c.Cut {
		conductances[q] = min(cut/min(c.volume(q), before+from[q+1]), 1)
		before += c.volume(q)
	}
	return conductances
}
