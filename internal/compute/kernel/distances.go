package kernel

import "math"

// Padded rounds n up to a whole number of vectors.
func Padded(n int) int { return (n + active.lanes - 1) &^ (active.lanes - 1) }

// Distances sets dst[j] to the squared distance from x to column j of a, and returns
// the least dst[j] + handicap[j]. It subtracts before it squares, and gives the same
// bits on every set. x is not empty, and the length of dst is Padded.
func Distances(dst, handicap, x, a []float64, aRow int) float64 {
	need(len(x) > 0 && len(dst)&(active.lanes-1) == 0 && len(handicap) >= len(dst) && holds(a, aRow, len(x), len(dst)))
	return active.distances(dst, handicap, x, a, aRow, math.Inf(1))
}

func distancesGo(dst, handicap, x, a []float64, aRow int, ceiling float64) float64 {
	for j := 0; j < len(dst); j += portableLanes {
		var s0, s1, s2, s3 float64
		for i, v := range x {
			row := (*[portableLanes]float64)(a[i*aRow+j:])
			d0, d1, d2, d3 := row[0]-v, row[1]-v, row[2]-v, row[3]-v
			s0, s1, s2, s3 = s0+float64(d0*d0), s1+float64(d1*d1), s2+float64(d2*d2), s3+float64(d3*d3)
		}
		dst[j], dst[j+1], dst[j+2], dst[j+3] = s0, s1, s2, s3
		ceiling = min(ceiling, min(s0+handicap[j], s1+handicap[j+1]), min(s2+handicap[j+2], s3+handicap[j+3]))
	}
	return ceiling
}
