package lowrank

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/internal/relax/model"
)

// A separator grows stars that V breaks, from tips that short random walks reach.
type separator struct {
	*Solver
	random *rand.PCG
	// walkSteps has, in the place of each node's edges, its neighbours in proportion to their positive weights.
	walkSteps []int32
	// products counts the rows multiplied.
	products int
}

// separate drops the stars that have no multiplier left, and adds the deepest of some new ones.
func (s *Solver) separate(ctx context.Context) {
	walkSteps, seed := s.drawWalkSteps(), s.rng.Uint64()
	found, products := make([][]star, s.spans()), make([]int, s.spans())
	s.eachSpanUntil(ctx, func(lo, hi int32, _ *scratch) {
		f := separator{Solver: s, random: rand.NewPCG(seed, uint64(lo)), walkSteps: walkSteps}
		found[lo/spanNodes] = f.search(lo, hi)
		products[lo/spanNodes] = f.products
	})
	if ctx.Err() != nil {
		return
	}
	for _, count := range products {
		s.Work += (rowWork(s.rank) + walkWork) * float64(count)
	}
	s.stars = slices.DeleteFunc(s.stars, func(st star) bool { return st.gamma < idleExcess*st.penalty*s.lengths[st.Hub] })
	least := s.leastDepth(found)
	s.eachSpanUntil(ctx, func(lo, hi int32, _ *scratch) {
		own := slices.DeleteFunc(found[lo/spanNodes], func(st star) bool { return depthGrade(&st) < least })
		slices.SortFunc(own, byStar)
		held := s.stars[s.firstStarAt(lo):s.firstStarAt(hi)]
		found[lo/spanNodes] = slices.DeleteFunc(slices.CompactFunc(own, func(a, b star) bool { return a.Star == b.Star }), func(st star) bool {
			_, known := slices.BinarySearchFunc(held, st, byStar)
			return known
		})
	})
	if ctx.Err() == nil {
		s.addStars(slices.Concat(found...))
	}
}

func byStar(a, b star) int {
	if a.Hub != b.Hub {
		return cmp.Compare(a.Hub, b.Hub)
	}
	return slices.Compare(a.Tips[:], b.Tips[:])
}

func (s *Solver) firstStarAt(hub int32) int {
	at, _ := slices.BinarySearchFunc(s.stars, hub, func(st star, hub int32) int { return cmp.Compare(st.Hub, hub) })
	return at
}

// addStars merges in more, from the back. Both lists are in order.
func (s *Solver) addStars(fresh []star) {
	old := len(s.stars) - 1
	s.stars = append(s.stars, fresh...)
	for at := len(s.stars) - 1; len(fresh) > 0; at-- {
		if last := len(fresh) - 1; old >= 0 && byStar(s.stars[old], fresh[last]) > 0 {
			s.stars[at], old = s.stars[old], old-1
		} else {
			s.stars[at], fresh = fresh[last], fresh[:last]
		}
	}
}

const depthGrades = 256

// depthGrade rises with the depth, which a new star has in the place of its penalty.
func depthGrade(st *star) int { return int(min(sqrt(st.penalty)*depthGrades, depthGrades-1)) }

// leastDepth returns the least grade from which all the stars found have room.
func (s *Solver) leastDepth(found [][]star) int {
	var stars, terms [depthGrades]int
	for _, list := range found {
		for at := range list {
			grade := depthGrade(&list[at])
			stars[grade], terms[grade] = stars[grade]+1, terms[grade]+int(list[at].terms())
		}
	}
	wanted, room := int(newStarsPerNode*float64(s.n)), s.wanted().Terms
	for at := range s.stars {
		room -= int(s.stars[at].terms())
	}
	grade := depthGrades
	for ; grade > 0 && wanted > 0 && terms[grade-1] <= room; grade-- {
		wanted, room = wanted-stars[grade-1], room-terms[grade-1]
	}
	return grade
}

// drawWalkSteps samples each node's edges at even steps of their running weight, so equal
// weights come once each. A node with no positive edge leads to itself.
func (s *Solver) drawWalkSteps() []int32 {
	s.walkSteps = sized(s.walkSteps, len(s.edges.Cols))
	offset := 0.01 + 0.98*s.rng.Float64()
	s.eachSpan(func(lo, hi int32, _ *scratch) {
		for i := lo; i < hi; i++ {
			cols, weights := s.edges.Row(int(i))
			own, total := s.walkSteps[s.edges.Start[i]:][:len(cols)], 0.0
			for e, w := range weights {
				own[e], total = i, total+max(w, 0)
			}
			at, reached := 0, 0.0
			for e, w := range weights {
				for reached += max(w, 0) / total * float64(len(own)); at < len(own) && float64(at)+offset < reached; at++ {
					own[at] = cols[e]
				}
			}
		}
	})
	return s.walkSteps
}

// search returns stars whose hubs are from lo to hi.
func (f *separator) search(lo, hi int32) (found []star) {
	for hub := lo; hub < hi; hub++ {
		degree := float64(f.edges.Start[hub+1] - f.edges.Start[hub])
		chance := float64(f.random.Uint64()>>11) / (1 << 53)
		for tries := int(triesPerNode*math.Pow(degree/4, degreePower) + chance); tries > 0; tries-- {
			if st, ok := f.grow(hub); ok {
				found = append(found, st)
			}
		}
	}
	return found
}

// candidates returns different nodes near the hub. A walk goes on by chance, and past a node already met.
func (f *separator) candidates(hub int32, nodes []int32) []int32 {
	const longestWalk = 6
	for range candidateTips {
		for i, walk := hub, 0; walk < longestWalk; walk++ {
			random, first := f.random.Uint64(), f.edges.Start[i]
			i = f.walkSteps[first+int((random>>32)*uint64(f.edges.Start[i+1]-first)>>32)]
			if float32(uint32(random)) >= walkChance*(1<<32) && i != hub && !slices.Contains(nodes, i) {
				nodes = append(nodes, i)
				break
			}
		}
	}
	return nodes
}

// grow starts from a random tip, and adds the one that raises the excess most while any does.
func (f *separator) grow(hub int32) (_ star, deep bool) {
	var (
		space           [candidateTips]int32
		gains, overlaps [candidateTips]float32
		tips            [model.MostTips]int32
	)
	nodes := f.candidates(hub, space[:0])
	kernel.DotRows(gains[:len(nodes)], f.row(hub), nodes, f.rows)
	f.products += len(nodes)
	length := f.lengths[hub]
	count, excess := 0, -length
	for next := 0; len(nodes) > 0; {
		last := len(nodes) - 1
		tips[count], excess = nodes[next], excess+gains[next]
		nodes[next], gains[next], nodes = nodes[last], gains[last], nodes[:last]
		if count++; count == len(tips) {
			break
		}
		kernel.DotRows(overlaps[:len(nodes)], f.row(tips[count-1]), nodes, f.rows)
		f.products += len(nodes)
		kept := 0
		next = 0
		for at, node := range nodes {
			if gain := gains[at] - overlaps[at]; gain > leastTipGain*length {
				if nodes[kept], gains[kept] = node, gain; gain > gains[next] {
					next = kept
				}
				kept++
			}
		}
		nodes = nodes[:kept]
	}
	depth := excess / (max(length, shortestRow) * sqrt(float32(count)))
	if count < 2 || !(depth > leastStarDepth) {
		return star{}, false
	}
	st := newStar(hub, tips[:count])
	st.penalty = depth
	return st, true
}
