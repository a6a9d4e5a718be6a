package main

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/sdpcluster/sdpcluster"
	"github.com/sdpcluster/sdpcluster/graphio"
)

// loadPoints reads a table. The graph's nodes are the rows that are to be clustered.
func (s *source) loadPoints(ctx context.Context, c *console, path string, memory memoryBudget) (graph *graphio.Graph, err error) {
	s.points, err = read(ctx, c, path, func(r io.Reader) (*graphio.Points, error) { return graphio.ReadPoints(ctx, r, s.reading) })
	if err != nil {
		return nil, err
	}
	c.notes("", s.points.Notes)
	if err := s.checkRoomToTransform(memory); err != nil {
		return nil, err
	}
	if err := s.transform(c); err != nil {
		return nil, err
	}
	s.fitNeighbors(c, len(s.points.Names))
	return &graphio.Graph{Names: s.points.Names}, nil
}

// masses returns the rows' weights, or nil.
func (s *source) masses() []float64 {
	if s.points == nil {
		return nil
	}
	return s.points.Weights
}

// incomplete returns the rows that -missing drop keeps from being clustered.
func (s *source) incomplete() []graphio.IncompleteRow {
	if s.points == nil {
		return nil
	}
	return s.points.Incomplete
}

// withIncomplete returns an item for every row of the file, given those of the rows that were clustered.
func withIncomplete[T any](s *source, items []T, fill func(graphio.IncompleteRow) T) []T {
	rows := s.incomplete()
	if len(rows) == 0 {
		return items
	}
	all := make([]T, 0, len(items)+len(rows))
	for _, row := range rows {
		before := row.Index - len(all)
		all, items = append(append(all, items[:before]...), fill(row)), items[before:]
	}
	return append(all, items...)
}

func (s *source) allNames(names []string) []string {
	return withIncomplete(s, names, func(row graphio.IncompleteRow) string { return row.Name })
}

func (s *source) allLabels(labels []int) []int {
	return withIncomplete(s, labels, func(graphio.IncompleteRow) int { return sdpcluster.Unassigned })
}

// withoutIncomplete undoes withIncomplete.
func withoutIncomplete[T any](s *source, items []T) (kept []T) {
	from := 0
	for _, row := range s.incomplete() {
		kept, from = append(kept, items[from:row.Index]...), row.Index+1
	}
	if from == 0 {
		return items
	}
	return append(kept, items[from:]...)
}

// readLinks reads links between any of the file's rows, and refuses those that cannot be kept.
func (s *source) readLinks(ctx context.Context, c *console, path string, names []string) ([]sdpcluster.Link, error) {
	all := s.allNames(names)
	links, err := readLinks(ctx, c, path, all, s.reading.MaxMemory)
	for at := range links {
		for _, end := range []*int{&links[at].A, &links[at].B} {
			name := all[*end]
			before, isIncomplete := slices.BinarySearchFunc(s.incomplete(), *end, func(row graphio.IncompleteRow, i int) int { return row.Index - i })
			if *end -= before; isIncomplete {
				return nil, fmt.Errorf("-links ties %q, which -missing drop leaves unassigned; remove the link, or use -missing mean", name)
			}
			if masses := s.masses(); masses != nil && masses[*end] == 0 {
				return nil, fmt.Errorf("-links ties %q, whose weight is 0; remove the link, or give the row a small weight", name)
			}
		}
	}
	return links, err
}

// summarizeColumns shows what was clustered, so that a wrong guess is seen at once.
func (s *source) summarizeColumns(c *console) {
	if s.points == nil {
		return
	}
	var used, others []string
	for _, name := range s.points.Columns {
		used = append(used, strconv.Quote(shortened(name)))
	}
	for _, column := range s.points.LeftOut {
		others = append(others, fmt.Sprintf("%q (%s)", shortened(column.Name), column.Reason))
	}
	c.say("Columns:  %s%s", firstOf(used), s.describeSpace())
	if rows := s.incomplete(); len(others) > 0 || len(rows) > 0 {
		line := firstOf(others)
		if len(rows) > 0 {
			line = strings.TrimPrefix(line+"; ", "; ") + counted(len(rows), "row") + " with missing values"
		}
		c.say("Left out: %s", line)
	}
}

func firstOf(items []string) string {
	const listed = 30
	if more := len(items) - listed; more > 0 {
		return fmt.Sprintf("%s and %d more, which -json lists", strings.Join(items[:listed], ", "), more)
	}
	return strings.Join(items, ", ")
}

func shortened(name string) string {
	const longest = 40
	if letters := []rune(name); len(letters) > longest {
		return string(letters[:longest-1]) + "…"
	}
	return name
}
