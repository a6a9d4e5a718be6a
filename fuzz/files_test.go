package fuzz

import (
	"archive/tar"
	"bytes"
	"compress/gzip"
	"io"
	"math"
	"os"
	"path/filepath"
	"runtime/metrics"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/graphio"
	"github.com/sdpcluster/sdpcluster/internal/testkit/partition"
	"github.com/sdpcluster/sdpcluster/linalg"
)

var sampleFiles = []string{
	"# comment\na b\nb c 2.5\nc a -1e3\n",
	"A title\r\n\r\nSource;Target;Weight\r\n\"x;\"\"y\";z;1.234,5\r\nz;=w;2\r\n",
	"% sym weighted\n% 2 3 3\n1\t2\t1\t99\n2\t3\t4\t98\n",
	",a,b,c\na,0,1,2\nb,1,0,3\nc,2,3,0\n",
	"0 1 0 0\n1 0 1 0\n0 1 0 1\n0 0 1 0\n",
	"%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 1.5\n3 2 2\n",
	"%%MatrixMarket matrix array integer general\n2 2\n0\n1\n1\n0\n",
	"graph [ directed 1 node [ id 1 label \"a&amp;\" ] node [ id 2 ] edge [ source 1 target 2 value 3 ] ]",
	`<?xml version="1.0"?><graphml><key id="w" for="edge" attr.name="weight"><default>2</default></key>` +
		`<graph><node id="a"/><node id="b"/><edge source="a" target="b"><data key="w">3</data></edge></graph></graphml>`,
	"*Vertices 3\n1 \"a b\"\n2 c\n*Edges\n1 2 2\n*Arcslist\n3 1 2\n",
	"*Vertices 2\n*Matrix\n0 1\n1 0\n",
	"% METIS\n4 2 001\n2 5\n1 5 3 1\n2 1\n\n",
	"\x93NUMPY\x01\x00\x3a\x00{'descr': '|u1', 'fortran_order': False, 'shape': (2, 2)}\n\x00\x01\x01\x00",
	"\xff\xfea\x00 \x00\xe9\x00\n\x00",
	"name,height,kind,width\nx,1.5,red,2\ny,2.5,red,3\nz,0,blue,4\n",
	"node,cluster\na,0\nb,-1\nc,x\n",
	`{"nodes": ["a", "b", "c"], "labels": [0, 1, -1]}`,
	"first,second,kind\na,b,together\nc,a,apart\n",
	"#id\tgene A\tgene B\tscore\n7\ta\tb\t2\n8\tb\tc\t3\n",
	"20 1 2 x x\n40 1 3 x y\n60 2 3 x y\n",
	"a pp b c\nb pd c\nd\n",
	"a;b;c\nb;a;c\nc;d;a\nd\n",
	"3\na\nb 1.5\nc 2\n 3\n",
	"0\n1 0\n2 3 0\n",
	"*Vertices 3\n*Links\n1 2 2\n0 1\n*Bipartite 2\n0 2\n",
	`<gexf><graph><attributes class="edge"><attribute id="0" title="value"/></attributes><nodes><node id="a"/><node id="b"/></nodes>` +
		`<edges><edge source="a" target="b"><attvalues><attvalue for="0" value="2"/></attvalues></edge></edges></graph></gexf>`,
	`{"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 0, "target": 1, "value": 2}]}`,
	`{"elements": {"nodes": [{"data": {"id": "a"}}], "edges": [{"data": {"source": "a", "target": "a"}}]}}`,
	`{"a": 0, "b": "x", "c": null}`,
	"@relation r\n@attribute x real\n@attribute class {p,'q r'}\n@data\n1.5,p\n{0 2,1 'q r'}\n3,p\n",
}

const (
	readLimit = 4 << 20
	// A reader may allocate this much in all, garbage included: a few times its
	// limit, and a multiple of the text, which gzip can make 1,032 times the file.
	allocatedPerLimit, allocatedPerByte = 4, 400
)

// FuzzReaders gives any bytes and options to the readers. None may panic,
// hang or allocate out of proportion, and what one accepts must be sound.
func FuzzReaders(f *testing.F) {
	for _, file := range sampleFiles {
		f.Add([]byte(file), []byte{})
	}
	f.Add(gzipped([]byte(sampleFiles[0])), []byte{1, 1, 1})
	f.Add(tarred(f, sampleFiles[0]), []byte{})
	written, err := filepath.Glob("../graphio/testdata/written/*.*[xzp2]") // workbooks, sparse matrices, zip and bzip2
	require.NoError(f, err)
	for _, path := range written {
		file, err := os.ReadFile(path)
		require.NoError(f, err)
		f.Add(file, []byte{})
	}
	f.Fuzz(func(t *testing.T, file, choices []byte) {
		opts, size := readOptions(choices), len(file)
		if unpacked, err := gzip.NewReader(bytes.NewReader(file)); err == nil {
			more, _ := io.Copy(io.Discard, unpacked)
			size += int(more)
		}
		frugally := func(read func(io.Reader) error) bool {
			allocated := []metrics.Sample{{Name: "/gc/heap/allocs:bytes"}}
			metrics.Read(allocated)
			before := allocated[0].Value.Uint64()
			err := read(bytes.NewReader(file))
			metrics.Read(allocated)
			require.Less(t, allocated[0].Value.Uint64()-before, allocatedPerLimit*readLimit+allocatedPerByte*uint64(size))
			return err == nil
		}

		var g *graphio.Graph
		if frugally(func(r io.Reader) (err error) { g, err = graphio.Read(t.Context(), r, opts); return }) {
			checkGraph(t, g, opts)
		}
		var points *graphio.Points
		if frugally(func(r io.Reader) (err error) { points, err = graphio.ReadPoints(t.Context(), r, opts); return }) {
			rows, cols := points.Values.Dims()
			require.Equal(t, []int{rows, cols}, []int{len(points.Names), len(points.Columns)})
			require.Positive(t, rows*cols)
			for i := range rows {
				require.False(t, slices.ContainsFunc(points.Values.Row(i), notFinite))
			}
			require.False(t, slices.ContainsFunc(points.Weights, notFinite))
			checkLabelsReadBack(t, points.Names)
		}
		frugally(func(r io.Reader) error {
			_, err := graphio.LabelPoints(t.Context(), io.Discard, r, []string{"column 2"}, opts, func([]float64) (int, error) { return 0, nil })
			return err
		})
		labelled := []string{"a", "b", "c"}
		if opts.ByNumber {
			labelled = []string{"4", "1", "2"}
		}
		var labeling *graphio.Labeling
		if frugally(func(r io.Reader) (err error) {
			labeling, err = graphio.ReadLabels(t.Context(), r, labelled, opts)
			return
		}) {
			require.Len(t, labeling.Labels, 3)
			require.True(t, slices.Min(labeling.Labels) >= -1 && slices.Max(labeling.Labels) < 3)
		}
		var links *graphio.Links
		if frugally(func(r io.Reader) (err error) {
			links, err = graphio.ReadLinks(t.Context(), r, []string{"a", "b", "c"}, opts)
			return
		}) {
			for _, link := range links.Pairs {
				require.True(t, link.A != link.B && min(link.A, link.B) >= 0 && max(link.A, link.B) < 3)
			}
		}
	})
}

func readOptions(choices []byte) graphio.Options {
	s := &source{data: append(slices.Clip(choices), make([]byte, 15)...)}
	return graphio.Options{
		MaxMemory: readLimit, KeepLoops: s.oneIn(2),
		Format:      graphio.Format(s.below(int(graphio.SparseNPZ) + 1)),
		Symmetrize:  graphio.Symmetrize(s.below(int(graphio.SymmetrizeStrict) + 1)),
		Separator:   graphio.Separator(s.below(int(graphio.Space) + 1)),
		Header:      graphio.Header(s.below(int(graphio.NoHeader) + 1)),
		Decimal:     graphio.Decimal(s.below(int(graphio.DecimalComma) + 1)),
		Weight:      choose(s, "", "none", "4", "value"),
		Drop:        choose(s, nil, []string{"1"}, []string{"kind", "2"}),
		Nodes:       choose(s, [2]string{}, [2]string{"3", "1"}, [2]string{"gene A", "2"}),
		Sheet:       choose(s, "", "3"),
		ByNumber:    s.oneIn(2),
		Missing:     graphio.Missing(s.below(3)),
		Columns:     choose(s, nil, nil, []string{"2"}, []string{"width", "2"}),
		LabelColumn: choose(s, "", "", "kind", "1"),
	}
}

func notFinite(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }

func gzipped(file []byte) []byte {
	var packed bytes.Buffer
	w, _ := gzip.NewWriterLevel(&packed, gzip.BestSpeed)
	w.Write(file)
	w.Close()
	return packed.Bytes()
}

func tarred(t testing.TB, file string) []byte {
	var archive bytes.Buffer
	w := tar.NewWriter(&archive)
	require.NoError(t, w.WriteHeader(&tar.Header{Name: "data", Size: int64(len(file))}))
	io.WriteString(w, file)
	require.NoError(t, w.Close())
	return archive.Bytes()
}

func checkGraph(t *testing.T, g *graphio.Graph, opts graphio.Options) {
	n, cols := g.Weights.Dims()
	require.Equal(t, []int{n, n}, []int{cols, len(g.Names)})
	require.Positive(t, n)
	if sparse, ok := g.Weights.(*linalg.Sparse); ok {
		// The readers skip this constructor's checks of order and symmetry.
		start, cols, weights := sparse.Raw()
		_, err := linalg.NewSparseCSR(n, start, cols, weights)
		require.NoError(t, err)
		require.False(t, slices.ContainsFunc(weights, notFinite))
	}
	for i := range min(n, 40) {
		require.True(t, opts.KeepLoops || g.Weights.At(i, i) == 0)
		for j := range i + 1 {
			if x := g.Weights.At(i, j); notFinite(x) || x != g.Weights.At(j, i) {
				t.Fatalf("the weight at %d, %d is %g, and its mirror image %g", i, j, x, g.Weights.At(j, i))
			}
		}
	}
	checkLabelsReadBack(t, g.Names[:min(n, 1000)])
}

// checkLabelsReadBack checks that certify can read what cluster writes for these
// nodes, which also shows their names distinct.
func checkLabelsReadBack(t *testing.T, names []string) {
	labels := make([]int, len(names))
	for i := range labels {
		labels[i] = (i*i+1)%5 - 1
	}
	var file bytes.Buffer
	require.NoError(t, graphio.WriteLabels(&file, names, labels))
	text := file.String()
	got, err := graphio.ReadLabels(t.Context(), &file, names, graphio.Options{})
	require.NoError(t, err, "%q", text)
	require.True(t, partition.Same(labels, got.Labels), "%q", text)
}

// FuzzRoundTrip checks that every graph we write reads back bit for bit, with no
// option but KeepLoops, and that so do the labels of nodes with any names.
func FuzzRoundTrip(f *testing.F) {
	fuzzChoices(f, 40, func(t *testing.T, s *source) {
		n := s.between(1, choose(s, 4, 12, 40))
		p := problem{sparse: s.oneIn(2), w: s.graph(n, s.between(1, n), choose(s, s.tame(), s.scaled(s.wild())))}
		packed := s.oneIn(10)
		for format, write := range map[string]func(io.Writer, linalg.Matrix) error{
			"edges": graphio.WriteEdgeList, "mtx": graphio.WriteMatrixMarket, "npy": graphio.WriteNPY,
		} {
			var file bytes.Buffer
			require.NoError(t, write(&file, p.matrix(t)))
			data := file.Bytes()
			if packed {
				data = gzipped(data)
			}
			g, err := graphio.Read(t.Context(), bytes.NewReader(data), graphio.Options{KeepLoops: true})
			require.NoError(t, err, "%q", &file)
			require.Equal(t, format, g.Format.String(), "%q", &file)
			checkSameGraph(t, p.w, g)
		}
		if g, err := graphio.Read(t.Context(), strings.NewReader(s.namedNodes()), graphio.Options{}); err == nil {
			checkLabelsReadBack(t, g.Names)
		}
	})
}

func checkSameGraph(t *testing.T, want *linalg.Dense, got *graphio.Graph) {
	n, _ := want.Dims()
	require.Len(t, got.Names, n)
	// An edge list gives its nodes in order of first mention.
	node := make([]int, n)
	for i, name := range got.Names {
		if node[i] = i; got.Format == graphio.EdgeList {
			var err error
			node[i], err = strconv.Atoi(name)
			require.NoError(t, err)
		}
	}
	for i := range n {
		for j := range n {
			if x, y := got.Weights.At(i, j), want.At(node[i], node[j]); x != y {
				t.Fatalf("%v: the weight at %d, %d is %g, want %g", got.Format, node[i], node[j], x, y)
			}
		}
	}
}

// namedNodes returns GML, whose entities can put any character in a name.
func (s *source) namedNodes() string {
	var text strings.Builder
	text.WriteString("graph [")
	for id := range s.between(1, 5) {
		text.WriteString(" node [ id " + strconv.Itoa(id) + ` label "`)
		for range s.between(1, 4) {
			text.WriteString(choose(s, "a", "node", "cluster", "NA", "0", "1", ".", "e", "é", "'", "=", "+", "-", "@", "#", "%", "/", "{", "[", "\\",
				",", ";", "|", " ", "&quot;", "&#9;", "&#10;", "&#13;", "&#160;", "&#65279;", "&#"+strconv.Itoa(s.below(256))+";"))
		}
		text.WriteString(`" ]`)
	}
	return text.String() + " ]"
}
