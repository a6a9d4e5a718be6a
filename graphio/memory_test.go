package graphio_test

import (
	"context"
	"fmt"
	"io"
	"os"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/graphio"
	"github.com/sdpcluster/sdpcluster/internal/testkit/testenv"
)

// heapWatch measures the live heap whenever a reader asks whether to go on, as it does for each chunk.
type heapWatch struct {
	context.Context
	allowed, peak uint64
}

func memoryNow() (stats runtime.MemStats) {
	runtime.ReadMemStats(&stats)
	return stats
}

func (w *heapWatch) Err() error {
	if w.peak <= w.allowed && memoryNow().HeapAlloc > w.allowed {
		runtime.GC()
		w.peak = max(w.peak, memoryNow().HeapAlloc)
	}
	return nil
}

type anyReader func(context.Context, io.Reader, graphio.Options) error

func errorOf[T any](read func(context.Context, io.Reader, graphio.Options) (T, error)) anyReader {
	return func(ctx context.Context, r io.Reader, opts graphio.Options) error {
		_, err := read(ctx, r, opts)
		return err
	}
}

var (
	asGraph  = errorOf(graphio.Read)
	asPoints = errorOf(graphio.ReadPoints)
	asLabels = errorOf(func(ctx context.Context, r io.Reader, opts graphio.Options) (*graphio.LabelList, error) {
		return graphio.ReadLabelList(ctx, r, nil, opts)
	})
)

// assertRefusedWithin returns the bytes that were allocated, garbage included.
func assertRefusedWithin(t *testing.T, limit uint64, read anyReader, file string) (allocated uint64) {
	runtime.GC()
	before := memoryNow()
	watch := &heapWatch{Context: t.Context(), allowed: before.HeapAlloc + limit + limit/4}
	assert.ErrorContains(t, read(watch, strings.NewReader(file), graphio.Options{MaxMemory: int64(limit)}), "Options.MaxMemory")
	assert.LessOrEqual(t, watch.peak, watch.allowed)
	runtime.KeepAlive(file)
	return memoryNow().TotalAlloc - before.TotalAlloc
}

func series(n int, format string) string {
	var text strings.Builder
	for i := range n {
		fmt.Fprintf(&text, format, i)
	}
	return text.String()
}

func TestEveryReaderKeepsToTheMemoryLimit(t *testing.T) {
	const limit = 8 << 20
	long, repeat := strings.Repeat("x", 50_000), strings.Repeat
	book := func(texts, sheet string) string {
		return zipped(t, "xl/workbook.xml", `<workbook><sheets><sheet name="S" id="r"/></sheets></workbook>`,
			"xl/_rels/workbook.xml.rels", `<Relationships><Relationship Id="r" Type="x/worksheet" Target="s.xml"/>`+
				`<Relationship Id="t" Type="x/sharedStrings" Target="t.xml"/></Relationships>`,
			"xl/t.xml", "<sst>"+texts+"</sst>", "xl/s.xml", "<worksheet>"+sheet+"</worksheet>")
	}
	const corners = `<sheetData><row><c r="A1"><v>1</v></c><c r="XFD1"><v>1</v></c></row></sheetData>`
	for at, c := range []struct {
		name string
		read anyReader
		file func() string
	}{
		{"a tall merged cell", asPoints, func() string { return book("", corners+`<mergeCells><mergeCell ref="A1:A1048576"/></mergeCells>`) }},
		{"a merged cell in a wide sheet", asPoints, func() string { return book("", corners+`<mergeCells><mergeCell ref="A1:A9000"/></mergeCells>`) }},
		{"many cells", asPoints, func() string {
			return book("", "<sheetData>"+repeat("<row>"+repeat("<c><v>1</v></c>", 1000)+"</row>", 150)+"</sheetData>")
		}},
		{"many cells of text", asPoints, func() string {
			return book("", "<sheetData>"+repeat("<row>"+repeat(`<c t="inlineStr"><is><t>a</t></is></c>`, 1000)+"</row>", 110)+"</sheetData>")
		}},
		{"a shared text, often", asPoints, func() string {
			return book("<si><t>"+long+"</t></si>", "<sheetData><row>"+repeat(`<c t="s"><v>0</v></c>`, 1000)+"</row></sheetData>")
		}},
		{"shared texts", asPoints, func() string { return book(repeat("<si><t>"+long+"</t></si>", 300), corners) }},
		{"runs of one text", asPoints, func() string { return book("<si>"+repeat("<r><t>"+long+"</t></r>", 300)+"</si>", corners) }},
		{"sparse rows", asPoints, func() string {
			return "@relation r\n" + series(5000, "@attribute a%d real\n") + "@data\n" + repeat("{0 1}\n", 5000)
		}},
		{"sparse rows of long defaults", asPoints, func() string { return "@relation r\n@attribute a {" + long + "}\n@data\n" + repeat("{}\n", 1000) }},
		{"long attributes", asPoints, func() string { return "@relation r\n" + series(5000, "@attribute a%d"+long[:2000]+" real\n") }},
		{"points", asPoints, func() string { return repeat("1.5,2,3,4,5,6,7,8\n", 150_000) }},
		{"points with long names", asPoints, func() string { return "name,x\n" + series(2000, "p%d,1.5\n") + series(300, "q%d"+long+",1.5\n") }},
		{"too few rows to judge by", asPoints, func() string { return "name,x\n" + series(300, "p%d"+long+",1.5\n") }},
		{"one column", asPoints, func() string { return repeat("1.5\n", 200_000) }},
		{"a tall array", asPoints, func() string { return npyFile("|u1", "False", "1000000, 1", make([]byte, 1_000_000)) }},
		{"a long line", asGraph, func() string { return "a b\n" + repeat("1 ", 4<<20) }},
		{"many nodes", asGraph, func() string { return series(60_000, "a%d b%[1]d\n") }},
		{"relations", asGraph, func() string { return "a pp b c\nb pd c\nc pp d\n" + series(100_000, "a r%d b\n") }},
		{"a tar archive", asGraph, func() string { return tarred(t, "a", repeat("1 2\n", 3<<20)) }},
		{"GML labels", asGraph, func() string { return "graph [\n" + series(300, `node [ id %d label "`+long+"\" ]\n") + "]" }},
		{"a GML record", asGraph, func() string { return "graph [ node [ id 1\n" + repeat(`a "`+long+"\"\n", 300) + "] ]" }},
		{"GraphML keys", asGraph, func() string { return "<graphml>" + series(300, `<key id="%d`+long+"\"/>\n") + "</graphml>" }},
		{"nested text", asGraph, func() string { return "<graphml>" + repeat("<a>\n"+long, 300) + repeat("</a>", 300) + "</graphml>" }},
		{"nested records", asGraph, func() string {
			return "<graphml><graph>" + repeat(`<node id="a"><data key="k">`+long+"</data><graph>\n", 300)
		}},
		{"GEXF attributes", asGraph, func() string { return "<gexf><graph><attributes>" + series(300, `<attribute id="%d`+long+"\"/>\n") }},
		{"Pajek labels", asGraph, func() string { return "*Vertices 300\n" + series(300, "%d "+long+"\n") }},
		{"JSON edges", asGraph, func() string { return `{"links": [` + repeat(`{"source": 1, "target": 2},`+"\n", 60_000) + "]}" }},
		{"long labels", asLabels, func() string { return repeat(long+"\n", 300) }},
		{"labels of long names", asLabels, func() string { return "node,cluster\n" + series(300, "n%d"+long+",1\n") }},
	} {
		if at%testenv.BySize(5, 2, 1) != 0 {
			continue
		}
		t.Run(c.name, func(t *testing.T) { assertRefusedWithin(t, limit, c.read, c.file()) })
	}
}

func TestSmallFilesThatAskForMuch(t *testing.T) {
	testenv.SkipUnlessLong(t) // It counts garbage, so it could not run under the race detector, which makes more.
	for name, limit := range map[string]uint64{"merge.xlsx": 1 << 30, "sparse.arff.gz": 256 << 20, "bomb_cells.xlsx": 1 << 30} {
		t.Run(name, func(t *testing.T) {
			file, err := os.ReadFile(testenv.Shared(t, "data", "faults", "tables", name))
			require.NoError(t, err)
			assert.Less(t, assertRefusedWithin(t, limit, asPoints, string(file)), limit+limit/4)
		})
	}
}
