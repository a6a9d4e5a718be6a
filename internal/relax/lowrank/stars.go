package lowrank

import (
	"math"

	"github.com/sdpcluster/sdpcluster/internal/relax/model"
)

// A star is one with its multiplier. Its excess is its left side less its right.
type star struct {
	model.Star
	tips, firstTerm int32
	gamma, penalty  float32
}

func newStar(hub int32, tips []int32) star {
	return star{Star: model.NewStar(hub, tips...), tips: int32(len(tips))}
}

func (st *star) ends() []int32 { return st.Tips[:st.tips] }

func (st *star) terms() int32 { return st.tips * (st.tips + 1) / 2 }

// choosePenalties gives a star a lower penalty where the same force moves V further: where its
// nodes are light, lie in many stars, or have long rows.
func (s *Solver) choosePenalties() {
	give, stiffness := make([]float32, s.n), sized(s.pattern.stiffness, s.n)
	for at := range s.stars {
		st := &s.stars[at]
		give[st.Hub]++
		for _, tip := range st.ends() {
			give[tip]++
		}
	}
	for i, load := range give {
		give[i], stiffness[i] = float32(math.Pow(float64(load), s.loadPower))/s.mass[i], 0
	}
	for at := range s.stars {
		st := &s.stars[at]
		total, longest := give[st.Hub], max(s.lengths[st.Hub], shortestRow)
		for _, tip := range st.ends() {
			total, longest = total+give[tip], max(longest, s.lengths[tip])
		}
		firmness := s.starPenalty / (total * longest)
		st.penalty = firmness / float32(max(st.tips-1, 1))
		stiffness[st.Hub] += starStiffness * firmness
		for _, tip := range st.ends() {
			stiffness[tip] += starStiffness * firmness
		}
	}
	for _, f := range s.floors {
		stiffness[f.i] += f.penalty
		stiffness[f.j] += f.penalty
	}
	s.pattern.stiffness = stiffness
}

// moveStars pushes each multiplier by its star's excess for this step, and keeps a share of the push.
func (s *Solver) moveStars() {
	const span = 512
	t := &s.pattern
	s.pool.For((len(s.stars)+span-1)/span, func(part, _ int) {
		for at := part * span; at < min(len(s.stars), (part+1)*span); at++ {
			st := &s.stars[at]
			terms, excess := t.terms[st.firstTerm:][:st.terms()], -s.lengths[st.Hub]
			for _, pair := range terms[:st.tips] {
				excess += t.product[pair]
			}
			for _, pair := range terms[st.tips:] {
				excess -= t.product[pair]
			}
			gamma := atLeast(st.gamma+st.penalty*excess, faintestMultiplier)
			st.gamma += s.multiplierRate * (gamma - st.gamma)
			t.pushed[2*at], t.pushed[2*at+1] = -gamma/2, gamma/2
		}
	})
	s.Work += 2 * termWork * float64(len(t.terms))
}

// atLeast is max for a positive floor. Comparing the bits needs no branch, and no care for NaN.
func atLeast(x, floor float32) float32 {
	return math.Float32frombits(uint32(max(int32(math.Float32bits(x)), int32(math.Float32bits(floor)))))
}

// holdStars leaves the multipliers as they are.
func (s *Solver) holdStars() {
	for at := range s.stars {
		s.pattern.pushed[2*at], s.pattern.pushed[2*at+1] = -s.stars[at].gamma/2, s.stars[at].gamma/2
	}
}
