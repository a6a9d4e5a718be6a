package graphio_test

import (
	"archive/tar"
	"archive/zip"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/graphio"
)

func written(t *testing.T, name string) string {
	data, err := os.ReadFile(filepath.Join("testdata", "written", name))
	require.NoError(t, err)
	return string(data)
}

func TestFilesThatOtherProgramsWrote(t *testing.T) {
	files, err := os.ReadDir(filepath.Join("testdata", "written"))
	require.NoError(t, err)
	require.Greater(t, len(files), 15)
	for _, file := range files {
		want := weighted
		switch filepath.Ext(file.Name()) {
		case ".py":
			continue
		case ".npz":
			want = "0 1 2 3: 0-1=1.5 0-2=2 1-2=0.25 2-3=-3"
		}
		t.Run(file.Name(), func(t *testing.T) { assert.Equal(t, want, describe(read(t, written(t, file.Name()), defaults))) })
	}
}

// zipped takes each file's name and then its content, and so does tarred.
func zipped(t *testing.T, files ...string) string {
	var archive strings.Builder
	w := zip.NewWriter(&archive)
	for file := range slices.Chunk(files, 2) {
		member, err := w.CreateHeader(&zip.FileHeader{Name: file[0]})
		require.NoError(t, err)
		_, err = io.WriteString(member, file[1])
		require.NoError(t, err)
	}
	require.NoError(t, w.Close())
	return archive.String()
}

func tarred(t *testing.T, files ...string) string {
	var archive strings.Builder
	w := tar.NewWriter(&archive)
	for file := range slices.Chunk(files, 2) {
		require.NoError(t, w.WriteHeader(&tar.Header{Name: file[0], Size: int64(len(file[1]))}))
		_, err := io.WriteString(w, file[1])
		require.NoError(t, err)
	}
	require.NoError(t, w.Close())
	return archive.String()
}

func TestArchives(t *testing.T) {
	const edges, want = "a b\nb c\n", "a b c: a-b=1 b-c=1"
	testReadings(t, graphio.EdgeList, []reading{
		{"beside a readme", zipped(t, "x/README.txt", "p q", "x/edges.txt", edges, "__MACOSX/x/._edges.txt", "\x00"), want, `passed over "x/README.txt"`, defaults},
		{"packed twice", gzipped(t, tarred(t, "./edges.gz", gzipped(t, edges))), want, "", defaults},
		{"long names", tarred(t, strings.Repeat("d", 200)+"/README", "p q", strings.Repeat("d", 120)+"/e", edges), want, "ddd", defaults},
		{"KONECT", tarred(t, "x/meta.x", "name: x", "x/out.x", edges, "x/README.x", "p q"), want, `read "x/out.x"`, defaults},
		{"a workbook", zipped(t, "book.xlsx", written(t, "openpyxl.xlsx")), weighted, `sheet "Edges"`, defaults},
	})
	assert.Equal(t, "1:", describe(read(t, zipped(t, "x.txt", "The file x.gml holds", "x.gml", "graph [ node [ id 1 ] ]"), defaults)))
	testRefusals(t, []refusal{
		{"two data files", zipped(t, "a.csv", edges, "b.csv", edges), `2 files .*"a.csv", "b.csv".*unpack`, defaults},
		{"none", tarred(t, "README", edges), `no data file`, defaults},
		{"a fault inside", zipped(t, "a.csv", "a b\nb c\nc\nc d\n"), `"a.csv" in the archive: line 3`, defaults},
		{"a changed byte", strings.Replace(zipped(t, "a.csv", edges), "b c", "b d", 1), `checksum`, defaults},
		{"cut short", tarred(t, "a.csv", edges)[:515], `tar archive is damaged or cut short`, defaults},
		{"a changed header", strings.Replace(tarred(t, "a.csv", edges), "a.csv", "b.csv", 1), `tar archive is damaged`, defaults},
		{"nested too deep", zipped(t, "a", zipped(t, "b", zipped(t, "c", edges))), `limit of 2`, defaults},
		{"OpenDocument", zipped(t, "content.xml", "<a/>", "META-INF/manifest.xml", "<a/>"), `\.ods.*CSV`, defaults},
		{"past the memory", tarred(t, "a", strings.Repeat(edges, 20_000)), `archive.*Options.MaxMemory`, graphio.Options{MaxMemory: 64 << 10}},
	})
}

// workbookOf returns a workbook whose one sheet has these rows of XML.
func workbookOf(t *testing.T, rows string) string {
	return zipped(t, "xl/workbook.xml", `<workbook><sheets><sheet name="S" id="r"/></sheets></workbook>`,
		"xl/_rels/workbook.xml.rels", `<Relationships><Relationship Id="r" Type="x/worksheet" Target="s.xml"/></Relationships>`,
		"xl/s.xml", "<worksheet><sheetData>"+rows+"</sheetData></worksheet>")
}

func TestWorkbooks(t *testing.T) {
	book := written(t, "openpyxl.xlsx")
	points, err := graphio.ReadPoints(t.Context(), strings.NewReader(book), graphio.Options{Sheet: "points"})
	require.NoError(t, err)
	assert.Equal(t, "p[1.234 2] q[3 -4e-09] ", describePoints(points), "a date is no measurement")
	labels, err := graphio.ReadLabels(t.Context(), strings.NewReader(book), []string{"a", "b", "c", "d"}, graphio.Options{Sheet: "4"})
	require.NoError(t, err)
	assert.Equal(t, []int{0, 0, 1, 1}, labels.Labels)

	const ends = `<c t="inlineStr"><is><r><t>#a</t></r><r><t>_x0022_</t></r><rPh><t>x</t></rPh></is></c><c><v>7.0</v></c>`
	testReadings(t, graphio.EdgeList, []reading{
		{"runs, and a formula's result", workbookOf(t, `<row>`+ends+`<c><f>1/2</f><v>5E-1</v></c></row>`), `#a" 7: #a"-7=0.5`, "", defaults},
		{"a number as text", workbookOf(t, `<row>`+ends+`<c t="str"><v>1,234</v></c></row>`), `#a" 7: #a"-7=1234`, "Options.Decimal = DecimalComma", defaults},
		{"text with decimal commas", workbookOf(t, `<row>`+ends+`<c t="str"><v>12.000</v></c></row><row>`+ends+`<c t="str"><v>0,25</v></c></row>`+
			`<row>`+ends+`<c><v>1.125</v></c></row>`), `#a" 7: #a"-7=12001.375`, "with a decimal comma", defaults},
	})
	testRefusals(t, []refusal{
		{"a failed formula", workbookOf(t, `<row r="9">`+ends+`<c t="e"><v>#N/A</v></c></row>`), `sheet "S": line 9: .*"#N/A"`, defaults},
		{"a lost string", workbookOf(t, `<row><c r="AB3" t="s"><v>0</v></c></row>`), `cell AB3: the shared string`, defaults},
		{"off the grid", workbookOf(t, `<row><c r="ZZZ1"><v>0</v></c></row>`), `limit of 1048576 rows and 16384 columns`, defaults},
		{"empty", workbookOf(t, ""), `workbook is empty`, defaults},
		{"an unsaved formula", book, `cell C2: the formula has no saved result`, graphio.Options{Sheet: "Formula"}},
		{"no such sheet", book, `Options.Sheet "x": no such sheet among "Notes", "Edges"`, graphio.Options{Sheet: "x"}},
		{"no workbook", "a b\n", `not an \.xlsx workbook`, graphio.Options{Sheet: "x"}},
	})
}

func TestSparseMatrices(t *testing.T) {
	points, err := graphio.ReadPoints(t.Context(), strings.NewReader(written(t, "scipy_csc.npz")), graphio.Options{Drop: []string{"1", "2"}})
	require.NoError(t, err)
	assert.Equal(t, "0[2 0] 1[0.25 0] 2[0 -3] 3[-3 0] ", describePoints(points))

	vector := func(values ...int64) string { return npyFile("<i8", "False", strconv.Itoa(len(values))+",", values) }
	csr := func(shape, starts, columns string) string {
		return zipped(t, "format.npy", npyFile("|S3", "False", "", []byte("csr")), "shape.npy", shape, "data.npy", vector(5), "indptr.npy", starts, "indices.npy", columns)
	}
	testReadings(t, graphio.SparseNPZ, []reading{{"one direction", csr(vector(2, 2), vector(0, 1, 1), vector(1)), "0 1: 0-1=5", "", defaults}})
	testRefusals(t, []refusal{
		{"oblong", csr(vector(2, 3), vector(0, 1, 1), vector(1)), `square`, defaults},
		{"a column out of range", csr(vector(2, 2), vector(0, 1, 1), vector(2)), `from 0 to 1 in the array "indices", found 2.*SciPy`, defaults},
		{"rows out of order", csr(vector(2, 2), vector(0, 1, 0), vector(1)), `"indptr" to rise`, defaults},
		{"too large", csr(vector(1<<40, 1<<40), vector(0), vector(1)), `limit of 50000000`, defaults},
	})
}

func TestARFF(t *testing.T) {
	const header = "% note\n@RELATION r\n\n@attribute class {1, 2}\n@ATTRIBUTE 'the x' REAL % cm\n@attribute y\tinteger\n@attribute note string\n@data\n"
	const rows = "2, 1.5, 2, 'it\\'s, so'\n% between\n{1 3, 2 -4, 3 x}\n2,5.5,6,x,{0.5}\n"
	points, err := graphio.ReadPoints(t.Context(), strings.NewReader(header+rows), defaults)
	require.NoError(t, err)
	assert.Equal(t, "1[1.5 2] 2[3 -4] 3[5.5 6] ", describePoints(points))
	assert.Equal(t, []string{"the x", "y"}, points.Columns)
	assertNotice(t, `2 text columns (first: column 1, "class")`, points.Notices)
	assertNotice(t, "ignored the weight of 1 row", points.Notices)

	labels, err := graphio.ReadLabels(t.Context(), strings.NewReader(header+rows), points.Names, defaults)
	require.NoError(t, err)
	assert.Equal(t, []int{0, 1, 0}, labels.Labels)

	for text, want := range map[string]string{
		header + "1,2,3,x\n1,?,3,x\n":                   `line 10: row 2, column 2, "the x": the value is missing`,
		header + "1,2,3\n":                              "line 9: read as ARFF: expected 4 values, found 3",
		header + "{4 1}\n":                              "index from 0 to 3",
		"@relation r\n@attribute bag relational\n@data": `line 2: read as ARFF: expected the type`,
		"@relation r\n@attribute x real\n":              "without a line @data",
		"*Vertices 2\n1 2\n":                            "looks like Pajek, not a table",
	} {
		_, err := graphio.ReadPoints(t.Context(), strings.NewReader(text), defaults)
		assert.ErrorContains(t, err, want, text)
	}
	testRefusals(t, []refusal{{"as a graph", header + rows, `ARFF.*ReadPoints`, defaults}})
}
