package model

import (
	"cmp"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
)

const (
	// MostTips is the size of the largest star.
	MostTips = kernel.MostTips
	// BytesPerCut is the size of a [Cut].
	BytesPerCut = 40
)

// A Star says that the sum of P[Hub,j] over its tips is at most P[Hub,Hub] plus the
// sum of P[j,h] over its pairs of tips. Every clustering meets it, whether or not
// nodes stay out, as t ≤ 1 + t(t − 1)/2 for the t tips in the hub's cluster.
type Star struct {
	Hub int32
	// Tips rise, and are padded with −1.
	Tips [MostTips]int32
}

// NewStar returns the star with the given tips, which differ from each other and from the hub.
func NewStar(hub int32, tips ...int32) Star {
	s := Star{hub, [MostTips]int32{-1, -1, -1, -1, -1, -1}}
	for count, tip := range tips {
		at := count
		for ; at > 0 && s.Tips[at-1] > tip; at-- {
			s.Tips[at] = s.Tips[at-1]
		}
		s.Tips[at] = tip
	}
	return s
}

// Ends returns the tips without their padding.
func (s *Star) Ends() []int32 {
	count := 1
	for count < MostTips && s.Tips[count] >= 0 {
		count++
	}
	return s.Tips[:count]
}

// Called returns the star in which node i is called names[i]; or s, if names is nil.
func (s *Star) Called(names []int32) Star {
	if names == nil {
		return *s
	}
	var tips [MostTips]int32
	ends := s.Ends()
	for t, tip := range ends {
		tips[t] = names[tip]
	}
	return NewStar(names[s.Hub], tips[:len(ends)]...)
}

// A Cut is a star with its multiplier.
type Cut struct {
	Star
	// Idle counts the separations since the multiplier was last positive.
	Idle  int32
	Gamma float64
}

// Renamed returns what is left of the cuts once node i has become to[i], or is gone
// if that is negative. They come sorted, and each star once.
func Renamed(cuts []Cut, to []int32) []Cut {
	renamed := make([]Cut, 0, len(cuts))
	for at := range cuts {
		c := &cuts[at]
		// A node that is gone has P = 0 throughout. A tip that has joined the hub
		// or another tip would count twice, so that star is dropped.
		hub, tips, whole := to[c.Hub], make([]int32, 0, MostTips), true
		for _, tip := range c.Ends() {
			if tip = to[tip]; tip >= 0 {
				whole, tips = whole && tip != hub && !slices.Contains(tips, tip), append(tips, tip)
			}
		}
		if hub >= 0 && len(tips) > 0 && whole {
			renamed = append(renamed, Cut{Star: NewStar(hub, tips...), Gamma: c.Gamma})
		}
	}
	slices.SortFunc(renamed, func(a, b Cut) int {
		if order := cmp.Compare(int64(a.Hub)<<32+int64(a.Tips[0]), int64(b.Hub)<<32+int64(b.Tips[0])); order != 0 {
			return order
		}
		return slices.Compare(a.Tips[1:], b.Tips[1:])
	})
	kept := renamed[:0]
	for _, c := range renamed {
		if last := len(kept) - 1; last >= 0 && kept[last].Star == c.Star {
			kept[last].Gamma += c.Gamma
		} else {
			kept = append(kept, c)
		}
	}
	return kept
}
