package prooffile

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"iter"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// magic opens a .npy array of version 1.0. The length of the header follows.
const magic = "\x93NUMPY\x01\x00"

// chunk is the number of elements converted at a time.
const chunk = 1 << 13

type element interface {
	uint8 | int32 | int64 | float64
}

// dtype returns NumPy's name for T, and its size in bytes.
func dtype[T element]() (name string, size int64) {
	switch any(T(0)).(type) {
	case uint8:
		return "|u1", 1
	case int32:
		return "<i4", 4
	case int64:
		return "<i8", 8
	}
	return "<f8", 8
}

// writeArray writes the parts, one after another, as an array of the given shape.
func writeArray[T element](w io.Writer, shape []int, parts iter.Seq[[]T]) error {
	name, _ := dtype[T]()
	var dims string
	for _, d := range shape {
		dims += strconv.Itoa(d) + ","
	}
	header := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%s), }", name, dims)
	header += strings.Repeat(" ", 63-(len(magic)+2+len(header))%64) + "\n"
	if _, err := w.Write(append(binary.LittleEndian.AppendUint16([]byte(magic), uint16(len(header))), header...)); err != nil {
		return err
	}
	for part := range parts {
		for some := range slices.Chunk(part, chunk) {
			if err := binary.Write(w, binary.LittleEndian, some); err != nil {
				return err
			}
		}
	}
	return nil
}

// readArray reads an array with the given number of axes that fills size bytes.
func readArray[T element](r io.Reader, size int64, axes int) (values []T, shape []int64, err error) {
	start := make([]byte, len(magic)+2)
	if _, err := io.ReadFull(r, start); err != nil {
		return nil, nil, err
	}
	if string(start[:len(magic)]) != magic {
		return nil, nil, errors.New("it is not a .npy array of version 1.0")
	}
	header := make([]byte, binary.LittleEndian.Uint16(start[len(magic):]))
	if _, err := io.ReadFull(r, header); err != nil {
		return nil, nil, err
	}
	name, width := dtype[T]()
	if shape = parseShape(string(header), name); shape == nil || len(shape) != axes {
		return nil, nil, fmt.Errorf("expected the type %s, %d axes, and C order", name, axes)
	}
	size -= int64(len(start) + len(header))
	bytes := float64(width)
	for _, d := range shape {
		bytes *= float64(d)
	}
	if bytes != float64(size) {
		return nil, nil, fmt.Errorf("its shape %v does not fit its %d bytes", shape, size)
	}
	values = make([]T, size/width)
	for some := range slices.Chunk(values, chunk) {
		if err := binary.Read(r, binary.LittleEndian, some); err != nil {
			return nil, nil, err
		}
	}
	// A zip member tests its checksum at its end.
	_, err = io.Copy(io.Discard, r)
	return values, shape, err
}

// parseShape returns nil unless the header is as NumPy writes it for the type.
func parseShape(header, name string) []int64 {
	found := regexp.MustCompile(`^\{'descr': '(...)', 'fortran_order': False, 'shape': \(([0-9, ]*)\), \} *\n$`).FindStringSubmatch(header)
	if found == nil || found[1] != name {
		return nil
	}
	shape := []int64{}
	for _, field := range strings.Fields(strings.ReplaceAll(found[2], ",", " ")) {
		d, err := strconv.ParseInt(field, 10, 64)
		if err != nil {
			return nil
		}
		shape = append(shape, d)
	}
	return shape
}
