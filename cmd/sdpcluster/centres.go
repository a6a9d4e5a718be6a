package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/sdpcluster/sdpcluster"
	"github.com/sdpcluster/sdpcluster/graphio"
)

// model returns the centres of a clustering of the points, in the table's own units.
func (s *source) model(labels []int) (*sdpcluster.Model, error) {
	m, err := sdpcluster.NewModel(s.unscaled, labels, s.points.Weights)
	if err != nil {
		return nil, err
	}
	if m.Columns = s.points.Columns; s.scales != nil {
		m.Scales = s.scales
	}
	if s.reading.Missing != graphio.RefuseMissing {
		m.Missing = s.reading.Missing.String()
	}
	return m, nil
}

// A spread says how a column varies: its standard deviation, and the share of its variance that lies between the clusters.
type spread struct{ deviation, between float64 }

func (j *job) spreads() []spread {
	m, masses := j.model, j.source.masses()
	spreads := make([]spread, len(m.Means))
	unit, total, mass := make([]float64, len(m.Means)), make([]float64, len(m.Means)), 0.0
	for i := range j.result.Labels { // Squares in the table's own units might overflow.
		for col, x := range j.source.unscaled.Row(i) {
			unit[col] = max(unit[col], math.Abs(x-m.Means[col]))
		}
	}
	for i, q := range j.result.Labels {
		weight := 1.0
		if masses != nil {
			weight = masses[i]
		}
		mass += weight
		for col, x := range j.source.unscaled.Row(i) {
			own, centre := (x-m.Means[col])/unit[col], (m.Centers[q][col]-m.Means[col])/unit[col]
			total[col] += weight * own * own
			spreads[col].between += weight * centre * centre
		}
	}
	for col, s := range spreads {
		if spreads[col] = (spread{}); total[col] > 0 && m.Scales[col] > 0 {
			spreads[col] = spread{unit[col] * math.Sqrt(total[col]/mass), s.between / total[col]}
		}
	}
	return spreads
}

// summarizeCentres prints the largest clusters' centres, in the columns that part the clusters most.
func (j *job) summarizeCentres(c *console) {
	const listedClusters, listedColumns = 8, 10
	if j.model == nil || c.quiet {
		return
	}
	m, spreads := j.model, j.spreads()
	columns, centers := make([]int, len(spreads)), m.Centers[:min(len(m.Centers), listedClusters)]
	for col := range columns {
		columns[col] = col
	}
	slices.SortStableFunc(columns, func(a, b int) int { return cmp.Compare(spreads[b].between, spreads[a].between) })
	rows := [][]string{{""}}
	for q := range centers {
		rows[0] = append(rows[0], fmt.Sprintf("#%d ", q))
	}
	rows[0] = append(rows[0], "all")
	for _, col := range columns[:min(len(columns), listedColumns)] {
		row, mean, deviation := []string{printable(shortened(m.Columns[col]))}, m.Means[col], spreads[col].deviation
		for _, center := range centers {
			mark := " "
			if offset := center[col] - mean; deviation > 0 && offset > deviation/2 {
				mark = "+"
			} else if deviation > 0 && offset < -deviation/2 {
				mark = "-"
			}
			row = append(row, beside(center[col], deviation)+mark)
		}
		rows = append(rows, append(row, beside(mean, deviation)))
	}
	c.say("Centres:  + and - mark those over half a standard deviation from the mean of all")
	for _, line := range aligned(rows) {
		c.say("  %s", line)
	}
	if len(centers) < len(m.Centers) || len(columns) > listedColumns {
		c.say("  -json has all %s, in all %s", counted(len(m.Centers), "centre"), counted(len(columns), "column"))
	}
}

// beside shows a number to the third digit of a standard deviation.
func beside(x, deviation float64) string {
	if deviation == 0 {
		return strconv.FormatFloat(x+0, 'g', 6, 64)
	}
	decimals := 2 - int(math.Floor(math.Log10(deviation)))
	if decimals > 8 || math.Abs(x) >= 1e15 {
		return strconv.FormatFloat(x, 'g', 6, 64)
	}
	shown := strconv.FormatFloat(x, 'f', max(decimals, 0), 64)
	if strings.Trim(shown, "-0.") == "" {
		return strings.TrimPrefix(shown, "-")
	}
	return shown
}

// aligned sets the first cell of each row to the left, and the others to the right.
func aligned(rows [][]string) (lines []string) {
	widths := make([]int, len(rows[0]))
	for _, row := range rows {
		for at, cell := range row {
			widths[at] = max(widths[at], utf8.RuneCountInString(cell))
		}
	}
	for _, row := range rows {
		line := fmt.Sprintf("%-*s", widths[0], row[0])
		for at := 1; at < len(row); at++ {
			line += fmt.Sprintf("  %*s", widths[at], row[at])
		}
		lines = append(lines, line)
	}
	return lines
}
