package measure

import "slices"

// centralNodes is how many are listed for a cluster.
const centralNodes = 3

// Central returns the nodes of each cluster with the most weight to its other
// nodes, most first. A node without any is central only if it is alone.
func (c *Cuts) Central(labels []int32) [][]int {
	central := highest(c.Inward, labels, len(c.Cut))
	for q, nodes := range central {
		if len(nodes) > 1 {
			central[q] = slices.DeleteFunc(nodes, func(i int) bool { return c.Inward[i] <= 0 })
		}
	}
	return central
}

// highest returns each cluster's nodes of highest score. Ties go to the earlier.
func highest(scores []float64, labels []int32, k int) [][]int {
	best := make([][]int, k)
	for i, q := range labels {
		if q < 0 {
			continue
		}
		if best[q] == nil {
			best[q] = make([]int, 0, centralNodes)
		}
		at := len(best[q])
		for at > 0 && scores[i] > scores[best[q][at-1]] {
			at--
		}
		if at < centralNodes {
			best[q] = slices.Insert(best[q][:min(len(best[q]), centralNodes-1)], at, i)
		}
	}
	return best
}
