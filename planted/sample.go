package planted

import (
	"context"
	"math"
	"math/rand/v2"
)

// Each use of randomness has its own stream, so that shuffling the nodes
// changes neither the edges nor their weights.
const (
	edgeStream = iota
	shuffleStream
	weightStream
)

// scramble is the SplitMix64 step. It keeps nearby seeds from giving related streams.
func scramble(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

func streamKey(seed, stream uint64) uint64 { return scramble(scramble(seed) + stream) }

func newSource(seed, stream uint64) *rand.PCG {
	key := streamKey(seed, stream)
	return rand.NewPCG(key, scramble(key))
}

// unit maps random bits to the open interval (0, 1).
func unit(bits uint64) float64 { return (float64(bits>>12) + 0.5) / (1 << 52) }

// A sampler is one graph of a model. It stores no edges: each call of
// eachEdge replays the same ones.
type sampler struct {
	model     Model
	seed      uint64
	weightKey uint64
	labels    []int
	node      []int32 // the node at each place in block order
	place     []int32 // the inverse of node
}

func newSampler(m Model, opts Options) *sampler {
	n := m.Nodes()
	s := &sampler{
		model: m, seed: opts.Seed, weightKey: streamKey(opts.Seed, weightStream),
		labels: make([]int, 0, n), node: make([]int32, n), place: make([]int32, n),
	}
	next := make([]int32, len(m.Sizes)+1)
	for q, size := range m.Sizes {
		for range size {
			s.labels = append(s.labels, q)
		}
		next[q+1] = int32(len(s.labels))
	}
	for range m.Unassigned {
		s.labels = append(s.labels, -1)
	}
	if opts.Shuffle {
		rand.New(newSource(opts.Seed, shuffleStream)).Shuffle(n, func(i, j int) {
			s.labels[i], s.labels[j] = s.labels[j], s.labels[i]
		})
	}
	// The nodes of a block are exchangeable, so they may keep their order,
	// which leaves the rows of a shuffled graph almost sorted.
	for i, label := range s.labels {
		u := &next[m.block(label)]
		s.node[*u], s.place[i] = int32(i), *u
		*u++
	}
	return s
}

// weight returns the weight of the edge between nodes i and j.
func (s *sampler) weight(i, j int) float64 {
	if s.model.Weights == Bernoulli {
		return 1
	}
	u, v := min(s.place[i], s.place[j]), max(s.place[i], s.place[j])
	offset := 2*unit(scramble(s.weightKey+scramble(uint64(u)<<32|uint64(v)))) - 1
	mean := s.model.mean(s.model.block(s.labels[i]), s.model.block(s.labels[j]))
	// The conversion stops the compiler from fusing, so every CPU draws the same bits.
	return mean + float64(halfWidth(mean)*offset)
}

// eachEdge calls visit with the places u < v of the two ends of every edge.
func (s *sampler) eachEdge(ctx context.Context, visit func(u, v int)) error {
	source := newSource(s.seed, edgeStream)
	for r := range s.model.regions() {
		var err error
		switch chance := s.model.Weights.edgeChance(r.mean); {
		case chance >= tossThreshold:
			err = r.toss(ctx, source, chance, visit)
		case chance > 0:
			err = r.leap(ctx, source, chance, visit)
		}
		if err != nil {
			return err
		}
	}
	return ctx.Err()
}

// tossThreshold is the edge probability from which a toss for each pair is
// cheaper than a logarithm for each edge.
const tossThreshold = 0.2

// toss decides each pair of the region in turn.
func (r region) toss(ctx context.Context, source *rand.PCG, chance float64, visit func(u, v int)) error {
	limit := uint64(chance * (1 << 53))
	for u := r.top; u < r.bottom; u++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		for v := max(r.left, u+1); v < r.right; v++ {
			if source.Uint64()>>11 < limit {
				visit(u, v)
			}
		}
	}
	return nil
}

// leap goes from edge to edge by geometric gaps, in time linear in the edges.
// On a diagonal block it covers the whole square and keeps the upper half.
func (r region) leap(ctx context.Context, source *rand.PCG, chance float64, visit func(u, v int)) error {
	const checkEvery = 1 << 14
	width := int64(r.right - r.left)
	cells := int64(r.bottom-r.top) * width
	logMiss := math.Log1p(-chance)
	for cell, count := int64(-1), 1; ; count++ {
		gap := math.Log(unit(source.Uint64())) / logMiss
		if cell += 1 + int64(min(gap, float64(cells)+1)); cell >= cells {
			return nil
		}
		if u, v := r.top+int(cell/width), r.left+int(cell%width); u < v {
			visit(u, v)
		}
		if count%checkEvery == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
	}
}
