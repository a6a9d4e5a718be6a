package verify

import "github.com/sdpcluster/sdpcluster/linalg"

// pointsValue returns minus a clustering's sum of squares, in linear time.
//
// About any centre c, a cluster's is S − |t|²/m(C), with S = Σ m_i|x_i − c|² and
// t = Σ m_i(x_i − c). As Σ m_i|x_i − c| ≤ √(m(C)·S), each rounding costs a share of S.
func (w *weights) pointsValue(labels []int32, k int) (total sum) {
	centres, mass := w.centres(labels, k)
	_, dims := centres.Dims()
	squares, moments := make([]sum, k), linalg.NewDense(k, dims, nil)
	for i, q := range labels {
		_, point := w.row(i)
		centre, moment := centres.Row(int(q)), moments.Row(int(q))
		var own sum
		for at, x := range point {
			if d := x - centre[at]; d != 0 {
				own.add(w.mass[i] * d * d)
				moment[at] += w.mass[i] * d
			}
		}
		squares[q].join(own)
	}
	for q, s := range squares {
		offset := 0.0
		for _, t := range moments.Row(q) {
			offset += t / mass[q] * t
		}
		total.join(sum{offset - s.value, s.size})
	}
	return total
}

// centres returns the clusters' means, nearly, and their masses. It measures from
// each one's heaviest point, so that equal points are exactly at their centre.
func (w *weights) centres(labels []int32, k int) (centres *linalg.Dense, mass []float64) {
	points, heaviest := w.matrix.(*linalg.Dense), make([]int, k)
	_, dims := points.Dims()
	centres, mass = linalg.NewDense(k, dims, nil), make([]float64, k)
	for i, q := range labels {
		if mass[q] == 0 || w.mass[i] > w.mass[heaviest[q]] {
			heaviest[q] = i
		}
		mass[q] += w.mass[i]
	}
	for i, q := range labels {
		centre, origin, share := centres.Row(int(q)), points.Row(heaviest[q]), w.mass[i]/mass[q]
		for at, x := range points.Row(i) {
			centre[at] += share * (x - origin[at])
		}
	}
	for q, i := range heaviest {
		for at, x := range points.Row(i) {
			centres.Row(q)[at] += x
		}
	}
	return centres, mass
}

// pointsReach is edgeReach for points: about their mean c, Σ_j m_j|x_i − x_j|² is
// Σ_j m_j·(|x_i − c|² + |x_j − c|²).
func (w *weights) pointsReach() float64 {
	centres, mass := w.centres(make([]int32, len(w.mass)), 1)
	var farthest, squares float64
	for i, m := range w.mass {
		_, point := w.row(i)
		square := 0.0
		for at, c := range centres.Row(0) {
			square += (point[at] - c) * (point[at] - c)
		}
		farthest, squares = max(farthest, square), squares+m*square
	}
	return (mass[0]*farthest + squares) / 2
}
