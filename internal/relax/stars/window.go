package stars

import (
	"math"
	"math/bits"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/internal/relax/model"
)

// A window is a dense copy of P on some hubs and the nodes that they reach.
//
// Its entries are rounded to whole numbers, and a hub's gains also carry each
// node's place as a fraction. Differences are then exact, so that one pass of
// a vector kernel finds both the best tip and its place.
type window struct {
	nodes   []int32
	placeOf []int32 // 1 + the place of each node in the window, or 0
	matrix  []float64
	// scale turns an entry of P into one of the matrix, and places is a power of two above every place.
	scale, places float64
	gains, left   []float64
	held          starSet
}

// barred stands on the diagonal, so that no tip is taken twice.
const barred = 0x1p60

func newWindow(n int) *window { return &window{placeOf: make([]int32, n)} }

func (w *window) row(place int) []float64 { return w.matrix[place*len(w.nodes):][:len(w.nodes)] }

// open copies P around the hubs from to to-1, which get the first places.
func (w *window) open(point *model.Point, from, to int) {
	for _, i := range w.nodes {
		w.placeOf[i] = 0
	}
	w.nodes = w.nodes[:0]
	add := func(i int32) {
		if w.placeOf[i] == 0 {
			w.nodes = append(w.nodes, i)
			w.placeOf[i] = int32(len(w.nodes))
		}
	}
	for hub := from; hub < to; hub++ {
		add(int32(hub))
	}
	top := math.SmallestNonzeroFloat64 * barred
	for hub := from; hub < to; hub++ {
		cols, values := point.Row(hub)
		for e, j := range cols {
			if add(j); values[e] > top {
				top = values[e]
			}
		}
	}
	size := len(w.nodes)
	w.places = float64(int(1) << bits.Len(uint(size)))
	w.scale = 0x1p49 / w.places / top
	w.matrix = slices.Grow(w.matrix[:0], size*size)[:size*size]
	w.gains, w.left = slices.Grow(w.gains[:0], size)[:size], slices.Grow(w.left[:0], size+1)[:size+1]
	for place, i := range w.nodes {
		// The first number takes the entries that lie outside.
		clear(w.left)
		cols, values := point.Row(int(i))
		for e, j := range cols {
			w.left[w.placeOf[j]] = whole(values[e] * w.scale)
		}
		copy(w.row(place), w.left[1:])
		w.row(place)[place] = barred
	}
}

// whole rounds a number that is not negative. Past 2⁵² it is whole already.
func whole(x float64) float64 { return float64(x+0x1p52) - 0x1p52 }

// search appends the stars that it finds for the hubs from to to-1.
func (w *window) search(found []model.Cut, p *Pool, point *model.Point, from, to int, search Search) []model.Cut {
	w.open(point, from, to)
	for hub := from; hub < to; hub++ {
		near, _ := point.Row(hub)
		if len(near) == 0 {
			continue
		}
		w.held.fill(p.heldAt(hub), search.Starts)
		for place, x := range w.row(hub - from) {
			w.gains[place] = x + float64(place)/w.places
		}
		w.gains[hub-from] = -barred
		own, starts := point.Own[hub]*w.scale, min(search.Starts, len(near))
		// The starts are evenly spread, from a place that changes with each round.
		at := int(mix(p.separator.round<<32+uint64(hub)) % uint64(len(near)))
		for start := range starts {
			first := int(w.placeOf[near[(at+start*len(near)/starts)%len(near)]] - 1)
			if c, ok := w.grow(p, int32(hub), own, first, search.Tips); ok {
				found = append(found, c)
			}
		}
	}
	return found
}

// grow adds tips greedily, from the given place on, and returns the deepest star on
// the way if that is new. It then moves the window as a step on that star would,
// so that the next is not much the same.
func (w *window) grow(p *Pool, hub int32, own float64, place, most int) (c model.Cut, ok bool) {
	const shallowest, leastGain, overshoot = 1e-8, 1e-3, 1.4
	var places [model.MostTips]int
	var tips [model.MostTips]int32
	var count int
	var depth, change float64
	gains, gain := w.gains, w.gains[place]
	excess, norm, ease := -own, p.Own[hub], p.Ease[hub]
	for t := 0; gain > leastGain*own && gain >= 1; {
		// An iterate that has run wild can spoil the places.
		if place >= len(w.nodes) || w.nodes[place] == hub || slices.Contains(places[:t], place) {
			break
		}
		places[t], tips[t] = place, w.nodes[place]
		excess, norm, ease = excess+gain, norm+ease*p.Ease[tips[t]], ease+p.Ease[tips[t]]
		if t++; excess > shallowest*own+model.MostTips && excess*excess > depth*norm {
			count, change = t, excess/norm
			depth = excess * change
		}
		if t == most {
			break
		}
		gain, gains = kernel.LargestDifference(w.left, gains, w.row(place)), w.left[:len(gains)]
		place = int(int64(gain*w.places) & int64(w.places-1))
	}
	if count == 0 {
		return c, false
	}
	for t, j := range places[:count] {
		move := overshoot * change * p.Ease[tips[t]]
		w.gains[j] -= whole(move * p.Ease[hub])
		for u, h := range places[:t] {
			rise := whole(move * p.Ease[tips[u]])
			w.row(j)[h] += rise
			w.row(h)[j] += rise
		}
	}
	c = model.Cut{Star: model.NewStar(hub, tips[:count]...), Gamma: depth / w.scale / w.scale}
	return c, w.held.add(&c.Star)
}

// A starSet tells the stars of one hub apart by their hashes. A clash only loses a cut.
type starSet []uint64

func (s *starSet) fill(cuts []model.Cut, more int) {
	size := 1 << bits.Len(uint(2*(len(cuts)+more)))
	*s = slices.Grow((*s)[:0], size)[:size]
	clear(*s)
	for at := range cuts {
		s.add(&cuts[at].Star)
	}
}

// add reports whether the star is new.
func (s starSet) add(star *model.Star) bool {
	pair := func(t int) uint64 { return uint64(uint32(star.Tips[t]))<<32 | uint64(uint32(star.Tips[t+1])) }
	hash := mix(pair(0)+0x9e3779b97f4a7c15*(pair(2)+0x9e3779b97f4a7c15*pair(4))) | 1<<63
	for at := hash; ; at++ {
		switch slot := &s[at&uint64(len(s)-1)]; *slot {
		case hash:
			return false
		case 0:
			*slot = hash
			return true
		}
	}
}

func mix(x uint64) uint64 {
	x = (x ^ x>>32) * 0xd6e8feb86659fd93
	return x ^ x>>29
}
