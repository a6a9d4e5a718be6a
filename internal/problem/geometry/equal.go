package geometry

import "math"

// Distinct numbers the different points in order of first appearance. It returns each point's
// number, and the first point with each number; or nil as soon as it has met over most of them.
func (it Items) Distinct(most int) (numbers, firsts []int32) {
	n := it.Len()
	// The table is open-addressed, and holds each number plus 1.
	numbers, table := make([]int32, n), make([]int32, 2*(min(most, n)+1))
	for i := range numbers {
		at := int(it.hash(i) % uint64(len(table)))
		for table[at] != 0 && !it.Equal(int(firsts[table[at]-1]), i) {
			at = (at + 1) % len(table)
		}
		if table[at] == 0 {
			if firsts = append(firsts, int32(i)); len(firsts) > most {
				return nil, nil
			}
			table[at] = int32(len(firsts))
		}
		numbers[i] = table[at] - 1
	}
	return numbers, firsts
}

func (it Items) hash(i int) (hash uint64) {
	mix := func(bits uint64) {
		hash = (hash ^ bits) * 0xd6e8feb86659fd93
		hash ^= hash >> 32
	}
	cols, values := it.Row(i)
	for _, j := range cols {
		mix(uint64(j))
	}
	for _, x := range values {
		mix(math.Float64bits(x + 0)) // −0 equals 0.
	}
	return hash
}

// MassesBy adds up the masses of the items that share each of count numbers.
func (it Items) MassesBy(numbers []int32, count int) []float64 {
	masses := make([]float64, count)
	for i, number := range numbers {
		masses[number] += it.Mass(i)
	}
	return masses
}
