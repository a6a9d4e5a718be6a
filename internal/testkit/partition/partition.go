// Package partition compares two clusterings of the same nodes.
package partition

// Same reports whether a and b are one clustering under two numberings.
// Negative labels mark unassigned nodes, which must be the same in both.
func Same(a, b []int) bool {
	if len(a) != len(b) {
		return false
	}
	for i := range a {
		if (a[i] < 0) != (b[i] < 0) {
			return false
		}
	}
	inA, inB, inBoth := tabulate(a, b)
	return len(inA) == len(inBoth) && len(inB) == len(inBoth)
}

// AdjustedRand returns the adjusted Rand index of two labellings of equal
// length: 1 if they agree, and near 0 if they are unrelated. Unassigned nodes,
// those with negative labels, count as one class.
func AdjustedRand(a, b []int) float64 {
	inA, inB, inBoth := tabulate(a, b)
	if len(inA) == len(inBoth) && len(inB) == len(inBoth) {
		return 1 // includes the cases where the formula is 0/0
	}
	pairsA, pairsB := pairsWithin(inA), pairsWithin(inB)
	chance := pairsA * pairsB / pairs(len(a))
	return (pairsWithin(inBoth) - chance) / ((pairsA+pairsB)/2 - chance)
}

// tabulate counts the nodes of each class, and of each pair of classes.
func tabulate(a, b []int) (inA, inB map[int]int, inBoth map[[2]int]int) {
	inA, inB, inBoth = map[int]int{}, map[int]int{}, map[[2]int]int{}
	for i := range max(len(a), len(b)) {
		p, q := max(a[i], -1), max(b[i], -1)
		inA[p]++
		inB[q]++
		inBoth[[2]int{p, q}]++
	}
	return inA, inB, inBoth
}

func pairs(n int) float64 { return float64(n) * float64(n-1) / 2 }

func pairsWithin[K comparable](sizes map[K]int) float64 {
	sum := 0.0
	for _, size := range sizes {
		sum += pairs(size)
	}
	return sum
}
