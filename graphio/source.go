package graphio

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/sdpcluster/sdpcluster/graphio/internal/archive"
	"github.com/sdpcluster/sdpcluster/graphio/internal/input"
	"github.com/sdpcluster/sdpcluster/graphio/internal/message"
	"github.com/sdpcluster/sdpcluster/graphio/internal/table"
	"github.com/sdpcluster/sdpcluster/graphio/internal/workbook"
	"github.com/sdpcluster/sdpcluster/internal/wording"
)

// source is an open file, with what telling its format has found out.
type source struct {
	*input.File
	binary  Format           // DetectFormat for text
	archive *archive.Archive // of a binary format that is one
	sample  *table.Sample    // once taken

	container  string // errors start with it: the file in an archive, and the sheet
	tabular    tabularFormat
	fields     []string    // the columns of JSON lines
	sparseARFF *sparseARFF // if its rows stay sparse
}

// tabularFormat is a format that has been turned into a table of text.
type tabularFormat int

const (
	plainText tabularFormat = iota
	fromWorkbook
	fromARFF
	fromJSONLines
)

func open(ctx context.Context, r io.Reader, opts Options) (*source, error) {
	file, err := opts.newFile(ctx)
	if err != nil {
		return nil, err
	}
	return openFile(file, r)
}

// openTable is open for points, which alone may stay sparse.
func openTable(ctx context.Context, r io.Reader, opts Options) (*source, error) {
	file, err := opts.newFile(ctx)
	if err != nil {
		return nil, err
	}
	file.KeepSparse = opts.KeepSparse
	return openFile(file, r)
}

func openFile(file *input.File, r io.Reader) (*source, error) {
	if err := file.Open(r); err != nil {
		return nil, err
	}
	in := &source{File: file}
	if err := in.unwrap(); err != nil {
		return nil, in.locate(err)
	}
	if in.Sheet != "" && in.tabular != fromWorkbook {
		return nil, wording.Errorf("%v %s: the file is not an .xlsx workbook", wording.Sheet, message.Quote(in.Sheet))
	}
	return in, nil
}

// unwrap goes through any archives to the text or the binary format inside.
func (in *source) unwrap() error {
	for depth := 1; ; depth++ {
		a, err := archive.Open(in.File)
		switch {
		case err != nil:
			return err
		case a == nil:
			return in.decode()
		case depth > input.MaxArchiveDepth:
			return fmt.Errorf("archives nest deeper than the limit of %d: unpack the file first", input.MaxArchiveDepth)
		case isSparseNPZ(a):
			in.binary, in.archive = SparseNPZ, a
			return nil
		case workbook.Is(a):
			name, err := workbook.Enter(in.File, a)
			if err == nil {
				in.tabular, in.container = fromWorkbook, in.container+"sheet "+message.Quote(name)+": "
			}
			return err
		}
		if err := refuseDocument(a); err != nil {
			return err
		}
		name, err := a.EnterData()
		if err != nil {
			return err
		}
		in.container += message.Quote(name) + " in the archive: "
	}
}

func (in *source) decode() (err error) {
	if in.binary, err = detectBinary(in.File); err != nil || in.binary != DetectFormat {
		return err
	}
	in.DecodeText()
	if head, _ := in.Text.Head(); isARFF(head) {
		in.tabular = fromARFF
		in.sparseARFF, err = enterARFF(in.File)
	}
	return err
}

// Finish is the file's, with the place in an archive or a workbook in front of an error.
func (in *source) Finish(parseErr error) error { return in.locate(in.File.Finish(parseErr)) }

func (in *source) locate(err error) error {
	if err == nil || in.container == "" {
		return err
	}
	return wording.Errorf("%s%w", in.container, err)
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
		err = wording.Errorf("%s: %w", path, err)
	}
	return result, err
}
