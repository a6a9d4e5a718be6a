package archive

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"path"
	"slices"
	"strings"

	"github.com/sdpcluster/sdpcluster/graphio/internal/input"
	"github.com/sdpcluster/sdpcluster/graphio/internal/message"
	"github.com/sdpcluster/sdpcluster/internal/wording"
)

// Archive is the files in an archive, which is held in memory.
type Archive struct {
	in      *input.File
	members []member
}

type member struct {
	name string
	size int64
	open func() (io.Reader, error)
}

// Open reads the content as an archive. It returns nil if it is none.
func Open(in *input.File) (*Archive, error) {
	a := &Archive{in: in}
	start, _ := in.Raw.Peek(tarMagicAt + 8)
	switch magic := string(start[min(len(start), tarMagicAt):]); {
	case in.StartsWith("PK\x03\x04"), in.StartsWith("PK\x05\x06"):
		return a, a.readZip()
	case magic == "ustar\x0000", magic == "ustar  \x00":
		return a, a.readTar()
	}
	return nil, nil
}

const heldArchive = "the archive, unless it is unpacked first,"

// readAll reads the rest of the content into memory.
func (a *Archive) readAll() (data []byte, err error) {
	for extra := int(min(max(a.in.Size, 0)+1, math.MaxInt)); err == nil; extra = 1 {
		if err := input.Grow(a.in, &data, extra, heldArchive); err != nil {
			return nil, err
		}
		var n int
		n, err = a.in.Raw.Read(data[len(data):cap(data)])
		data = data[:len(data)+n]
	}
	if err == io.EOF {
		err = nil
	}
	return data, err
}

var errTooManyFiles = fmt.Errorf("the archive has more files than the limit of %d: unpack it and give one", input.MaxArchiveFiles)

func (a *Archive) readZip() error {
	const directoryEntry, bytesPerEntry = "PK\x01\x02", 400
	data, err := a.readAll()
	if err == nil {
		err = a.in.Hold(bytesPerEntry*float64(bytes.Count(data, []byte(directoryEntry))), heldArchive)
	}
	if err != nil {
		return err
	}
	r, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil && err != zip.ErrInsecurePath { // Nothing is written to a path.
		return errors.New("the file starts as a zip archive (such as .xlsx or .npz), but is damaged or cut short: fetch it again, or save the data as CSV")
	}
	if len(r.File) > input.MaxArchiveFiles {
		return errTooManyFiles
	}
	for _, file := range r.File {
		a.add(file.Name, int64(min(file.UncompressedSize64, math.MaxInt64)), func() (io.Reader, error) {
			if encrypted := file.Flags&1 != 0; encrypted {
				return nil, errors.New("it has a password")
			}
			return file.Open()
		})
	}
	return nil
}

// add leaves out folders and links, which have no size.
func (a *Archive) add(name string, size int64, open func() (io.Reader, error)) {
	if size > 0 {
		a.members = append(a.members, member{path.Clean(strings.ReplaceAll(name, `\`, "/")), size, open})
	}
}

func (a *Archive) index(name string) int {
	return slices.IndexFunc(a.members, func(m member) bool { return strings.EqualFold(m.name, name) })
}

// Has reports whether the archive holds a file of that path, in any case.
func (a *Archive) Has(name string) bool { return a.index(name) >= 0 }

// Enter makes one of the archive's files the content of the input.
func (a *Archive) Enter(name string) error {
	i := a.index(name)
	if i < 0 {
		return fmt.Errorf("the archive lacks the file %s", message.Quote(name))
	}
	r, err := a.members[i].open()
	if err != nil {
		return wording.Errorf("cannot open %s in the archive (%w): unpack it first", message.Quote(name), err)
	}
	return a.in.Enter(r, a.members[i].size)
}
