package main

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/sdpcluster/sdpcluster/internal/bytesize"
	"github.com/sdpcluster/sdpcluster/internal/display/plot"
)

// A factor is something that the scaling study varies.
type factor struct {
	name  string
	field func(*trial) *int
}

var factors = []factor{
	{"n", func(t *trial) *int { return &t.n }},
	{"k", func(t *trial) *int { return &t.k }},
	{"threads", func(t *trial) *int { return &t.threads }},
}

func (f factor) of(r row) float64 { return float64(*f.field(&r.trial)) }

// others returns the row's cell, apart from this factor.
func (f factor) others(r row) trial {
	t := cellOf(r)
	*f.field(&t) = 0
	return t
}

func cellOf(r row) trial { return trial{method: r.method, n: r.n, k: r.k, threads: r.threads} }

// summarizeScale prints the median trial of each cell and the fitted exponents,
// and returns the chart of time against the first factor that varies.
func summarizeScale(w io.Writer, rows []row) plot.Chart {
	var medians []row
	table := newTable(w)
	fmt.Fprintf(table, "method\tk\tthreads\tn\tseconds\tallocated\titerations\t%s\t\n", strings.Join(phaseNames[:], "\t"))
	for _, cell := range groupBy(rows, cellOf) {
		slices.SortStableFunc(cell, func(a, b row) int { return cmp.Compare(a.seconds, b.seconds) })
		r := cell[(len(cell)-1)/2]
		medians = append(medians, r)
		fmt.Fprintf(table, "%s\t%d\t%d\t%d\t%.4f\t%s\t%d\t", r.method, r.k, r.threads, r.n, r.seconds, bytesize.Format(float64(r.bytes)), r.iterations)
		for _, share := range r.shares {
			fmt.Fprintf(table, "%.0f%%\t", 100*share)
		}
		fmt.Fprintln(table)
	}
	table.Flush()
	printExponents(w, medians)
	return scaleChart(medians)
}

func secondsOf(r row) float64 { return r.seconds }

func printExponents(w io.Writer, rows []row) {
	fmt.Fprintln(w)
	table := newTable(w)
	fmt.Fprintln(table, "fitted exponent of\tn\tk\tthreads\t")
	for _, method := range groupBy(rows, func(r row) string { return r.method }) {
		for _, cost := range []struct {
			name string
			of   func(row) float64
		}{{"time", secondsOf}, {"memory", func(r row) float64 { return float64(r.bytes) }}} {
			fmt.Fprintf(table, "%s %s\t", method[0].method, cost.name)
			for _, f := range factors {
				if slope := f.exponent(method, cost.of); math.IsNaN(slope) {
					fmt.Fprint(table, "-\t")
				} else {
					fmt.Fprintf(table, "%.2f\t", slope)
				}
			}
			fmt.Fprintln(table)
		}
	}
	table.Flush()
}

// exponent fits cost = c·factorᵉ by least squares on the logarithms, with a
// separate c for each setting of the other factors. It is NaN if the factor never varies.
func (f factor) exponent(rows []row, cost func(row) float64) float64 {
	var xx, xy float64
	for _, series := range groupBy(rows, f.others) {
		mean := 0.0
		for _, r := range series {
			mean += math.Log(f.of(r)) / float64(len(series))
		}
		for _, r := range series {
			x := math.Log(f.of(r)) - mean
			xx, xy = xx+x*x, xy+x*math.Log(cost(r))
		}
	}
	return xy / xx
}

func scaleChart(rows []row) plot.Chart {
	across := factors[max(slices.IndexFunc(factors, func(f factor) bool { return len(distinct(rows, f.of)) > 1 }), 0)]
	chart := plot.Chart{XLabel: across.name, YLabel: "seconds", LogX: true, LogY: true}
	for _, series := range groupBy(rows, across.others) {
		curve := plot.Curve{Name: series[0].method}
		for _, f := range factors {
			if f.name != across.name {
				curve.Name += fmt.Sprintf(", %s = %v", f.name, f.of(series[0]))
			}
		}
		if len(series) > 1 {
			curve.Name += fmt.Sprintf(": slope %.2f", across.exponent(series, secondsOf))
		}
		for _, r := range series {
			curve.X, curve.Y = append(curve.X, across.of(r)), append(curve.Y, r.seconds)
		}
		chart.Curves = append(chart.Curves, curve)
	}
	return chart
}
