package main

import (
	"context"
	"fmt"
	"io"
	"os"

	"github.com/sdpcluster/sdpcluster/internal/wording"
)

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
		return nil, fmt.Errorf("%s: %w", name, wording.ErrorIn(err, asFlag))
	}
	return result, nil
}
