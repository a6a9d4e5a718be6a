package prooftest

import (
	"math/big"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/verify"
)

// Clusterings returns every clustering that a problem of a few nodes allows.
func Clusterings(p *verify.Problem) (all [][]int32) {
	limits, labels := Limits(p), make([]int, len(p.Masses))
	var place func(i, used int)
	place = func(i, used int) {
		if i < len(labels) {
			for q := verify.None; q < min(used+1, p.K); q++ {
				if labels[i] = q; q != verify.None || !p.AssignAll {
					place(i+1, max(used, q+1))
				}
			}
		} else if used == p.K && limits.Allow(labels) {
			found := make([]int32, len(labels))
			for at, q := range labels {
				found[at] = int32(q)
			}
			all = append(all, found)
		}
	}
	place(0, 0)
	return all
}

// Exact is a problem in rational numbers, where no weight hides another.
type Exact struct {
	problem *verify.Problem
	// densities holds W(C, C)/m(C) by bit mask, once it is known.
	densities map[int]*big.Rat
}

// Exactly takes a problem whose numbers are finite.
func Exactly(p *verify.Problem) Exact { return Exact{p, map[int]*big.Rat{}} }

// Best returns an optimal clustering.
func (e Exact) Best() (best []int32) {
	var highest *big.Rat
	for _, labels := range Clusterings(e.problem) {
		if value := e.Value(labels); best == nil || value.Cmp(highest) > 0 {
			best, highest = labels, value
		}
	}
	return best
}

// Value returns Σ W(C, C)/m(C).
func (e Exact) Value(labels []int32) *big.Rat {
	sets, value := make([]int, slices.Max(labels)+1), new(big.Rat)
	for i, q := range labels {
		if q != verify.None {
			sets[q] |= 1 << i
		}
	}
	for _, set := range sets {
		if e.densities[set] == nil {
			e.densities[set] = e.density(set)
		}
		value.Add(value, e.densities[set])
	}
	return value
}

func (e Exact) density(set int) *big.Rat {
	inner, mass := exactly(0), exactly(0)
	for i, m := range e.problem.Masses {
		if set>>i&1 == 0 {
			continue
		}
		mass.Add(mass, exactly(m))
		for j := range e.problem.Masses {
			if set>>j&1 == 1 {
				inner.Add(inner, e.weight(i, j))
			}
		}
	}
	above, _ := inner.Rat(nil)
	below, _ := mass.Rat(nil)
	return above.Quo(above, below)
}

func (e Exact) weight(i, j int) *big.Float {
	data, w := e.problem.Data, exactly(0)
	takeHalfSquare := func(d *big.Float) { w.Sub(w, d.Mul(d, d).SetMantExp(d, -1)) }
	switch _, dims := data.Dims(); {
	case e.problem.Objective == verify.Points:
		for at := range dims {
			d := exactly(data.At(i, at))
			takeHalfSquare(d.Sub(d, exactly(data.At(j, at))))
		}
	case e.problem.Objective != verify.Distances:
		return exactly(data.At(i, j))
	case i != j:
		takeHalfSquare(exactly(data.At(i, j)))
	}
	return w.Mul(w, exactly(e.problem.Masses[i])).Mul(w, exactly(e.problem.Masses[j]))
}

// exactly returns x with room for any sum of products of two float64s, times two masses.
func exactly(x float64) *big.Float { return new(big.Float).SetPrec(6000).SetFloat64(x) }
