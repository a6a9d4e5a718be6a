package main

import (
	"context"
	"fmt"
	"io"
	"os"

	"github.com/sdpcluster/sdpcluster/graphio"
)

// source says how to get a graph from a file.
type source struct {
	reading graphio.Options
}

func (s *source) define(f *flagSet) {
	f.group("Reading")
	f.add("format NAME", "auto (default), edges, matrix, mtx, npy, gml, graphml,\npajek or metis", s.reading.Format.Set)
	f.add("symmetrize RULE", "merges u→v and v→u where they differ: max (default),\nsum, mean or strict", s.reading.Symmetrize.Set)
	f.add("weight NAME", "the weights' column or attribute, a column's number,\nor none", text(&s.reading.Weight))
	f.toggle("keep-loops", "keep self-loops", &s.reading.KeepLoops)
	f.add("header yes|no", "whether a table's first row names its columns", s.reading.Header.Set)
	f.add("separator NAME", "tab, semicolon, pipe, comma or space", s.reading.Separator.Set)
	f.add("decimal MARK", "point or comma", s.reading.Decimal.Set)
}

// load reads the graph and shows the notices.
func (s *source) load(ctx context.Context, c *console, path string) (*graphio.Graph, error) {
	graph, err := read(ctx, c, path, func(r io.Reader) (*graphio.Graph, error) { return graphio.Read(ctx, r, s.reading) })
	if err != nil {
		return nil, err
	}
	c.notices(graph.Notices)
	return graph, nil
}

// read parses a file or standard input, and names it in any error. It returns
// as soon as ctx ends, even while a pipe or a terminal keeps the parser waiting.
func read[T any](ctx context.Context, c *console, path string, parse func(io.Reader) (*T, error)) (*T, error) {
	var result *T
	done := make(chan error, 1)
	go func() {
		var err error
		result, err = parseFile(c, path, parse)
		done <- err
	}()
	select {
	case <-ctx.Done():
		return nil, ctx.Err()
	case err := <-done:
		return result, err
	}
}

func parseFile[T any](c *console, path string, parse func(io.Reader) (*T, error)) (*T, error) {
	r, name := c.stdin, "standard input"
	if path != standardStream {
		file, err := os.Open(path)
		if err != nil {
			return nil, err
		}
		defer file.Close()
		r, name = file, path
	}
	result, err := parse(r)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return result, nil
}
