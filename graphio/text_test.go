package graphio_test

import (
	"context"
	"encoding/binary"
	"errors"
	"io"
	"runtime"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf16"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/graphio"
	"github.com/sdpcluster/sdpcluster/internal/testkit/testenv"
)

func encodeUTF16(text string, order binary.AppendByteOrder) string {
	var encoded []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		encoded = order.AppendUint16(encoded, unit)
	}
	return string(encoded)
}

func TestEveryFormatHasEveryEncoding(t *testing.T) {
	files := map[string]string{
		"edges":   "from,to\nZoë,€œ\n",
		"matrix":  ",Zoë,€œ\nZoë,0,1\n€œ,1,0\n",
		"gml":     "graph [\nnode [ id 1 label \"Zoë\" ]\nnode [ id 2 label \"€œ\" ]\nedge [ source 1 target 2 ]\n]\n",
		"graphml": "<?xml version=\"1.0\" encoding=\"UTF-16\"?>\n<graphml><graph><node id=\"Zoë\"/><node id=\"€œ\"/><edge source=\"Zoë\" target=\"€œ\"/></graph></graphml>\n",
		"pajek":   "*Vertices 2\n1 Zoë\n2 €œ\n*Edges\n1 2\n",
	}
	encodings := map[string]func(string) string{
		"mark":            func(s string) string { return "\ufeff" + s },
		"CRLF":            func(s string) string { return strings.ReplaceAll(s, "\n", "\r\n") + "\x1a" },
		"CR":              func(s string) string { return strings.ReplaceAll(s, "\n", "\r") },
		"UTF-16LE":        func(s string) string { return encodeUTF16("\ufeff"+s, binary.LittleEndian) },
		"UTF-16BE":        func(s string) string { return encodeUTF16("\ufeff"+s, binary.BigEndian) },
		"unmarked UTF-16": func(s string) string { return encodeUTF16(s, binary.LittleEndian) },
		"Windows-1252":    strings.NewReplacer("ë", "\xeb", "€", "\x80", "œ", "\x9c").Replace,
		"gzip":            func(s string) string { return gzipped(t, s[:5]) + gzipped(t, s[5:]) },
		"UTF-32": func(s string) string {
			encoded, err := binary.Append(nil, binary.LittleEndian, []rune("\ufeff"+s))
			require.NoError(t, err)
			return string(encoded)
		},
	}
	for format, text := range files {
		for name, encode := range encodings {
			g, err := graphio.Read(t.Context(), iotest.OneByteReader(strings.NewReader(encode(text))), defaults)
			require.NoError(t, err, "%s in %s", format, name)
			assert.Equal(t, "Zoë €œ: Zoë-€œ=1", describe(g), "%s in %s", format, name)
			assert.Equal(t, name == "Windows-1252", len(g.Notices) > 0, "%s in %s", format, name)
		}
	}
}

func TestCharactersAndLineEndsAcrossChunks(t *testing.T) {
	for shift := range testenv.BySize(2, 14, 14) {
		text := "#" + strings.Repeat("-", 1<<16-2-shift) + "\r\n𝔸 é\r\né 𝔸\r\nalone\r\n"
		for _, encoded := range []string{text, encodeUTF16("\ufeff"+text, binary.BigEndian)} {
			_, err := graphio.Read(t.Context(), strings.NewReader(encoded), defaults)
			assert.ErrorContains(t, err, "line 4:")
		}
		text = strings.TrimSuffix(text, "alone\r\n")
		assert.Equal(t, "𝔸 é: 𝔸-é=1", describe(read(t, text, defaults)))
		assert.Equal(t, "𝔸 é: 𝔸-é=1", describe(read(t, encodeUTF16(text, binary.LittleEndian), defaults)))
	}
}

func TestFilesThatHoldNoGraph(t *testing.T) {
	packed := gzipped(t, strings.Repeat("a b\nb c\n", 50))
	testRefusals(t, []refusal{
		{"empty", "", `empty`, defaults},
		{"blank", "\ufeff \n\n", `empty`, defaults},
		{"comments", "# nothing\n", `empty`, defaults},
		{"binary", "a b\nc\x00\x01\x02", `line 2: found a zero byte`, defaults},
		{"workbook", "PK\x03\x04....", `\.xlsx.*CSV`, defaults},
		{"JSON", `{"nodes": []}`, `JSON`, defaults},
		{"DOT", "digraph G {\n a -> b\n}\n", `DOT`, defaults},
		{"LGL", "# a\nb 1.5\nc 2\n# b\nc 1\n", `LGL`, defaults},
		{"adjacency list", "#a.py\n# GMT Sun Dec 20\n# \n0 1 2\n1 2\n", `networkx`, defaults},
		{"cut gzip", packed[:len(packed)-9], `gzip data is cut short`, defaults},
		{"corrupt gzip", packed[:len(packed)-8] + "12345678", `checksum`, defaults},
		{"wrong format", "a b\n", `not a NumPy array, but Options.Format says npy`, graphio.Options{Format: graphio.NPY}},
		{"unknown option", "a b\n", `Options.Format has the unknown value 99`, graphio.Options{Format: 99}},
	})
}

func TestFalseSizesAreRefusedWithoutAllocating(t *testing.T) {
	for text, want := range map[string]string{
		"%%MatrixMarket matrix coordinate real general\n4000000000 4000000000 1\n1 2 1\n": "line 2: 4000000000 nodes are over the limit",
		"%%MatrixMarket matrix coordinate real general\n9 9 4000000000\n1 2 1\n":          "Options.MaxMemory",
		"%%MatrixMarket matrix coordinate real general\n9 9 40000000\n1 2 1\n":            "ends after 1 of",
		"%%MatrixMarket matrix array real general\n12000 12000\n1\n":                      "ends after 1 of",
		"*Vertices 4000000000\n*Edges\n1 2\n":                                             "line 1: 4000000000 nodes",
		"4000000000 1\n2\n1\n":                                                            "line 1: 4000000000 nodes",
		npyFile("<f8", "False", "4000000000, 4000000000", nil):                            "over the limit",
		npyFile("<f8", "False", "100000, 100000", nil):                                    "Options.MaxMemory",
		npyFile("<f8", "False", "12000, 12000", nil):                                      "cut short",
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := graphio.Read(t.Context(), strings.NewReader(text), defaults)
		runtime.ReadMemStats(&after)
		assert.ErrorContains(t, err, want)
		assert.Less(t, after.TotalAlloc-before.TotalAlloc, uint64(16<<20), want)
	}
}

// endless repeats its text for ever.
type endless string

func (e endless) Read(p []byte) (int, error) {
	return copy(p, strings.Repeat(string(e), max(1, len(p)/len(e)))), nil
}

func TestEndlessInput(t *testing.T) {
	if testing.Short() {
		t.Skip("skipping: reads up to the limits")
	}
	_, err := graphio.Read(t.Context(), io.MultiReader(strings.NewReader("a b\n"), endless("x")), defaults)
	assert.ErrorContains(t, err, "line 2: the line is longer than the limit of 64 MiB")

	_, err = graphio.Read(t.Context(), strings.NewReader("a,b\nc,d"+strings.Repeat(",", 1e6)), defaults)
	assert.ErrorContains(t, err, "line 2: the row has more cells than the limit")

	_, err = graphio.Read(t.Context(), endless("#\n"), defaults)
	assert.ErrorContains(t, err, "no data within the limit")

	comments := gzipped(t, strings.Repeat("#"+strings.Repeat("-", 1<<20)+"\n", 8))
	_, err = graphio.Read(t.Context(), strings.NewReader(gzipped(t, strings.Repeat("a b\n", 300))+strings.Repeat(comments, 100)), defaults)
	assert.ErrorContains(t, err, "over the limit of 256 MiB and 250 times its size")
}

func TestReadErrorsAreNotTakenForTheEnd(t *testing.T) {
	for _, broken := range []error{errors.New("broken"), io.ErrUnexpectedEOF} {
		_, err := graphio.Read(t.Context(), io.MultiReader(strings.NewReader("a b\nb c\n"), iotest.ErrReader(broken)), defaults)
		assert.ErrorIs(t, err, broken)
	}
}

func TestCancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := graphio.Read(ctx, endless("a b\n"), defaults)
	assert.ErrorIs(t, err, context.Canceled)
}

func TestAMatrixOfZerosMayPackWell(t *testing.T) {
	if testing.Short() {
		t.Skip("skipping: reads 288 MB")
	}
	const n = 6000
	file := gzipped(t, npyFile("<f8", "False", "6000, 6000", nil)) + strings.Repeat(gzipped(t, string(make([]byte, 8*n*100))), n/100)
	g, err := graphio.Read(t.Context(), strings.NewReader(file), defaults)
	require.NoError(t, err)
	assert.Len(t, g.Names, n)
}
