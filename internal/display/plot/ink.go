package plot

import "math"

// inkDepths returns how many layers deep the ink of all the threads lies along
// each, and the mean of that over the ink.
func inkDepths(threads []thread) (along []float64, mean float64) {
	const cell = 30 // pixels
	var area box
	for _, t := range threads {
		area = area.union(box{min(t.from.x, t.to.x), min(t.from.y, t.to.y), max(t.from.x, t.to.x), max(t.from.y, t.to.y)})
	}
	columns := int(area.width()/cell) + 2
	depths := make([]float64, columns*(int(area.height()/cell)+2))
	walk := func(t thread, visit func(depth *float64, share, ink float64)) {
		length := math.Hypot(t.to.x-t.from.x, t.to.y-t.from.y)
		steps := math.Ceil(length / cell)
		for step := 0.5; step < steps; step++ {
			p := t.from.toward(t.to, step/steps)
			visit(&depths[int((p.y-area.top)/cell)*columns+int((p.x-area.left)/cell)], 1/steps, length*t.width*t.opacity/(steps*cell*cell))
		}
	}
	total := 0.0
	for _, t := range threads {
		walk(t, func(depth *float64, _, ink float64) { *depth, total = *depth+ink, total+ink })
	}
	along = make([]float64, len(threads))
	for i, t := range threads {
		walk(t, func(depth *float64, share, ink float64) {
			along[i] += share * *depth
			mean += ink / total * *depth
		})
	}
	return along, mean
}

// thin returns the factor for the threads' widths that goes half the way to a depth of ink.
func thin(threads []thread, depth float64) float64 {
	const thinnest = 0.5
	_, mean := inkDepths(threads)
	return min(max(math.Sqrt(depth/mean), thinnest), 1)
}

// fade thins the threads, and then lightens them until their ink is about depth deep.
// Crowded ones fade most, so that a lone one still shows and a crowd is still darker.
func fade(threads []thread, thinning, depth float64) {
	const faintest = 0.03 // Less would be lost in rounding to 8 bits.
	along, mean := inkDepths(threads)
	for i := range threads {
		t, fading := &threads[i], min(depth/(thinning*math.Sqrt(mean*along[i])), 1)
		t.width, t.opacity = t.width*thinning, max(t.opacity*fading, faintest)
	}
}
