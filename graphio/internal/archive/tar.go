package archive

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"path"
	"strconv"
	"strings"

	"github.com/sdpcluster/sdpcluster/graphio/internal/input"
	"github.com/sdpcluster/sdpcluster/graphio/internal/text"
)

// A tar archive is a header block before each file's data, which is padded to
// whole blocks (POSIX's pax, and GNU's long names). Package archive/tar would
// bring in os/user, and with it cgo.
const (
	tarBlock   = 512
	tarMagicAt = 257
)

var errDamagedTar = errors.New("the tar archive is damaged or cut short: fetch it again")

type tarHeader [tarBlock]byte

func (h *tarHeader) text(start, length int) string {
	field, _, _ := bytes.Cut(h[start:start+length], []byte{0})
	return string(field)
}

// octal returns a numeric field, or -1 if it is none.
func (h *tarHeader) octal(start, length int) int64 {
	n, err := strconv.ParseUint(cmp.Or(strings.TrimSpace(h.text(start, length)), "0"), 8, 63)
	if err != nil {
		return -1
	}
	return int64(n)
}

func (h *tarHeader) size() int64 { return h.octal(124, 12) }

func (h *tarHeader) kind() byte { return h[156] }

func (h *tarHeader) name() string {
	if h.text(tarMagicAt, 6) == "ustar" { // GNU has times where POSIX has the folder.
		return path.Join(h.text(345, 155), h.text(0, 100))
	}
	return h.text(0, 100)
}

// isSound checks the sum of the bytes, in which the sum's own count as spaces.
func (h *tarHeader) isSound() bool {
	const sumAt, sumLength = 148, 8
	var sum int64
	for i, c := range h {
		if i >= sumAt && i < sumAt+sumLength {
			c = ' '
		}
		sum += int64(c)
	}
	return sum == h.octal(sumAt, sumLength) && h.size() >= 0
}

var paxPath = text.Pattern(`(?m)^\d+ path=(.*)$`)

func (a *Archive) readTar() error {
	var longName string // of the next file
	for range input.MaxArchiveFiles + 1 {
		var h tarHeader
		switch _, err := io.ReadFull(a.in.Raw, h[:]); {
		case err == io.EOF, err == nil && h == tarHeader{}:
			_, err = io.Copy(io.Discard, a.in.Raw) // so that gzip verifies its checksum
			return err
		case err == io.ErrUnexpectedEOF, err == nil && !h.isSound():
			return errDamagedTar
		case err != nil:
			return err
		}
		padded := (h.size() + tarBlock - 1) / tarBlock * tarBlock
		if err := a.in.Hold(float64(padded), heldArchive); err != nil {
			return err
		}
		data := make([]byte, padded)
		if n, err := io.ReadFull(a.in.Raw, data); err != nil && err != io.EOF && err != io.ErrUnexpectedEOF {
			return err
		} else if int64(n) < h.size() {
			return errDamagedTar
		}
		data = data[:h.size()]
		name := cmp.Or(longName, h.name())
		switch longName = ""; h.kind() {
		case 0, '0':
			a.add(name, h.size(), func() (io.Reader, error) { return bytes.NewReader(data), nil })
		case 'L':
			longName = strings.TrimRight(string(data), "\x00")
		case 'x':
			if bytes.Contains(data, []byte(" GNU.sparse.")) {
				return errors.New("the tar archive holds a sparse file: unpack it first")
			}
			if match := paxPath().FindSubmatch(data); match != nil {
				longName = string(match[1])
			}
		}
	}
	return errTooManyFiles
}
