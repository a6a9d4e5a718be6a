package measure

import (
	"cmp"
	"slices"
)

// NumbersBySize returns a new number for each of k clusters that hold every node: largest
// first, and among equals the one with the earliest node.
func NumbersBySize(labels []int, k int) []int {
	var order []int
	sizes := make([]int, k)
	for _, q := range labels {
		if sizes[q]++; sizes[q] == 1 {
			order = append(order, q)
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(sizes[b], sizes[a]) })
	numbers := make([]int, k)
	for number, q := range order {
		numbers[q] = number
	}
	return numbers
}

// NumbersLike gives each of k clusters the number of the earlier cluster with which it shares
// most nodes, if that is free and below k. The others take the numbers left, in order.
func NumbersLike(labels []int, k int, earlier []int) []int {
	const none = -1
	overlaps := Cross(labels, earlier).Cells
	slices.SortStableFunc(overlaps, func(a, b Cell) int { return cmp.Compare(b.Nodes, a.Nodes) })
	numbers, taken := slices.Repeat([]int{none}, k), make([]bool, k)
	for _, o := range overlaps {
		if o.A >= 0 && o.B >= 0 && o.B < k && numbers[o.A] == none && !taken[o.B] {
			numbers[o.A], taken[o.B] = o.B, true
		}
	}
	free := 0
	for q := range numbers {
		for ; numbers[q] == none; free++ {
			if !taken[free] {
				numbers[q] = free
			}
		}
	}
	return numbers
}
