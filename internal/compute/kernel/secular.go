package kernel

// These kernels serve the secular equation of divide and conquer. A point is
// held as an origin plus a small offset, which keeps its distance from a nearby
// pole accurate. So the order of the subtractions matters.

// PoleSums returns Σ weights[i]/δᵢ and Σ weights[i]/δᵢ² over the poles, where
// δᵢ = (poles[i] − origin) − offset.
func PoleSums(poles, weights []float64, origin, offset float64) (sum, slope float64) {
	need(len(weights) >= len(poles))
	whole := len(poles) &^ (active.lanes - 1)
	sum, slope = active.poleSums(poles[:whole], weights, origin, offset)
	restSum, restSlope := poleSumsGo(poles[whole:], weights[whole:], origin, offset)
	return sum + restSum, slope + restSlope
}

func poleSumsGo(poles, weights []float64, origin, offset float64) (sum, slope float64) {
	weights = weights[:len(poles)]
	for i, pole := range poles {
		inverse := 1 / ((pole - origin) - offset)
		term := weights[i] * inverse
		sum += term
		slope += term * inverse
	}
	return sum, slope
}

// RatioProduct returns Π ((origins[i] − x) + offsets[i]) / (poles[i] − x) over
// the poles.
func RatioProduct(origins, offsets, poles []float64, x float64) float64 {
	need(min(len(origins), len(offsets)) >= len(poles))
	whole := len(poles) &^ (active.lanes - 1)
	return active.ratioProduct(origins, offsets, poles[:whole], x) *
		ratioProductGo(origins[whole:], offsets[whole:], poles[whole:], x)
}

func ratioProductGo(origins, offsets, poles []float64, x float64) float64 {
	origins, offsets = origins[:len(poles)], offsets[:len(poles)]
	product := 1.0
	for i, pole := range poles {
		product *= ((origins[i] - x) + offsets[i]) / (pole - x)
	}
	return product
}

// Cauchy sets dst[i] = scales[i]·weight / ((pole − origins[i]) − offsets[i]).
func Cauchy(dst, origins, offsets, scales []float64, pole, weight float64) {
	need(min(len(origins), len(offsets), len(scales)) >= len(dst))
	active.cauchy(dst, origins, offsets, scales, pole, weight)
}

func cauchyGo(dst, origins, offsets, scales []float64, pole, weight float64) {
	origins, offsets, scales = origins[:len(dst)], offsets[:len(dst)], scales[:len(dst)]
	for i := range dst {
		dst[i] = scales[i] * weight / ((pole - origins[i]) - offsets[i])
	}
}
