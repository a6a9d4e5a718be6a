package planted

import (
	"math"
	"slices"
)

// A Condition holds both sides of Theorem 3's condition (6): the planted
// clusters are the unique optimum, with high probability, once Signal exceeds
// an unspecified constant times each of the six terms that follow it.
//
// Below, r̂ is the smallest cluster's size and u the number of unassigned nodes.
// σ̃² is the largest variance of any block, and σ̂² that of a diagonal block.
type Condition struct {
	// Gap is γ, the least by which a cluster's own mean exceeds its mean towards
	// another. The paper leaves it undefined for a lone cluster. There it is the
	// mean less twice that towards any unassigned nodes: α − β again.
	Gap float64
	// Signal is γr̂.
	Signal float64

	Noise             float64 // √(σ̃²·n)
	DegreeNoise       float64 // √(σ̃²·r̂·log n)
	UnassignedNoise   float64 // √(σ̂²·k·u)
	UnassignedTail    float64 // √(k·u·log n / r̂)
	UnassignedDensity float64 // u times the mean among unassigned nodes
	LogNodes          float64 // log n
}

// Ratio returns Signal over the largest term: the largest constant for which (6) holds.
func (c Condition) Ratio() float64 {
	return c.Signal / max(c.Noise, c.DegreeNoise, c.UnassignedNoise, c.UnassignedTail, c.UnassignedDensity, c.LogNodes)
}

// Condition evaluates the terms of (6) for the model.
func (m Model) Condition() (Condition, error) {
	if err := m.validate(); err != nil {
		return Condition{}, err
	}
	var anyVariance, diagonalVariance float64
	for r := range m.regions() {
		variance := m.Weights.variance(r.mean)
		anyVariance = max(anyVariance, variance)
		if r.q == r.s {
			diagonalVariance = max(diagonalVariance, variance)
		}
	}
	k := len(m.Sizes)
	n, smallest, u := float64(m.Nodes()), float64(slices.Min(m.Sizes)), float64(m.Unassigned)
	gap, logN := m.gap(), math.Log(n)
	c := Condition{
		Gap:             gap,
		Signal:          gap * smallest,
		Noise:           math.Sqrt(anyVariance * n),
		DegreeNoise:     math.Sqrt(anyVariance * smallest * logN),
		UnassignedNoise: math.Sqrt(diagonalVariance * float64(k) * u),
		UnassignedTail:  math.Sqrt(float64(k) * u * logN / smallest),
		LogNodes:        logN,
	}
	if m.Unassigned > 0 {
		c.UnassignedDensity = m.mean(k, k) * u
	}
	return c, nil
}

func (m Model) gap() float64 {
	k := len(m.Sizes)
	if k == 1 {
		if m.Unassigned == 0 {
			return m.mean(0, 0)
		}
		return m.mean(0, 0) - 2*m.mean(0, 1)
	}
	gap := math.Inf(1)
	for r := range m.regions() {
		if r.q < r.s && r.s < k {
			gap = min(gap, m.mean(r.q, r.q)-r.mean, m.mean(r.s, r.s)-r.mean)
		}
	}
	return gap
}
