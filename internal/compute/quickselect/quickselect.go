// Package quickselect finds the lowest of some numbers without sorting them all.
package quickselect

import "slices"

// Split appends the items with the size lowest keys to low, and the rest to high, in
// their order. In a tie the earlier item is lower. Either result may start where items does.
// The size must be from 1 to their number. It works in the spare capacity of keys, if there is enough.
func Split[T any](items []T, keys []float64, size int, low, high []T) (_, _ []T) {
	last, ties := ranked(append(keys[len(keys):], keys...), size)
	for at, item := range items {
		if keys[at] < last {
			low = append(low, item)
		} else if keys[at] == last && ties > 0 {
			low, ties = append(low, item), ties-1
		} else {
			high = append(high, item)
		}
	}
	return low, high
}

// ranked returns the key of the given rank, from 1, and how many of the keys up to
// that rank equal it. It overwrites the keys.
func ranked(keys []float64, rank int) (key float64, ties int) {
	// Each round keeps one side of a pivot. Sorting what is left bounds the harm of bad pivots.
	const rounds, few = 32, 16
	for round := 0; round < rounds && len(keys) > few; round++ {
		a, b, c := keys[0], keys[len(keys)/2], keys[len(keys)-1]
		pivot, below, upTo := max(min(a, b), min(max(a, b), c)), 0, 0
		for _, x := range keys {
			below, upTo = below+Count(x < pivot), upTo+Count(x <= pivot)
		}
		if below < rank && rank <= upTo {
			return pivot, rank - below
		}
		side, kept := -1.0, 0
		if rank > upTo {
			side, rank = 1, rank-upTo
		}
		for _, x := range keys {
			keys[kept] = x
			kept += Count(side*x > side*pivot)
		}
		keys = keys[:kept]
	}
	slices.Sort(keys)
	below, _ := slices.BinarySearch(keys, keys[rank-1])
	return keys[rank-1], rank - below
}

// Count is 1 or 0. It compiles to no branch, which unsorted keys would mispredict.
func Count(holds bool) int {
	if holds {
		return 1
	}
	return 0
}
