package graphio

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/sdpcluster/sdpcluster/graphio/internal/archive"
	"github.com/sdpcluster/sdpcluster/graphio/internal/build"
	"github.com/sdpcluster/sdpcluster/graphio/internal/input"
	"github.com/sdpcluster/sdpcluster/graphio/internal/message"
	"github.com/sdpcluster/sdpcluster/graphio/internal/naming"
	"github.com/sdpcluster/sdpcluster/internal/wording"
)

// sparseNPZ is a matrix as SciPy's sparse.save_npz writes it: a zip archive of
// NumPy arrays, with the name of their layout in "format".
type sparseNPZ struct {
	in         *input.File
	archive    *archive.Archive
	layout     string
	rows, cols int

	data   npyArray
	header npyHeader // of data
}

func isSparseNPZ(a *archive.Archive) bool { return a.Has("format.npy") && a.Has("shape.npy") }

// readSparseNPZ names the nodes by their indices, from 0.
func readSparseNPZ(in *source) (*build.Graph, error) {
	m, err := openSparseNPZ(in)
	if err != nil {
		return nil, err
	}
	if m.rows != m.cols && !in.TwoMode {
		return nil, build.NotSquare(m.rows, m.cols)
	}
	if err := in.CheckDeclaredSize(int64(max(m.rows, m.cols)), 0, 0); err != nil {
		return nil, err
	}
	arcs := build.NewArcs(in.File)
	arcs.BothWays = true
	if err := m.readEntries(func(row, col int, value float64) error { return arcs.Add(int32(row), int32(col), value) }); err != nil {
		return nil, err
	}
	if in.TwoMode {
		return arcs.GraphOfRectangle(naming.Numbered(0, m.rows), naming.Numbered(0, m.cols))
	}
	return arcs.Graph(naming.Numbered(0, m.rows))
}

func readSparseNPZTable(in *source) (*sparseTable, error) {
	m, err := openSparseNPZ(in)
	if err != nil {
		return nil, err
	}
	s := &sparseTable{in: in.File, rows: m.rows, cols: m.cols}
	return s, m.readEntries(s.add)
}

// readSparseNPZArray fills in the zeros.
func readSparseNPZArray(in *source) (npyArray, error) {
	s, err := readSparseNPZTable(in)
	if err != nil {
		return npyArray{}, err
	}
	data, err := s.fill()
	return npyArray{rows: s.rows, cols: s.cols, data: data}, err
}

func openSparseNPZ(in *source) (*sparseNPZ, error) {
	m := &sparseNPZ{in: in.File, archive: in.archive}
	if _, err := m.enter("format"); err != nil {
		return nil, err
	}
	// The name is in bytes or in UTF-32.
	name, err := io.ReadAll(io.LimitReader(in.Raw, 64))
	if err != nil {
		return nil, err
	}
	m.layout = strings.ReplaceAll(string(name), "\x00", "")
	shape, _, err := m.array("shape")
	if err != nil {
		return nil, err
	}
	if len(shape.data) != 2 || !isIndex(shape.data[0], input.MaxNodes+1) || !isIndex(shape.data[1], input.MaxNodes+1) {
		return nil, fmt.Errorf("expected a shape of two sizes up to the limit of %d, found %.0f", input.MaxNodes, shape.data[:min(len(shape.data), 4)])
	}
	m.rows, m.cols = int(shape.data[0]), int(shape.data[1])
	return m, nil
}

func isIndex(value float64, size int) bool {
	return value >= 0 && value < float64(size) && value == math.Trunc(value)
}

// enter starts to read an array, and returns the text of its header.
func (m *sparseNPZ) enter(name string) (string, error) {
	if err := m.archive.Enter(name + ".npy"); err != nil {
		return "", err
	}
	return readNPYDictionary(m.in)
}

func (m *sparseNPZ) array(name string) (a npyArray, h npyHeader, err error) {
	dictionary, err := m.enter(name)
	if err == nil {
		h, err = parseNPYHeader(dictionary)
	}
	if err == nil {
		err = m.in.Hold(8*max(float64(h.rows), 1)*max(float64(h.cols), 1), "the arrays")
	}
	if err == nil {
		a, err = readNPYValues(m.in, h)
	}
	if err != nil {
		err = wording.Errorf("the array %s: %w", message.Quote(name), err)
	}
	return a, h, err
}

// indices reads an array of the given length, with whole numbers below size.
func (m *sparseNPZ) indices(name string, length, size int) ([]float64, error) {
	a, _, err := m.array(name)
	if err != nil {
		return nil, err
	}
	if len(a.data) != length {
		return nil, fmt.Errorf("expected %s in the array %s, found %d", message.Counted(length, "number"), message.Quote(name), len(a.data))
	}
	if i := slices.IndexFunc(a.data, func(value float64) bool { return !isIndex(value, size) }); i >= 0 {
		return nil, fmt.Errorf("expected numbers from 0 to %d in the array %s, found %g", size-1, message.Quote(name), a.data[i])
	}
	return a.data, nil
}

type entryFunc func(row, col int, value float64) error

// readEntries hands each stored value but 0 to add.
func (m *sparseNPZ) readEntries(add entryFunc) (err error) {
	if m.data, m.header, err = m.array("data"); err != nil {
		return err
	}
	addNonZero := func(row, col int, value float64) error {
		if value == 0 {
			return nil
		}
		return add(row, col, value)
	}
	switch dims := len(m.header.shape); {
	case m.layout == "csr" && dims == 1:
		return m.readBlocks(m.rows, m.cols, 1, 1, addNonZero)
	case m.layout == "csc" && dims == 1:
		return m.readBlocks(m.cols, m.rows, 1, 1, func(col, row int, value float64) error { return addNonZero(row, col, value) })
	case m.layout == "bsr" && dims == 3 && m.data.cols > 0 && !m.header.columnMajor:
		return m.readBlocks(m.rows, m.cols, int(m.header.shape[1]), int(m.header.shape[2]), addNonZero)
	case m.layout == "coo" && dims == 1:
		return m.readCoordinates(addNonZero)
	case m.layout == "dia" && dims == 2:
		return m.readDiagonals(addNonZero)
	}
	return fmt.Errorf("expected the layout csr, csc, coo, bsr or dia with data to match, found %s", message.Quote(m.layout))
}

// readBlocks reads compressed rows whose entries are blocks of the given size.
func (m *sparseNPZ) readBlocks(rows, cols, height, width int, add entryFunc) error {
	starts, err := m.indices("indptr", rows/height+1, m.data.rows+1)
	if err != nil {
		return err
	}
	if starts[0] != 0 || !slices.IsSorted(starts) {
		return errors.New(`expected the array "indptr" to rise from 0`)
	}
	columns, err := m.indices("indices", m.data.rows, cols/width)
	if err != nil {
		return err
	}
	for row := range rows / height {
		for block := int(starts[row]); block < int(starts[row+1]); block++ {
			for i, value := range m.data.data[block*m.data.cols:][:m.data.cols] {
				if err := add(row*height+i/width, int(columns[block])*width+i%width, value); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

func (m *sparseNPZ) readCoordinates(add entryFunc) error {
	rows, err := m.indices("row", m.data.rows, m.rows)
	if err != nil {
		return err
	}
	cols, err := m.indices("col", m.data.rows, m.cols)
	for i := 0; err == nil && i < len(rows); i++ {
		err = add(int(rows[i]), int(cols[i]), m.data.data[i])
	}
	return err
}

// readDiagonals reads rows of data that each hold a diagonal, by its columns.
func (m *sparseNPZ) readDiagonals(add entryFunc) error {
	offsets, _, err := m.array("offsets")
	if err == nil && len(offsets.data) != m.data.rows {
		err = fmt.Errorf("expected %s, found %d", message.Counted(m.data.rows, "offset"), len(offsets.data))
	}
	for i := 0; err == nil && i < len(m.data.data); i++ {
		col := i % m.data.cols
		if row := float64(col) - offsets.data[i/m.data.cols]; isIndex(row, m.rows) && col < m.cols {
			err = add(int(row), col, m.data.data[i])
		}
	}
	return err
}
