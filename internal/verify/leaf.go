package verify

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
)

// ownBound returns a number that no clustering under the path can pass.
func (c *checker) ownBound(ctx context.Context, b Branch, path []decision) (bound float64, err error) {
	if err := b.Leaf.checkNumbers(c.Objective); err != nil {
		return 0, err
	}
	if b.Split && (c.isAside(int(b.I)) || b.J != None && c.isAside(int(b.J))) {
		return 0, errors.New("it is on a node of a small component")
	}
	if b.Split && b.Leaf.IsEmpty() {
		return math.Inf(1), nil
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
	case b.Leaf.IsEmpty():
		return math.Inf(1), nil
	case b.Leaf.Kind == Additive && c.Objective == Points:
		bound, err = c.separationBound(ctx, b.Leaf)
	case b.Leaf.Kind >= LowRank:
		bound, err = c.linearBound(ctx, b.Leaf, g, path)
	default:
		bound, err = c.dualBound(ctx, b.Leaf, g)
	}
	if err != nil || !finite(bound) {
		return 0, cmp.Or(err, errRange)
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
// So its value, ⟨W − L, P⟩ + ⟨L, P⟩, is at most ⟨A, X⟩ + 2ΣY. If W is positive on
// forbidden pairs alone, ⟨W, P⟩ is at most 0 too.
func (c *checker) dualBound(ctx context.Context, leaf *Leaf, g *groups) (float64, error) {
	if err := leaf.checkFit(g); err != nil {
		return 0, err
	}
	r, err := c.newResidual(leaf, g)
	if err != nil {
		return 0, err
	}
	var total sum
	for _, y := range leaf.Y {
		total.add(2 * y)
	}
	addRest := r.addEigenvalues
	if leaf.Kind == LP {
		addRest = r.addNorm
	}
	if err := addRest(ctx, &total); err != nil {
		return 0, err
	}
	bound := total.value + c.padding*float64(len(leaf.Y)+8)*2*epsilon*total.size
	if !r.gains.Load() {
		bound = min(bound, 0)
	}
	return bound, nil
}

// addEigenvalues adds a bound on ⟨A, X⟩. That is at most ⟨B, X⟩, which is at most
// the sum of B's k largest eigenvalues.
//
// An error E in B costs at most ‖X‖_F·‖E‖_F = √k·‖E‖_F. An entry that R surely replaces
// has none, however large its terms. A backward-stable solver gets each eigenvalue
// within a modest multiple of nε‖B‖₂.
func (r *residual) addEigenvalues(ctx context.Context, total *sum) error {
	n, k := len(r.members), float64(r.K)
	matrix := r.solver.Input().View(0, 0, n, n)
	errorNorm := r.norm(ctx, func(a int, row *row, errs []float64) []float64 {
		for b := a; b < n; b++ {
			entry := row.sums[b].over(r.roots[a] * r.roots[b])
			x, slack := entry.value, r.share(a, b, row)*entry.size
			if len(r.leaf.R) > 0 {
				floor := r.leaf.R[packed(a, b)]
				if x, slack = max(x, floor), min(slack, max(0, x+slack-floor)); r.forbids(a, b) {
					x, slack = floor, 0
				}
			}
			matrix.Set(b, a, x)
			errs = append(errs, slack)
		}
		return errs
	})
	values, err := r.solver.Values(ctx, matrix)
	if err != nil {
		return err
	}
	for _, v := range values[n-r.K:] {
		total.add(v)
	}
	norm := max(-values[0], values[n-1]) + tiny
	total.add(r.padding*float64(n+2)*4*k*epsilon*norm + math.Sqrt(k)*errorNorm)
	return nil
}

// addNorm adds a bound on ⟨A, X⟩ that needs no eigenvalues. As Tr X = k, that is k·Tau + ⟨B, X⟩.
// As X ≥ 0 and ‖X‖_F = √k, ⟨B, X⟩ is at most √k·‖[B]₊‖_F.
//
// Each entry is raised by the most that it errs, so one that is surely negative costs nothing.
func (r *residual) addNorm(ctx context.Context, total *sum) error {
	k := float64(r.K)
	total.add(k * r.leaf.Tau)
	total.add(math.Sqrt(k) * r.norm(ctx, func(a int, row *row, positive []float64) []float64 {
		row.sums[a].add(-r.leaf.Tau * r.groups.mass[a])
		positive = append(positive, 0)
		for b := a; b < len(row.sums); b++ {
			entry := row.sums[b]
			if raised := entry.value + r.share(a, b, row)*entry.size; raised <= 0 || r.forbids(a, b) {
				continue
			} else if b == a {
				positive[0] = raised / r.groups.mass[a]
			} else {
				positive = append(positive, raised/(r.roots[a]*r.roots[b]))
			}
		}
		return positive
	}))
	return nil
}

// checkNumbers refuses multipliers that no leaf may have, even one that needs none.
func (leaf *Leaf) checkNumbers(objective Objective) error {
	if leaf == nil {
		return nil
	}
	for _, numbers := range [][]float64{leaf.Y, leaf.Low, leaf.High, leaf.R, {leaf.Tau}, leaf.Masses, leaf.PatchWeights, leaf.Theta, leaf.G} {
		if slices.ContainsFunc(numbers, func(x float64) bool { return !finite(x) }) {
			return errRange
		}
	}
	if err := leaf.checkKind(objective); err != nil {
		return err
	}
	if slices.ContainsFunc(slices.Concat(leaf.Low, leaf.High), func(x float64) bool { return x < 0 }) {
		return errors.New("a size limit has a negative multiplier")
	}
	for at := range leaf.Cuts {
		if gamma := leaf.Cuts[at].Gamma; gamma < 0 || !finite(gamma) {
			return fmt.Errorf("cut %d has the multiplier %g", at, gamma)
		}
	}
	return nil
}

// checkKind refuses a kind that is not for the objective, and multipliers that are not the kind's.
func (leaf *Leaf) checkKind(objective Objective) error {
	switch {
	case leaf.Kind > RowSums:
		return fmt.Errorf("its kind is %d, which is unknown", leaf.Kind)
	case leaf.Kind >= LowRank && objective.IsKMeans() && (leaf.Kind != Additive || objective != Points):
		return errors.New("its kind is for a graph, and not for k-means")
	case leaf.Kind > LowRank && objective.IsPairSum():
		return errors.New("its kind is for a ratio, and not for a pair sum")
	case leaf.Kind != SDP && len(leaf.R) > 0 || leaf.Kind == SDP && leaf.Tau != 0:
		return errors.New("it has R but is no SDP leaf, or is one and has tau")
	case leaf.Kind == LowRank:
		return leaf.checkLowRank()
	case leaf.Kind == Additive && (len(leaf.Patches) == 0 || leaf.numbers() > len(leaf.Patches)):
		return errors.New("an additive leaf has its clusters and tau, and nothing else")
	case leaf.Kind == RowSums && (len(leaf.High) == 0 || leaf.numbers() > len(leaf.High)):
		return errors.New("a leaf of row sums has high and tau, and nothing else")
	case leaf.Kind != Additive && leaf.lowRankNumbers() > 0:
		return errors.New("it has masses, patches or floors, but is not of low rank")
	}
	return nil
}

// checkFit refuses multipliers that are not for these groups. indexStars checks the cuts.
func (leaf *Leaf) checkFit(g *groups) error {
	n := len(g.members)
	if len(leaf.Y) != n || len(leaf.Low) != n && len(leaf.Low) > 0 || len(leaf.High) != n && len(leaf.High) > 0 ||
		int64(len(leaf.R)) != int64(n)*int64(n+1)/2 && len(leaf.R) > 0 {
		return fmt.Errorf("its multipliers do not fit its %d groups", n)
	}
	for i, y := range leaf.Y {
		if y < 0 && !g.required[i] {
			return fmt.Errorf("y is %g for group %d, which may stay unassigned", y, i)
		}
	}
	return nil
}
