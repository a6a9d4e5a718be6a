package input

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"compress/gzip"
	"fmt"
	"io"

	"github.com/sdpcluster/sdpcluster/internal/bytesize"
	"github.com/sdpcluster/sdpcluster/internal/wording"
)

// Enter makes a file inside an archive the content, in place of the archive.
func (in *File) Enter(r io.Reader, size int64) error {
	// The size is only what the archive claims, so it is not trusted past what may unpack.
	if in.Size = size; size > maxUnpackRatio*in.packed.count {
		in.Size = -1
	}
	in.Raw = bufio.NewReader(&unpacker{r: r, kind: "archive's", in: in})
	return in.decompress()
}

// Count uses up the content to count a word in it, and stops once past most. The
// content is to be entered again, so neither its bytes nor its errors count yet.
func (in *File) Count(word string, most int) (count int) {
	defer func(before int64) { in.unpacked = before }(in.unpacked)
	for err := error(nil); err == nil && count <= most; {
		var chunk []byte
		chunk, err = in.Raw.Peek(in.Raw.Size())
		count += bytes.Count(chunk, []byte(word))
		in.Raw.Discard(max(len(chunk)-len(word)+1, 0))
	}
	return count
}

// decompress unpacks content that is compressed with gzip or bzip2.
func (in *File) decompress() error {
	u := &unpacker{in: in}
	if start, _ := in.Raw.Peek(10); in.StartsWith("BZh") && bytes.HasSuffix(start, []byte("1AY&SY")) {
		u.kind, u.r = "bzip2", bzip2.NewReader(in.Raw)
	} else if in.StartsWith("\x1f\x8b") {
		var err error
		u.kind = "gzip"
		if u.r, err = gzip.NewReader(in.Raw); err != nil {
			return u.explain(err)
		}
	}
	if u.r != nil {
		in.Raw, in.Size = bufio.NewReader(u), -1
	}
	_, err := in.Raw.Peek(1)
	if err == io.EOF {
		return ErrEmpty
	}
	return err
}

// unpacker holds packed data to the limits on its size, which all the layers
// and parts of a file share.
type unpacker struct {
	r    io.Reader
	kind string
	in   *File
}

func (u *unpacker) Read(p []byte) (int, error) {
	in := u.in
	if err := in.Ctx.Err(); err != nil {
		return 0, err
	}
	if in.unpacked > maxUnpackedBytes {
		return 0, fmt.Errorf("the %s data unpacks to over the limit of %s", u.kind, bytesize.Format(maxUnpackedBytes))
	}
	if in.unpacked > max(freelyUnpackedBytes+unpackedBytesPerCell*in.matrixCells, maxUnpackRatio*in.packed.count) {
		return 0, fmt.Errorf("the %s data unpacks to over the limit of %s and %d times its size; if that is right, unpack it first",
			u.kind, bytesize.Format(freelyUnpackedBytes), maxUnpackRatio)
	}
	n, err := u.r.Read(p)
	in.unpacked += int64(n)
	if err != nil && err != io.EOF {
		err = u.explain(err)
	}
	return n, err
}

func (u *unpacker) explain(err error) error {
	if err == io.ErrUnexpectedEOF {
		return fmt.Errorf("the %s data is cut short", u.kind)
	}
	return wording.Errorf("unpacking the %s data: %w", u.kind, err)
}
