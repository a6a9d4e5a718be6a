package measure

import (
	"cmp"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
)

// NumbersBySize returns a new number for each of k clusters that hold every node: largest
// first, and among equals the one with the earliest node.
func NumbersBySize[T int | int32](labels []T, k int) []T {
	sizes, order := make([]int, k), make([]T, 0, k)
	for _, q := range labels {
		if q < 0 {
			continue
		}
		if sizes[q]++; sizes[q] == 1 {
			order = append(order, q)
		}
	}
	// A counting sort keeps that order among equals, and is quick on very many clusters.
	largest, shortfalls := slices.Max(sizes), make([]int32, k)
	for at, q := range order {
		shortfalls[at] = int32(largest - sizes[q])
	}
	numbers := make([]T, k)
	for number, at := range graph.GroupBy(shortfalls, largest).Order {
		numbers[order[at]] = T(number)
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
