package build

// keySorter is a stable radix sort that keeps its buffers.
type keySorter struct {
	keys    [2][]int32
	weights [2][]float64
}

// sort returns the keys in order, with their weights if those are not nil.
// The results are valid until the next call; the arguments are not changed.
func (s *keySorter) sort(keys []int32, weights []float64, keyBits uint) ([]int32, []float64) {
	const passes, mostDigits = 3, 1 << 11
	digitBits := (keyBits + passes - 1) / passes & 15
	mask := (int32(1)<<digitBits - 1) & (mostDigits - 1)
	var next [passes][mostDigits]int32
	for _, key := range keys {
		next[0][key&mask]++
		next[1][key>>digitBits&mask]++
		next[2][key>>(2*digitBits)&mask]++
	}
	for pass := range uint(passes) {
		next, shift := &next[pass], pass*digitBits&31
		var total int32
		for digit, count := range next[:mask+1] {
			next[digit], total = total, total+count
		}
		sortedKeys := resize(&s.keys[pass%2], len(keys))
		sortedWeights := resize(&s.weights[pass%2], len(weights))
		for i, key := range keys {
			at := next[key>>shift&mask]
			next[key>>shift&mask]++
			sortedKeys[at] = key
			if weights != nil {
				sortedWeights[at] = weights[i]
			}
		}
		if keys = sortedKeys; weights != nil {
			weights = sortedWeights
		}
	}
	return keys, weights
}
