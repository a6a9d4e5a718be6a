package kkt

import (
	"context"
	"math"

	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// A Report says how far a primal-dual pair is from each condition of Theorem 4.
// Every residual is nonnegative, is zero where its condition holds exactly, and
// does not change when the weights or the masses are scaled. Those that involve
// the dual are relative to the larger of |Value| and [Problem.Scale].
type Report struct {
	// Value is Tr(AX).
	Value float64
	// Bound is the result of [Problem.Bound], or +Inf if λ or Ξ has a wrong sign.
	Bound float64

	// RowSums is the largest excess of (Xs)[i]/s[i] over 1, or its largest
	// distance from 1 if every node must be assigned.
	RowSums float64
	// Trace is |Tr X − k|/k.
	Trace float64
	// Nonnegative is the magnitude of X's most negative entry.
	Nonnegative float64
	// Semidefinite is the magnitude of X's most negative eigenvalue.
	Semidefinite float64

	// LambdaSign is the part of 2λᵀs that comes from negative λ[i], or zero if
	// every node must be assigned.
	LambdaSign float64
	// XiSign is the magnitude of Ξ's most negative entry.
	XiSign float64
	// SlackSemidefinite is k times the magnitude of the most negative eigenvalue
	// of the S that equation (7) defines.
	SlackSemidefinite float64

	// LambdaComplementarity is 2Σ|λ[i]·(Xs − s)[i]|, for condition (8).
	LambdaComplementarity float64
	// XiComplementarity is Σ|X[i,j]·Ξ[i,j]|, for condition (9).
	XiComplementarity float64
	// SlackComplementarity is |Tr(XS)|, for condition (10).
	SlackComplementarity float64
}

// Worst returns the largest residual and the condition that it belongs to.
func (r Report) Worst() (residual float64, condition string) {
	all := [...]struct {
		residual  float64
		condition string
	}{
		{r.RowSums, "Xs ≤ s"},
		{r.Trace, "Tr X = k"},
		{r.Nonnegative, "X ≥ 0"},
		{r.Semidefinite, "X ⪰ 0"},
		{r.LambdaSign, "λ ≥ 0"},
		{r.XiSign, "Ξ ≥ 0"},
		{r.SlackSemidefinite, "S ⪰ 0"},
		{r.LambdaComplementarity, "λᵀ(Xs − s) = 0"},
		{r.XiComplementarity, "Tr(XΞ) = 0"},
		{r.SlackComplementarity, "Tr(XS) = 0"},
	}
	worst := all[0]
	for _, c := range all[1:] {
		if c.residual > worst.residual || math.IsNaN(c.residual) {
			worst = c
		}
	}
	return worst.residual, worst.condition
}

// Holds reports whether every residual is at most tol.
func (r Report) Holds(tol float64) bool {
	worst, _ := r.Worst()
	return worst <= tol
}

// Check measures each condition of Theorem 4 at the pair (x, d). It is an error
// if x or Ξ is not a symmetric n×n matrix, or if any entry is not finite; a pair
// that merely breaks a condition gets a report. Check takes O(n³) time.
func (p *Problem) Check(ctx context.Context, x *linalg.Dense, d Dual) (Report, error) {
	if err := p.checkSymmetric("x", x); err != nil {
		return Report{}, err
	}
	if err := p.checkDual(d); err != nil {
		return Report{}, err
	}
	var r Report
	excess, err := p.measurePrimal(ctx, &r, x)
	if err != nil {
		return Report{}, err
	}
	unit := max(math.Abs(r.Value), p.Scale())
	p.measureLambda(&r, d.Lambda, excess, unit)
	p.measureXi(&r, x, d.Xi, unit)
	if err := p.measureSlack(ctx, &r, x, d, unit); err != nil {
		return Report{}, err
	}
	return r, nil
}

// measurePrimal fills in the value and the primal residuals, and returns Xs − s.
func (p *Problem) measurePrimal(ctx context.Context, r *Report, x *linalg.Dense) ([]float64, error) {
	excess, a := make([]float64, p.N()), make([]float64, p.N())
	trace := 0.0
	for i, si := range p.roots {
		row := x.Row(i)
		p.Row(a, i)
		r.Value += kernel.Dot(a, row)
		trace += row[i]
		for _, v := range row {
			r.Nonnegative = max(r.Nonnegative, -v)
		}
		excess[i] = kernel.Dot(row, p.roots) - si
		r.RowSums = max(r.RowSums, excess[i]/si)
		if p.assignAll {
			r.RowSums = max(r.RowSums, -excess[i]/si)
		}
	}
	r.Trace = math.Abs(trace/float64(p.k) - 1)
	values, err := spectrum(ctx, x, 0)
	if err != nil {
		return nil, err
	}
	r.Semidefinite = max(0, -values[0])
	return excess, nil
}

func (p *Problem) measureLambda(r *Report, lambda, excess []float64, unit float64) {
	for i, l := range lambda {
		r.LambdaComplementarity += 2 * math.Abs(l*excess[i]) / unit
		if l < 0 && !p.assignAll {
			r.LambdaSign -= 2 * l * p.roots[i] / unit
		}
	}
}

func (p *Problem) measureXi(r *Report, x, xi *linalg.Dense, unit float64) {
	for i := 0; xi != nil && i < p.N(); i++ {
		row := x.Row(i)
		for j, v := range xi.Row(i) {
			r.XiSign = max(r.XiSign, -v/unit)
			r.XiComplementarity += math.Abs(v*row[j]) / unit
		}
	}
}

// measureSlack fills in the bound and the residuals of S = τI − B.
func (p *Problem) measureSlack(ctx context.Context, r *Report, x *linalg.Dense, d Dual, unit float64) error {
	b, err := p.dualMatrix(d)
	if err != nil {
		return err
	}
	product := 0.0
	for i := range p.N() {
		product += d.Tau*x.At(i, i) - kernel.Dot(b.Row(i), x.Row(i))
	}
	r.SlackComplementarity = math.Abs(product) / unit
	values, err := spectrum(ctx, b, 0)
	if err != nil {
		return err
	}
	r.SlackSemidefinite = float64(p.k) * max(0, values[p.N()-1]-d.Tau) / unit
	r.Bound = math.Inf(1)
	if p.checkSigns(d) == nil {
		r.Bound, err = p.boundFrom(values, d)
	}
	return err
}
