package graphio

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sdpcluster/sdpcluster/graphio/internal/input"
	"github.com/sdpcluster/sdpcluster/graphio/internal/message"
	"github.com/sdpcluster/sdpcluster/internal/wording"
)

// checkWeight judges a row's weight, which is NaN if it is missing.
func (p *pointColumns) checkWeight(weight float64) error {
	switch {
	case weight < 0:
		return fmt.Errorf("the weight is %g, but it cannot be negative", weight)
	case math.IsNaN(weight) && p.in.Missing == input.MeanMissing:
		return wording.Errorf("the weight is missing, and no mean can stand in for it; fill it in, or use %v", wording.DropMissing)
	}
	return nil
}

// closeColumns leaves out those that were empty at first, unless numbers came later.
func (t *pointTable) closeColumns() {
	if t.sparse != nil {
		return
	}
	var kept []int
	for j, c := range t.read {
		switch numbers, words := t.rows-t.gaps[j].all.Count, t.gaps[j].words.Count; {
		case t.isOpen(c) && words > numbers:
			t.reasons[c] = kindReasons[textColumn]
		case t.isOpen(c) && numbers == 0:
			t.reasons[c] = kindReasons[blankColumn]
		default:
			kept = append(kept, j)
		}
	}
	t.data = keepColumns(t.data, len(t.read), kept)
	for to, from := range kept {
		t.read[to], t.gaps[to] = t.read[from], t.gaps[from]
	}
	t.read, t.gaps = t.read[:len(kept)], t.gaps[:len(kept)]
}

// countGaps returns their number, the first, and a list such as `2 in "x", 1 in "y"`.
func (t *pointTable) countGaps() (total int, first columnGaps, byColumn string) {
	const listed = 10
	var counts []string
	for j := 0; j < len(t.gaps); j += t.span(j) {
		gaps := slices.MaxFunc(t.gaps[j:j+t.span(j)], func(a, b columnGaps) int { return a.all.Count - b.all.Count })
		if gaps.all.Count == 0 {
			continue
		}
		if total == 0 || gaps.firstRow < first.firstRow {
			first = gaps
		}
		total, counts = total+gaps.all.Count, append(counts, fmt.Sprintf("%d in %s", gaps.all.Count, message.Quote(t.name(t.read[j]))))
	}
	if len(counts) > listed {
		counts = append(counts[:listed], "and others in "+message.Counted(len(counts)-listed, "more column"))
	}
	return total, first, strings.Join(counts, ", ")
}

// settleGaps applies the rule for missing values.
func (t *pointTable) settleGaps(p *Points) error {
	total, first, byColumn := t.countGaps()
	if total == 0 {
		return nil
	}
	reportWords(t.in, t.gaps)
	switch t.in.Missing {
	case input.DropMissing:
		if t.dropRows(p); t.rows == 0 {
			return wording.Errorf("every row has a gap (%s), so %v leaves none; %v, or use %v", byColumn, wording.DropMissing, wording.DropColumn, wording.MeanMissing)
		}
		t.in.Notef("left %s unassigned for missing values (%s)", message.Counted(len(p.Incomplete), "row"), byColumn)
		return nil
	case input.MeanMissing:
		t.in.Notef("put the column's mean for %s (%s)", message.Counted(total, "missing value"), byColumn)
		return t.fillMeans()
	}
	return wording.Errorf("%s; the table has %s: %s. %v leaves such rows unassigned, and %v fills in the column's mean; or %v",
		first.all.First, message.Counted(total, "gap"), byColumn, wording.DropMissing, wording.MeanMissing, wording.DropColumn)
}

func (t *pointTable) dropRows(p *Points) {
	cols, kept := len(t.read), 0
	for i, name := range p.Names {
		if row := t.data[i*cols:][:cols]; slices.ContainsFunc(row, math.IsNaN) {
			p.Incomplete = append(p.Incomplete, IncompleteRow{i, name})
		} else {
			copy(t.data[kept*cols:], row)
			p.Names[kept], kept = name, kept+1
		}
	}
	t.rows, t.data, p.Names = kept, t.data[:kept*cols], p.Names[:kept]
}

// fillMeans weighs the rows, so that a row of weight 2 does what two rows would.
func (t *pointTable) fillMeans() error {
	cols := len(t.read)
	for j, c := range t.coordinates() {
		if t.gaps[j].all.Count == 0 {
			continue
		}
		mean, mass := 0.0, 0.0
		for row := range slices.Chunk(t.data, cols) {
			weight := 1.0
			if t.weight >= 0 {
				weight = row[cols-1]
			}
			if weight > 0 && !math.IsNaN(row[j]) {
				mass += weight
				mean += float64((row[j] - mean) * (weight / mass))
			}
		}
		if mass == 0 || math.IsInf(mean, 0) || math.IsNaN(mean) {
			return wording.Errorf("%s has no mean to fill its gaps with; %v", message.ColumnName(t.header, c), wording.DropColumn)
		}
		for row := range slices.Chunk(t.data, cols) {
			if math.IsNaN(row[j]) {
				row[j] = mean
			}
		}
	}
	return nil
}

// takeWeights moves them out of the data.
func (t *pointTable) takeWeights() (weights []float64, err error) {
	if t.weight < 0 {
		return nil, nil
	}
	if t.sparse != nil {
		weights = t.sparse.takeLast()
	} else {
		cols := len(t.read)
		for row := range slices.Chunk(t.data, cols) {
			weights = append(weights, row[cols-1])
		}
		others := make([]int, cols-1)
		for j := range others {
			others[j] = j
		}
		t.data = keepColumns(t.data, cols, others)
	}
	if slices.Max(weights) == 0 {
		return nil, errors.New("every weight in " + message.ColumnName(t.header, t.weight) + " is 0")
	}
	return weights, nil
}
