package measure

import (
	"cmp"
	"maps"
	"math"
	"slices"
)

// A Cell counts the nodes that have label A in one clustering and B in another.
type Cell struct{ A, B, Nodes int }

// A Table is the contingency table of two clusterings.
type Table struct {
	// Cells holds those that are not empty, in order of A and then B.
	Cells []Cell

	nodes          int
	sizesA, sizesB []int // ascending
}

// Cross tabulates two labellings of equal length. All negative labels become −1.
func Cross(a, b []int) Table {
	counts := map[[2]int]int{}
	for i := range a {
		counts[[2]int{max(a[i], -1), max(b[i], -1)}]++
	}
	t := Table{nodes: len(a)}
	inA, inB := map[int]int{}, map[int]int{}
	for pair, count := range counts {
		t.Cells = append(t.Cells, Cell{pair[0], pair[1], count})
		inA[pair[0]] += count
		inB[pair[1]] += count
	}
	slices.SortFunc(t.Cells, func(x, y Cell) int { return cmp.Or(cmp.Compare(x.A, y.A), cmp.Compare(x.B, y.B)) })
	t.sizesA, t.sizesB = slices.Sorted(maps.Values(inA)), slices.Sorted(maps.Values(inB))
	return t
}

// plainScore settles the cases in which an adjusted index is exactly 1 or 0.
// They include all those where its formula is 0/0.
func (t Table) plainScore() (score float64, settled bool) {
	ka, kb := len(t.sizesA), len(t.sizesB)
	if ka == len(t.Cells) && kb == len(t.Cells) {
		return 1, true
	}
	// Against one cluster or all singletons, every shuffle agrees equally well.
	return 0, min(ka, kb) == 1 || max(ka, kb) == t.nodes
}

// AdjustedRand returns the index of Hubert and Arabie.
func (t Table) AdjustedRand() float64 {
	if score, settled := t.plainScore(); settled {
		return score
	}
	both := pairsWithin(t.overlaps())
	onlyA, onlyB := pairsWithin(t.sizesA)-both, pairsWithin(t.sizesB)-both
	neither := pairsWithin([]int{t.nodes}) - both - onlyA - onlyB
	return 2 * (both*neither - onlyA*onlyB) / ((both+onlyA)*(onlyA+neither) + (both+onlyB)*(onlyB+neither))
}

func (t Table) overlaps() []int {
	sizes := make([]int, len(t.Cells))
	for i, cell := range t.Cells {
		sizes[i] = cell.Nodes
	}
	return sizes
}

func pairsWithin(sizes []int) float64 {
	var pairs int64
	for _, size := range sizes {
		pairs += int64(size) * int64(size-1) / 2
	}
	return float64(pairs)
}

// AdjustedMutualInformation returns the index of Vinh, Epps and Bailey, with the
// arithmetic mean of the two entropies.
//
// With S the sum of x·log x over a list of sizes, n times the mutual information
// is S(cells) − S(a) − S(b) + n·log n. Only the first term varies by chance, so
// the index is (S(cells) − E)/((S(a) + S(b))/2 − E), where E is its expectation.
func (t Table) AdjustedMutualInformation() float64 {
	if score, settled := t.plainScore(); settled {
		return score
	}
	// There are at most √(2n) different sizes, however many clusters there are.
	chance, runsB := 0.0, runsOf(t.sizesB)
	for _, a := range runsOf(t.sizesA) {
		for _, b := range runsB {
			chance += a.count * b.count * expectedXLogX(a.size, b.size, float64(t.nodes))
		}
	}
	return (sumXLogX(t.overlaps()) - chance) / ((sumXLogX(t.sizesA)+sumXLogX(t.sizesB))/2 - chance)
}

// A run is the clusters of one size.
type run struct{ size, count float64 }

func runsOf(sorted []int) (runs []run) {
	for i, size := range sorted {
		if i == 0 || size != sorted[i-1] {
			runs = append(runs, run{size: float64(size)})
		}
		runs[len(runs)-1].count++
	}
	return runs
}

func xLogX(x float64) float64 { return x * math.Log(max(x, 1)) }

func sumXLogX(sizes []int) (sum float64) {
	for _, size := range sizes {
		sum += xLogX(float64(size))
	}
	return sum
}

// expectedXLogX returns the mean of x·log x, where x is the overlap of random
// sets of a and b among n. It walks outwards from the likeliest x by the ratio of
// neighbouring probabilities, which needs no factorials and stops in the tails.
func expectedXLogX(a, b, n float64) float64 {
	const negligible = 1e-30
	mode := math.Floor((a + 1) * (b + 1) / (n + 2))
	total, sum := 1.0, xLogX(mode)
	for x, p := mode, 1.0; x < min(a, b) && p > negligible; x++ {
		p *= (a - x) * (b - x) / ((x + 1) * (n - a - b + x + 1))
		total, sum = total+p, sum+p*xLogX(x+1)
	}
	for x, p := mode, 1.0; x > max(0, a+b-n) && p > negligible; x-- {
		p *= x * (n - a - b + x) / ((a - x + 1) * (b - x + 1))
		total, sum = total+p, sum+p*xLogX(x-1)
	}
	return sum / total
}
