package main

import (
	"bufio"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"text/tabwriter"

	"github.com/sdpcluster/sdpcluster"
)

// A comparison is the scores of two files.
type comparison struct {
	*sdpcluster.Comparison
	a, b *labelFile
}

// comparisonReport is what compare -json writes. Keys may be added, but never renamed or removed.
type comparisonReport struct {
	ARI      number          `json:"ari"`
	AMI      number          `json:"ami"`
	Nodes    int             `json:"nodes"`
	A        sideReport      `json:"a"`
	B        sideReport      `json:"b"`
	Overlaps []overlapReport `json:"overlaps"`
}

type sideReport struct {
	Clusters   int `json:"clusters"`
	Unassigned int `json:"unassigned"`
	LeftOut    int `json:"left_out"`
}

type overlapReport struct {
	A     string `json:"a"`
	B     string `json:"b"`
	Nodes int    `json:"nodes"`
}

func (f *labelFile) spell(label int) string {
	if label == sdpcluster.Unassigned {
		return "-1"
	}
	return f.Clusters[label]
}

// sizes counts the shared nodes of each label.
func (f *labelFile) sizes() map[int]int {
	sizes := map[int]int{}
	for _, label := range f.shared {
		sizes[label]++
	}
	return sizes
}

func (f *labelFile) report() sideReport {
	sizes := f.sizes()
	left := sizes[sdpcluster.Unassigned]
	return sideReport{len(sizes) - min(left, 1), left, len(f.alone)}
}

func (c comparison) writeJSON(w io.Writer) error {
	r := comparisonReport{ARI: number(c.ARI), AMI: number(c.AMI), Nodes: len(c.a.shared), A: c.a.report(), B: c.b.report()}
	for _, o := range c.Overlaps {
		r.Overlaps = append(r.Overlaps, overlapReport{c.a.spell(o.A), c.b.spell(o.B), o.Nodes})
	}
	return json.NewEncoder(w).Encode(r)
}

func (c comparison) writeText(w io.Writer) error {
	out := bufio.NewWriter(w) // keeps the first error until Flush
	fmt.Fprintf(out, "ARI:      %s\nAMI:      %s\nNodes:    %d in both files\n", score(c.ARI), score(c.AMI), len(c.a.shared))
	for i, file := range []*labelFile{c.a, c.b} {
		side := file.report()
		fmt.Fprintf(out, "%-9s %s, with %s", []string{"Rows:", "Columns:"}[i], printable(file.name), counted(side.Clusters, "cluster"))
		if side.Unassigned > 0 {
			fmt.Fprintf(out, "; its %s (-1) as one more", counted(side.Unassigned, "unassigned node"))
		}
		out.WriteByte('\n')
	}
	out.WriteByte('\n')
	c.writeTable(out)
	return out.Flush()
}

// score shows 1 only for a perfect match.
func score(x float64) string {
	if x < 1 {
		x = min(x, 0.9999)
	}
	return strconv.FormatFloat(x, 'f', 4, 64)
}

// writeTable shows the largest clusters. Each column stands by the row that holds
// most of it, so that agreement shows as a diagonal.
func (c comparison) writeTable(out io.Writer) {
	const mostRows, mostColumns, longestLabel = 30, 16, 12
	rows, allRows := c.a.largest(mostRows)
	columns, allColumns := c.b.largest(mostColumns)
	counts := map[[2]int]int{}
	for _, o := range c.Overlaps {
		counts[[2]int{o.A, o.B}] = o.Nodes
	}
	home := func(column int) int {
		if column == sdpcluster.Unassigned {
			return len(rows)
		}
		return slices.Index(rows, slices.MaxFunc(rows, func(p, q int) int { return counts[[2]int{p, column}] - counts[[2]int{q, column}] }))
	}
	slices.SortStableFunc(columns, func(p, q int) int { return home(p) - home(q) })
	heading := func(file *labelFile, label int) string {
		text := []rune(printable(file.spell(label)))
		if len(text) > longestLabel {
			text = append(text[:longestLabel-1], '…')
		}
		return string(text)
	}
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', tabwriter.AlignRight)
	for _, column := range columns {
		fmt.Fprint(table, "\t", heading(c.b, column))
	}
	for _, row := range rows {
		fmt.Fprint(table, "\t\n", heading(c.a, row))
		for _, column := range columns {
			cell := "."
			if count := counts[[2]int{row, column}]; count > 0 {
				cell = strconv.Itoa(count)
			}
			fmt.Fprint(table, "\t", cell)
		}
	}
	fmt.Fprint(table, "\t\n")
	table.Flush()
	if len(rows) < allRows || len(columns) < allColumns {
		fmt.Fprintf(out, "\nThese are the largest %d of %s and %d of %s; -json lists every overlap.\n",
			len(rows), counted(allRows, "row"), len(columns), counted(allColumns, "column"))
	}
}

// largest returns up to most labels by falling size, but with Unassigned last, and
// how many there are in all.
func (f *labelFile) largest(most int) (labels []int, all int) {
	sizes := f.sizes()
	labels = slices.SortedFunc(maps.Keys(sizes), func(p, q int) int { return cmp.Or(sizes[q]-sizes[p], p-q) })
	labels = labels[:min(len(labels), most)]
	if at := slices.Index(labels, sdpcluster.Unassigned); at >= 0 {
		labels = append(slices.Delete(labels, at, at+1), sdpcluster.Unassigned)
	}
	return labels, len(sizes)
}
