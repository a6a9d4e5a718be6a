package graphio

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/sdpcluster/sdpcluster/graphio/internal/input"
	"github.com/sdpcluster/sdpcluster/graphio/internal/table"
)

// source is an open file, with what telling its format has found out.
type source struct {
	*input.File
	binary Format        // the format whose magic starts the file, or DetectFormat for text
	sample *table.Sample // once taken
}

func open(ctx context.Context, r io.Reader, opts Options) (*source, error) {
	if err := opts.validate(); err != nil {
		return nil, err
	}
	file, err := input.Open(ctx, r, opts.forInput())
	if err != nil {
		return nil, err
	}
	binary, err := detectBinary(file)
	if err != nil {
		return nil, err
	}
	if binary == DetectFormat {
		file.DecodeText()
	}
	return &source{File: file, binary: binary}, nil
}

// sampleTable returns the one sample that detection and a reader share.
func (in *source) sampleTable() (_ *table.Sample, err error) {
	if in.sample == nil {
		in.sample, err = table.TakeSample(in.File)
	}
	return in.sample, err
}

func (in *source) noteOtherGraphs(graphs int) {
	if graphs > 1 {
		in.Notef("read only the first of the file's %d graphs", graphs)
	}
}

// withFile opens a file for read, and puts its path in front of any error.
func withFile[T *Graph | *Points | *Labeling](path string, read func(io.Reader) (T, error)) (T, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	result, err := read(file)
	if err != nil && !errors.As(err, new(*fs.PathError)) {
		err = fmt.Errorf("%s: %w", path, err)
	}
	return result, err
}
