package graphio

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/sdpcluster/sdpcluster/internal/display/bytesize"
)

var errEmpty = errors.New("the file is empty: it holds no data")

// input is one file being read: its bytes after decompression, its text if it
// is a text file, and the notices gathered so far.
type input struct {
	ctx         context.Context
	opts        Options
	raw         *bufio.Reader
	size        int64   // at least the length of raw, or -1 if unknown
	text        *text   // nil for a .npy file
	matrixCells int64   // of a full matrix that is within the memory limit
	sample      *sample // once taken
	notices     []string
}

// unreadable lists the signatures of binary files that people may try.
var unreadable = []struct{ signature, advice string }{
	{"PK\x03\x04", "a zip archive (such as .xlsx, .ods or .npz): save the data as CSV or .npy"},
	{"\xd0\xcf\x11\xe0", "an Excel workbook: save the sheet as CSV"},
	{"\xfd7zXZ\x00", "compressed with xz: unpack it, or use gzip"},
	{"\x28\xb5\x2f\xfd", "compressed with zstd: unpack it, or use gzip"},
	{"BZh91AY", "compressed with bzip2: unpack it, or use gzip"},
	{"\x89HDF", "an HDF5 file: save the data as CSV or .npy"},
	{"MATLAB 5.0 MAT", "a MATLAB file: save the data as CSV or Matrix Market"},
}

func newInput(ctx context.Context, r io.Reader, opts Options) (*input, error) {
	if err := opts.validate(); err != nil {
		return nil, err
	}
	packed := &meter{ctx: ctx, r: r}
	in := &input{ctx: ctx, opts: opts, raw: bufio.NewReader(packed), size: sizeOf(r)}
	if in.startsWith("\x1f\x8b") {
		unpacked, err := gzip.NewReader(in.raw)
		if err != nil {
			return nil, gzipError(err)
		}
		in.raw, in.size = bufio.NewReader(&unpacker{r: unpacked, packed: packed, in: in}), -1
	}
	if _, err := in.raw.Peek(1); err == io.EOF {
		return nil, errEmpty
	} else if err != nil {
		return nil, err
	}
	for _, kind := range unreadable {
		if in.startsWith(kind.signature) {
			return nil, errors.New("the file is " + kind.advice)
		}
	}
	if !in.startsWith(npyMagic) {
		in.text = &text{source: newDecoder(in.raw)}
	}
	return in, nil
}

func (in *input) startsWith(signature string) bool {
	// An error that cuts the peek short comes again with the next read.
	start, _ := in.raw.Peek(len(signature))
	return bytes.HasPrefix(start, []byte(signature))
}

// finish returns the error that ended the text early, if one did, since it
// explains whatever a parser made of the cut; or else the parser's own error.
func (in *input) finish(parseErr error) error {
	if in.text == nil {
		return parseErr
	}
	if in.text.err != nil {
		return in.text.err
	}
	if in.text.source.legacyWord != "" {
		in.notef("the file is not UTF-8, so it was read as Windows-1252 (first: %s); if that looks wrong, save it as UTF-8",
			quote(in.text.source.legacyWord))
	}
	return parseErr
}

func sizeOf(r io.Reader) int64 {
	switch r := r.(type) {
	case interface{ Len() int }:
		return int64(r.Len())
	case fs.File:
		if info, err := r.Stat(); err == nil && info.Mode().IsRegular() {
			return info.Size()
		}
	}
	return -1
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

// meter counts the bytes read and stops at a cancellation. Its first error is final.
type meter struct {
	ctx   context.Context
	r     io.Reader
	count int64
	err   error
}

func (m *meter) Read(p []byte) (n int, err error) {
	if m.err == nil {
		m.err = m.ctx.Err()
	}
	if m.err == nil {
		n, m.err = m.r.Read(p)
		m.count += int64(n)
	}
	return n, m.err
}

// unpacker holds gzip data to the limits on its size.
type unpacker struct {
	r      io.Reader
	packed *meter
	in     *input
	count  int64
}

func (u *unpacker) Read(p []byte) (int, error) {
	if u.count > maxUnpackedBytes {
		return 0, fmt.Errorf("the gzip data unpacks to over the limit of %s", bytesize.Format(maxUnpackedBytes))
	}
	if u.count > max(freelyUnpackedBytes+unpackedBytesPerCell*u.in.matrixCells, maxUnpackRatio*u.packed.count) {
		return 0, fmt.Errorf("the gzip data unpacks to over the limit of %s and %d times its size; if that is right, unpack it first",
			bytesize.Format(freelyUnpackedBytes), maxUnpackRatio)
	}
	n, err := u.r.Read(p)
	u.count += int64(n)
	if err != nil && err != io.EOF {
		err = gzipError(err)
	}
	return n, err
}

func gzipError(err error) error {
	if err == io.ErrUnexpectedEOF {
		return errors.New("the gzip data is cut short")
	}
	return fmt.Errorf("unpacking the gzip data: %w", err)
}
