package fuzz

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/sdpcluster/sdpcluster/internal/testkit/testenv"
)

// A source turns a fuzz input into choices. Each takes a byte, so that a small
// mutation makes a small change. When the bytes run out the seed takes over, so
// that a short input is a random case rather than a trivial one.
type source struct {
	data []byte
	rng  *rand.Rand
}

// fuzzChoices runs a target that draws its case from a source, with the given
// number of seeds in a long test, a fifth of them as a rule, and a tenth under -short.
func fuzzChoices(f *testing.F, seeds int, target func(t *testing.T, s *source)) {
	for seed := range testenv.BySize((seeds+9)/10, (seeds+4)/5, seeds) {
		f.Add(uint64(seed), []byte{})
	}
	f.Fuzz(func(t *testing.T, seed uint64, data []byte) {
		// The fuzzer changes an integer only in small steps, so the length stirs it.
		target(t, &source{data, rand.New(rand.NewPCG(seed, uint64(len(data))))})
	})
}

// below returns one of 0 to n-1.
func (s *source) below(n int) int {
	if len(s.data) == 0 || n > 256 {
		return s.rng.IntN(n)
	}
	b := s.data[0]
	s.data = s.data[1:]
	return int(b) % n
}

// between returns one of least to most.
func (s *source) between(least, most int) int { return least + s.below(most-least+1) }

func (s *source) oneIn(n int) bool { return s.below(n) == n-1 }

func choose[T any](s *source, options ...T) T { return options[s.below(len(options))] }

// fraction returns a number in [0, 1) that uses every bit.
func (s *source) fraction() float64 { return (float64(s.below(256)) + s.rng.Float64()) / 256 }

func (s *source) sign() float64 { return choose(s, 1.0, -1) }

// spread returns a positive number within the given powers of ten of 1.
func (s *source) spread(decades float64) float64 { return math.Pow(10, decades*(2*s.fraction()-1)) }

// sliver returns a power of two of either sign, from small to below ε.
func (s *source) sliver() float64 { return math.Ldexp(s.sign(), -s.between(10, 56)) }

// tame returns a generator of numbers near 1 or zero, often with ties.
func (s *source) tame() func() float64 {
	return choose(s,
		func() float64 { return 1 },
		func() float64 { return float64(s.below(4)) },
		func() float64 { return float64(s.between(-2, 2)) },
		func() float64 { return float64(s.below(10)) / 10 },
		s.fraction,
		func() float64 { return 2*s.fraction() - 1 },
		func() float64 { return -s.fraction() },
	)
}

// wild returns a generator of finite numbers that are hard on floating point.
func (s *source) wild() func() float64 {
	tame, decades, rarity := s.tame(), choose(s, 2.0, 5, 8, 15, 30, 100, 300), s.between(2, 12)
	rarely := func(odd func() float64) func() float64 {
		return func() float64 {
			if s.oneIn(rarity) {
				return odd()
			}
			return tame()
		}
	}
	huge := math.Pow(10, decades)
	return choose(s,
		tame,
		func() float64 { return tame() * (1 + s.sliver()) },
		func() float64 { return tame() + s.sliver() },
		func() float64 { return tame() + huge },
		func() float64 { return tame() * s.spread(decades) },
		rarely(func() float64 { return -huge }),
		rarely(func() float64 { return s.sign() * huge }),
		rarely(func() float64 { return tame() / huge }),
		rarely(func() float64 { return float64(s.between(-9, 9)) * math.SmallestNonzeroFloat64 }),
	)
}

// scaled multiplies the numbers of draw by one factor, which is at times near
// the ends of float64's range.
func (s *source) scaled(draw func() float64) func() float64 {
	factor := choose(s, 1, 1, 1, 1, s.spread(3), s.spread(200), 1e-300, 1e-310, 0x1p-1070, 1e300)
	return func() float64 { return max(-1e305, min(factor*draw(), 1e305)) }
}

const epsilon = 0x1p-52
