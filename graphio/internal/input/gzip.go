package input

import (
	"errors"
	"fmt"
	"io"

	"github.com/sdpcluster/sdpcluster/internal/display/bytesize"
)

// unpacker holds gzip data to the limits on its size.
type unpacker struct {
	r      io.Reader
	packed *meter
	in     *File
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
