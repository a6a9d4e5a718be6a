package graphio_test

import (
	"encoding/binary"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/graphio"
)

// npyFile lays out a version 1 file. The items are a slice of any fixed-size type.
func npyFile(descr, fortran, shape string, items any) string {
	header := "{'descr': '" + descr + "', 'fortran_order': " + fortran + ", 'shape': (" + shape + "), }\n"
	file := append(binary.LittleEndian.AppendUint16([]byte("\x93NUMPY\x01\x00"), uint16(len(header))), header...)
	if items == nil {
		return string(file)
	}
	var order binary.ByteOrder = binary.LittleEndian
	if descr[0] == '>' {
		order = binary.BigEndian
	}
	file, err := binary.Append(file, order, items)
	if err != nil {
		panic(err)
	}
	return string(file)
}

func TestNPYTypes(t *testing.T) {
	for _, c := range []struct {
		descr string
		items any
		want  float64
	}{
		{"b1", []bool{false, true, true, false}, 1},
		{"i1", []int8{0, -100, -100, 0}, -100},
		{"u1", []uint8{0, 200, 200, 0}, 200},
		{"i2", []int16{0, -300, -300, 0}, -300},
		{"u2", []uint16{0, 60000, 60000, 0}, 60000},
		{"i4", []int32{0, -70000, -70000, 0}, -70000},
		{"u4", []uint32{0, 4e9, 4e9, 0}, 4e9},
		{"i8", []int64{0, -5e12, -5e12, 0}, -5e12},
		{"u8", []uint64{0, 1 << 63, 1 << 63, 0}, 1 << 63},
		{"f2", []uint16{0, 0xbe00, 0xbe00, 0}, -1.5},
		{"f2", []uint16{0, 1, 1, 0}, 0x1p-24},
		{"f4", []float32{0, 0.25, 0.25, 0}, 0.25},
		{"f8", []float64{0, 0.1, 0.1, 0}, 0.1},
	} {
		for _, order := range []string{"<", ">"} {
			g := read(t, npyFile(order+c.descr, "False", "2, 2", c.items), defaults)
			assert.Equal(t, []string{"0", "1"}, g.Names)
			assert.Equal(t, c.want, g.Weights.At(0, 1), order+c.descr)
		}
	}
}

func TestNPYLayouts(t *testing.T) {
	items := []float64{0, 1, 7, 0}
	plain := npyFile("<f8", "False", "2, 2", items)
	testReadings(t, graphio.NPY, []reading{
		{"by rows", plain, "0 1: 0-1=7", `"0" → "1" is 1, the reverse 7`, defaults},
		{"by columns", npyFile("<f8", "True", "2L, 2L", items), "0 1: 0-1=7", `"0" → "1" is 7, the reverse 1`, defaults},
		{"version 2", plain[:6] + "\x02\x00" + plain[8:10] + "\x00\x00" + plain[10:], "0 1: 0-1=7", "differ", defaults},
		{"gzip", gzipped(t, plain), "0 1: 0-1=7", "differ", defaults},
		{"two arrays", plain + plain, "0 1: 0-1=7", "ignored what follows", defaults},
	})
	testRefusals(t, []refusal{
		{"NaN", npyFile("<f8", "False", "2, 2", []float64{0, 1, math.NaN(), 0}), `row 1, column 0 .*found NaN`, defaults},
		{"infinite", npyFile("<f2", "True", "2, 2", []uint16{0, 0, 0x7c00, 0}), `row 0, column 1 .*found \+Inf`, defaults},
		{"oblong", npyFile("<f8", "False", "1, 4", items), `square matrix, found 1 row and 4 columns`, defaults},
		{"three dimensions", npyFile("<f8", "False", "1, 2, 2", items), `2 dimensions, found 3`, defaults},
		{"objects", npyFile("|O", "False", "2, 2", nil), `bool, integers, or floats`, defaults},
		{"no nodes", npyFile("<f8", "False", "0, 0", nil), `empty`, defaults},
		{"cut in the header", plain[:20], `cut short`, defaults},
		{"cut in the data", plain[:len(plain)-1], `cut short`, defaults},
	})
}

func TestNPYPointsByColumns(t *testing.T) {
	file := npyFile("<i2", "True", "2, 3", []int16{1, 4, 2, 5, 3, 6})
	points, err := graphio.ReadPoints(t.Context(), strings.NewReader(file), graphio.Options{Drop: []string{"2"}})
	require.NoError(t, err)
	assert.Equal(t, "0[1 3] 1[4 6] ", describePoints(points))
}
