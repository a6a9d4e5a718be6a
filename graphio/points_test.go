package graphio_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/graphio"
	"github.com/sdpcluster/sdpcluster/internal/testkit/testenv"
)

func describePoints(p *graphio.Points) (text string) {
	for i, name := range p.Names {
		text += fmt.Sprint(name, p.Values.Row(i), " ")
	}
	return text
}

func TestPoints(t *testing.T) {
	const (
		rows    = "1.5,2\n3,-4\n5.5,6\n"
		unnamed = "1[1.5 2] 2[3 -4] 3[5.5 6] "
		named   = "a[1.5 2] b[3 -4] c[5.5 6] "
	)
	drop := func(columns ...string) graphio.Options { return graphio.Options{Drop: columns} }
	for _, c := range []reading{
		{"bare", rows, unnamed, "", defaults},
		{"header", "x,y\n" + rows, unnamed, "", defaults},
		{"header with spaces", "petal length\tpetal width\n1.5\t2\n3\t-4\n5.5\t6\n", unnamed, "", defaults},
		{"Excel in Europe", "Survey;\r\n;\r\nx;y\r\n1,5;2\r\n3;-4\r\n5,5;6\r\n", unnamed, "1 title row", defaults},
		{"names", "who,x,y\na,1.5,2\nb,3,-4\nc,5.5,6\n", named, `column 1, "who" as the rows' names`, defaults},
		{"names without a header", "a 1.5 2\nb 3 -4\nc 5.5 6\n", named, "rows' names", defaults},
		{"R's write.table", "\"x\" \"y\"\n\"a\" 1.5 2\n\"b\" 3 -4\n\"c\" 5.5 6\n", named, "rows' names", defaults},
		{"classes", "x,kind,y\n1.5,p,2\n3,p,-4\n5.5,q,6\n", unnamed, `skipped 1 text column (first: column 2, "kind")`, defaults},
		{"row numbers", "1,1.5,2\n2,3,-4\n3,5.5,6\n", unnamed, "only numbers them", defaults},
		{"pandas", ",0,1\n0,1.5,2\n1,3,-4\n2,5.5,6\n", "0[1.5 2] 1[3 -4] 2[5.5 6] ", "as a header", defaults},
		{"pandas without an index", "0,1\n1.5,2.0\n3.0,-4.0\n5.5,6.0\n", unnamed, "as a header", defaults},
		{"a subset's row numbers", ",x,y\n4,1.5,2\n9,3,-4\n2,5.5,6\n", "4[1.5 2] 9[3 -4] 2[5.5 6] ", "only numbers them", defaults},
		{"years", "who,2019,2020\na,1.5,2\nb,3,-4\nc,5.5,6\n", named, "as a header", defaults},
		{"a first point like a header", "0,1\n4,4\n9,2\n", "1[0 1] 2[4 4] 3[9 2] ", "Options.Header = WithHeader", defaults},
		{"a line n d", "3 2\n1.5 2\n3 -4\n5.5 6\n", unnamed, "counts the rows", defaults},
		{"a line n d over more columns", "3 2\na 1.5 2\nb 3 -4\nc 5.5 6\n", named, "counts the rows", defaults},
		{"a line n", "3\n1.5 2\n3 -4\n5.5 6\n", unnamed, "counts the rows", defaults},
		{"a point like n d", "4 2\n1.5 2\n3 -4\n5.5 6\n", "1[4 2] 2[1.5 2] 3[3 -4] 4[5.5 6] ", "", defaults},
		{"one column", "height\n1.5\n3\n", "1[1.5] 2[3] ", "", defaults},
		{"totals", "who,x,y\na,1.5,2\nb,3,-4\nc,5.5,6\nTotal,10,4\n", named, "skipped line 5", defaults},
		{"row numbers as floats", "1.0 1.5 2\n2.0 3 -4\n3.0 5.5 6\n", unnamed, "only numbers them", defaults},
		{"ranks", "rank,x,y\n#1,1.5,2\n#2,3,-4\n#3,5.5,6\n", "#1[1.5 2] #2[3 -4] #3[5.5 6] ", "rows' names", defaults},
		{"savetxt's header", "# x,y,class\n1.5,2,0\n3,-4,0\n5.5,6,1\n", unnamed, "", drop("class")},
		{"dropped", "x,class,y,note\n1.5,1,2,\n3,NA,-4,odd\n5.5,2,6,\n", unnamed, "", drop("Class", "4")},
	} {
		t.Run(c.name, func(t *testing.T) {
			points, err := graphio.ReadPoints(t.Context(), strings.NewReader(c.text), c.opts)
			require.NoError(t, err)
			assert.Equal(t, c.want, describePoints(points))
			assertNotice(t, c.notice, points.Notices)
		})
	}
	for _, c := range []refusal{
		{"empty cell", "x,y\n1.5,2\n,4\n5,6\n", `line 3: row 2, column 1, "x": the value is missing`, defaults},
		{"empty first cell", "x,y\n,2\n3,4\n5,6\n", `line 2: row 1, column 1, "x": the value is missing`, defaults},
		{"empty last cell", "1.5,\n3,4\n5,6\n", `line 1: row 1, column 2: the value is missing`, defaults},
		{"short row", "1.5 2 3\n3 4\n5 6 7\n", `line 2: row 2, column 3: the value is missing`, defaults},
		{"NA", "x,y\n1.5,NA\n3,NA\n5,6\n", `line 2: row 1, column 2, "y": the value is missing`, defaults},
		{"a slip in the first row", "x,y\n1.5,2x\n3,4\n5,6\n", `line 2: .*expected a number, found "2x"`, defaults},
		{"failed formula", "x,y\n#DIV/0!,2\n3,4\n5,6\n", `line 2: row 1, column 1, "x": the value is missing`, defaults},
		{"long row", "x,y\n1.5,2\n3,4,5\n5,6\n", `line 3: expected 2 columns, found 3`, defaults},
		{"no numbers", "a,b\nc,d\n", `column of numbers`, defaults},
		{"no such column", "x,y\n" + rows, `Options.Drop "z": expected a column number from 1 to 2 or one of "x", "y"`, drop("z")},
	} {
		t.Run(c.name, func(t *testing.T) {
			_, err := graphio.ReadPoints(t.Context(), strings.NewReader(c.text), c.opts)
			require.Error(t, err)
			assert.Regexp(t, c.want, err.Error())
		})
	}
}

func TestSharedPoints(t *testing.T) {
	for name, want := range map[string][2]int{
		"iris.csv": {150, 4}, "wine.csv": {178, 14}, "digits.csv": {1797, 65}, "ruspini.csv": {75, 2},
		"hepta.data.gz": {212, 3}, "chainlink.data.gz": {1000, 3},
	} {
		points, err := graphio.ReadPointsFile(t.Context(), testenv.Shared(t, "data", "points", name), defaults)
		require.NoError(t, err)
		rows, cols := points.Values.Dims()
		assert.Equal(t, want, [2]int{rows, cols}, name)
		assert.Len(t, points.Columns, cols)
	}
}
