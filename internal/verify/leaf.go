package verify

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
)

// leafBound returns a number that no clustering under the path can pass.
func (c *checker) leafBound(ctx context.Context, leaf *Leaf, path []decision) (bound float64, err error) {
	if err := leaf.checkNumbers(); err != nil {
		return 0, err
	}
	g := c.contract(path)
	least, most := c.sizes()
	breaksLimit := func(members []int) bool { return len(members) < least || len(members) > most }
	switch {
	case g == nil, len(g.members) < c.K, len(g.members) == c.K && slices.ContainsFunc(g.members, breaksLimit):
		return math.Inf(-1), nil
	case len(g.members) == c.K:
		value, slack := c.value(g.of, c.K, c.Shift)
		bound = value + c.padding*slack
	default:
		if bound, err = c.dualBound(ctx, leaf, g); err != nil {
			return 0, err
		}
	}
	if !finite(bound) {
		return 0, errRange
	}
	if !c.positive {
		bound = min(bound, 0)
	}
	return bound, nil
}

// dualBound returns the bound that the multipliers give.
//
// For a clustering, X_ij = √(m_i m_j)·P_ij is a projection of rank k with no
// negative entry, and is zero on forbidden pairs. Its inequalities give ⟨L, P⟩ ≤ 2ΣY.
// So its value, ⟨W − L, P⟩ + ⟨L, P⟩, is at most ⟨B, X⟩ + 2ΣY, and ⟨B, X⟩ is at most
// the sum of B's k largest eigenvalues. If W is positive on forbidden pairs alone,
// ⟨W, P⟩ is at most 0 too.
//
// An error E in B costs at most ‖X‖_F·‖E‖_F = √k·‖E‖_F. A backward-stable solver gets
// each eigenvalue within a modest multiple of nε‖B‖₂.
func (c *checker) dualBound(ctx context.Context, leaf *Leaf, g *groups) (float64, error) {
	if err := leaf.checkFit(g); err != nil {
		return 0, err
	}
	n, k := len(g.members), float64(c.K)
	c.sumWeights(g)
	c.dropForbidden(g)
	ceiling := c.ceiling(g)
	c.subtractRows(leaf, g)
	errorNorm := c.formB(leaf, g, c.subtractCuts(leaf.Cuts, n))
	values, err := c.solver.Values(ctx, c.solver.Input().View(0, 0, n, n))
	if err != nil {
		return 0, err
	}
	var total sum
	for _, y := range leaf.Y {
		total.add(2 * y)
	}
	for _, v := range values[n-c.K:] {
		total.add(v)
	}
	norm := max(-values[0], values[n-1]) + tiny
	slack := float64(n+2) * (4*k*epsilon*norm + 2*epsilon*total.size)
	return min(total.value+c.padding*slack+math.Sqrt(k)*errorNorm, ceiling), nil
}

// checkNumbers refuses multipliers that no leaf may have, even one that needs none.
func (leaf *Leaf) checkNumbers() error {
	for _, numbers := range [][]float64{leaf.Y, leaf.Low, leaf.High, leaf.R} {
		if slices.ContainsFunc(numbers, func(x float64) bool { return !finite(x) }) {
			return errRange
		}
	}
	if slices.ContainsFunc(slices.Concat(leaf.Low, leaf.High), func(x float64) bool { return x < 0 }) {
		return errors.New("a size limit has a negative multiplier")
	}
	for at, cut := range leaf.Cuts {
		if cut.Gamma < 0 || !finite(cut.Gamma) {
			return fmt.Errorf("cut %d has the multiplier %g", at, cut.Gamma)
		}
	}
	return nil
}

// checkFit refuses multipliers that are not for these groups.
func (leaf *Leaf) checkFit(g *groups) error {
	n := len(g.members)
	if len(leaf.Y) != n || len(leaf.Low) != n && len(leaf.Low) > 0 || len(leaf.High) != n && len(leaf.High) > 0 ||
		len(leaf.R) != packed(n, 0) && len(leaf.R) > 0 {
		return fmt.Errorf("its multipliers do not fit its %d groups", n)
	}
	for i, y := range leaf.Y {
		if y < 0 && !g.required[i] {
			return fmt.Errorf("y is %g for group %d, which may stay unassigned", y, i)
		}
	}
	for at, cut := range leaf.Cuts {
		if !below(cut.I, n) || !below(cut.J, n) || cut.H != None && !below(cut.H, n) || cut.I == cut.J || cut.H == cut.I || cut.H == cut.J {
			return fmt.Errorf("cut %d is not on different groups from 0 to %d", at, n-1)
		}
	}
	return nil
}

// sumWeights sets the sums to the groups' weights. It adds up each node's row
// first, so that a weight meets c_i + c_j roundings, not c_i·c_j.
func (c *checker) sumWeights(g *groups) {
	scratch := make([]sum, len(g.members))
	for a, members := range g.members {
		total, row := c.sums[packed(a, 0):][:a+1], scratch[:a+1]
		clear(total)
		for _, i := range members {
			clear(row)
			c.addRow(row, i, c.Shift, g.of)
			for b := range row {
				total[b].join(row[b])
			}
		}
	}
}

// ceiling returns 0 if the groups' weights, which the sums must hold, are surely
// not positive. Otherwise it returns +Inf.
func (c *checker) ceiling(g *groups) float64 {
	for i := range g.members {
		for j, entry := range c.sums[packed(i, 0):][:i+1] {
			steps := float64(len(g.members[i]) + len(g.members[j]) + c.steps)
			if !(entry.value+c.padding*steps*epsilon*entry.size <= 0) {
				return math.Inf(1)
			}
		}
	}
	return 0
}

// dropForbidden zeroes the positive weights of forbidden pairs, which are 0 in every P.
func (c *checker) dropForbidden(g *groups) {
	for i := range g.members {
		row := c.sums[packed(i, 0):][:i+1]
		for j, entry := range row {
			if g.forbids(i, j) {
				kept := min(entry.value, 0)
				row[j] = sum{kept, -kept}
			}
		}
	}
}

// subtractRows takes the terms of L in Y, Low and High off the sums.
func (c *checker) subtractRows(leaf *Leaf, g *groups) {
	least, most := c.sizes()
	halves := make([]float64, len(g.members))
	for j, members := range g.members {
		halves[j] = float64(len(members)) / 2
	}
	// Each multiplier stands before 2·Σ_j factor_j·P_ij − limit·P_ii.
	subtract := func(multipliers []float64, sign float64, factors []float64, limit int) {
		for i, x := range multipliers {
			if x *= sign; x == 0 {
				continue
			}
			for j, factor := range factors {
				c.sums[packed(i, j)].add(-x * factor)
			}
			c.sums[packed(i, i)].add(-x * factors[i])
			c.sums[packed(i, i)].add(x * float64(limit))
		}
	}
	subtract(leaf.Y, 1, g.mass, 0)
	subtract(leaf.High, 1, halves, most)
	subtract(leaf.Low, -1, halves, least)
}

// subtractCuts takes the cuts' terms of L off the sums, and counts the cuts at each group.
func (c *checker) subtractCuts(cuts []Cut, n int) (counts []int) {
	counts = make([]int, n)
	for _, cut := range cuts {
		i, j, h := int(cut.I), int(cut.J), int(cut.H)
		c.sums[packed(i, i)].add(cut.Gamma)
		c.sums[packed(i, j)].add(-cut.Gamma / 2)
		counts[i]++
		counts[j]++
		if h != None {
			c.sums[packed(i, h)].add(-cut.Gamma / 2)
			c.sums[packed(j, h)].add(cut.Gamma / 2)
			counts[h]++
		}
	}
	return counts
}

// formB writes B to the eigensolver's input, and bounds the Frobenius norm of its
// error. An entry that R surely replaces has none, however large its terms.
func (c *checker) formB(leaf *Leaf, g *groups, cuts []int) (errorNorm float64) {
	// Entry (i, j) has met at most 2·(steps_i + steps_j) roundings.
	roots, steps := make([]float64, len(cuts)), make([]float64, len(cuts))
	for i := range roots {
		roots[i], steps[i] = math.Sqrt(g.mass[i]), float64(2*len(g.members[i])+cuts[i]+c.steps+8)
		row := c.solver.Input().Row(i)[:i+1]
		for j := range row {
			entry := c.sums[packed(i, j)].over(roots[i] * roots[j])
			b, slack := entry.value, c.padding*(steps[i]+steps[j])*epsilon*entry.size
			if len(leaf.R) > 0 {
				r := leaf.R[packed(i, j)]
				if b, slack = max(b, r), min(slack, max(0, b+slack-r)); g.forbids(i, j) {
					b, slack = r, 0
				}
			}
			if row[j] = b; slack != 0 {
				errorNorm = math.Hypot(errorNorm, slack)
			}
		}
	}
	return math.Sqrt2 * errorNorm
}
