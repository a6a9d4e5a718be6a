package graphio_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/sdpcluster/sdpcluster/graphio"
	"github.com/sdpcluster/sdpcluster/linalg"
)

func TestTextMatrices(t *testing.T) {
	const (
		named   = "a b c: a-b=1.5 a-c=2 b-c=3"
		unnamed = "1 2 3: 1-2=1.5 1-3=2 2-3=3"
		rows    = "a,0,1.5,2\nb,1.5,0,3\nc,2,3,0\n"
		bare    = "0,1.5,2\n1.5,0,3\n2,3,0\n"
	)
	testReadings(t, graphio.TextMatrix, []reading{
		{"empty corner", ",a,b,c\n" + rows, named, "", defaults},
		{"named corner", "who,a,b,c\n" + rows, named, "", defaults},
		{"from and to in the corner", "from\\to,a,b,c\n" + rows, named, "", defaults},
		{"R's write.table", `"a" "b" "c"` + "\n\"a\" 0 1.5 2\n\"b\" 1.5 0 3\n\"c\" 2 3 0\n", named, "", defaults},
		{"printed", "    a   b c\na 0.0 1.5 2\nb 1.5 0.0 3\nc 2.0 3.0 0\n", named, "", defaults},
		{"Excel in Europe", "Ties;;;\r\n;;;\r\n;a;b;c\r\na;0;1,5;2\r\nb;1,5;0;3\r\nc;2;3;0\r\n;;;\r\n", named, "1 title row", defaults},
		{"tabs", "\ta\tb\tc\na\t0\t1.5\t2\nb\t1.5\t0\t3\nc\t2\t3\t0\n", named, "", defaults},
		{"empty diagonal", "\ta\tb\tc\na\t\t1.5\t2\nb\t1.5\t\t3\nc\t2\t3\t\n", named, "3 empty cells", defaults},
		{"struck-out diagonal", ",a,b,c\na,NA,1.5,2\nb,1.5,-,3\nc,2,3,NA\n", named, "3 empty cells", defaults},
		{"pandas's NaN diagonal", ",a,b,c\na,nan,1.5,2\nb,1.5,NaN,3\nc,2,3,nan\n", named, "3 empty cells", defaults},
		{"an empty pair", ",a,b,c\na,0,,2\nb,,0,3\nc,2,3,0\n", "a b c: a-c=2 b-c=3", `put 0 for 1 pair left empty in both directions (first: "a" → "b")`, defaults},
		{"lower triangle", ",a,b,c\na,,,\nb,1.5,,\nc,2,3,\n", named, "6 empty cells", graphio.Options{Symmetrize: graphio.SymmetrizeStrict}},
		{"upper triangle", ",a,b,c\na,0,1.5,2\nb,,0,3\nc,,,0\n", named, "3 empty cells", graphio.Options{Symmetrize: graphio.SymmetrizeMean}},
		{"columns in another order", ",c,a,b\na,2,0,1.5\nb,3,1.5,0\nc,0,2,3\n", named, "by name", defaults},
		{"R's placeholders", `"","V1","V2","V3"` + "\n" + rows, named, "as a 3×3 matrix", defaults},
		{"R's row numbers", `"","a","b","c"` + "\n\"1\",0,1.5,2\n\"2\",1.5,0,3\n\"3\",2,3,0\n", named, "as a 3×3 matrix", defaults},
		{"R's rewritten names", ",X7,a.b,c\n7,0,1,2\na b,1,0,3\nc,2,3,0\n", "7 a b c: 7-a b=1 7-c=2 a b-c=3", "", defaults},
		{"names last", "c,b,a,\n2,1.5,0,a\n3,0,1.5,b\n0,3,2,c\n", named, "by name", defaults},
		{"a column of text", "Ties\nwho,team,a,b,c\na,x,0,1.5,2\nb,x,1.5,0,3\nc,y,2,3,0\n", named, `1 text column beside the matrix (first: column 2, "team")`, defaults},
		{"retyped header", ",A,B,C\n" + rows, named, "", defaults},
		{"pandas", ",0,1,2\n0,0,1.5,2\n1,1.5,0,3\n2,2,3,0\n", "0 1 2: 0-1=1.5 0-2=2 1-2=3", "", defaults},
		{"pandas without an index", "0,1,2\n" + bare, "0 1 2: 0-1=1.5 0-2=2 1-2=3", "as a 3×3 matrix", defaults},
		{"numbers under a corner", "id,7,8,9\n7,0,1,2\n8,1,0,3\n9,2,3,0\n", "7 8 9: 7-8=1 7-9=2 8-9=3", "", defaults},
		{"column names only", "a,b,c\n" + bare, named, "as a 3×3 matrix", defaults},
		{"row names only", rows, named, "as a 3×3 matrix", defaults},
		{"bare", bare, unnamed, "Options.Format = EdgeList", defaults},
		{"savetxt", "# made by NumPy\n0.000e+00 1.500e+00 2.000e+00\n1.500e+00 0.000e+00 3.000e+00\n2.000e+00 3.000e+00 0.000e+00\n", unnamed, "Options.Format = EdgeList", defaults},
		{"logical", ",a,b\na,FALSE,TRUE\nb,True,false\n", "a b: a-b=1", "", defaults},
		{"a zero is a weight", ",a,b\na,0,4\nb,0,0\n", "a b: a-b=2", "the mean", graphio.Options{Symmetrize: graphio.SymmetrizeMean}},
		{"correlations", ",a,b\na,1,-0.5\nb,-0.5,1\n", "a b: a-b=-0.5", "2 self-loops", defaults},
		{"forced", "1 2\n2 3\n", "1 2: 1-1=1 1-2=2 2-2=3", "", graphio.Options{Format: graphio.TextMatrix, KeepLoops: true}},
		{"one node", "5\n", "1: 1-1=5", "", graphio.Options{Format: graphio.TextMatrix, KeepLoops: true}},
	})
}

func TestTriangles(t *testing.T) {
	const (
		named   = "a b c d: a-b=1.5 a-c=2 a-d=4 b-c=3 b-d=5 c-d=6"
		unnamed = "1 2 3 4: 1-2=1.5 1-3=2 1-4=4 2-3=3 2-4=5 3-4=6"
	)
	testReadings(t, graphio.Triangle, []reading{
		{"PHYLIP", "   4\na\nb         1.5\nc         2 3\nd         4 5 6\n", named, "", defaults},
		{"with a diagonal", "4\na 0\nb 1.5 0\nc 2 3 0\nd 4 5 6 0\n", named, "", defaults},
		{"upper", "4\na 1.5 2 4\nb 3 5\nc 6\nd\n", named, "", defaults},
		{"square", "4\na 0 1.5 2 4\nb 1.5 0 3 5\nc 2 3 0 6\nd 4 5 6 0\n", named, "", defaults},
		{"running on", "4\na 0 1.5 2\n 4\nb 1.5 0 3\n 5\nc 2 3 0\n 6\nd 4 5 6\n 0\n", named, "", defaults},
		{"numbered items", "4\n1\n2\t1.5\n3\t2\t3\n4\t4\t5\t6\n", unnamed, "", defaults},
		{"names with spaces", "3\nE. coli\nH. sapiens 1\nMouse      2 3\n", "E. coli H. sapiens Mouse: E. coli-H. sapiens=1 E. coli-Mouse=2 H. sapiens-Mouse=3", "", defaults},
		{"no count", "a\nb;1,5\nc;2;3\nd;4;5;6\n", named, "", defaults},
		{"under a header", ",a,b,c,d\na,0\nb,1.5,0\nc,2,3,0\nd,4,5,6,0\n", named, "", defaults},
		{"as R prints it", "    a   b   c\nb 1.5\nc 2.0 3.0\nd 4.0 5.0 6.0\n", named, "", defaults},
		{"as R prints numbers", "    1   2   3\n2 1.5\n3 2.0 3.0\n4 4.0 5.0 6.0\n", unnamed, "", defaults},
		{"bare", "1.5\n2 3\n4 5 6\n", unnamed, "without its diagonal", defaults},
		{"bare with a diagonal", "0\n1.5 0\n2 3 0\n4 5 6 0\n", unnamed, "with its diagonal", defaults},
		{"bare and upper", "0 1.5 2 4\n0 3 5\n0 6\n0\n", unnamed, "with its diagonal", defaults},
	})
	testRefusals(t, []refusal{
		{"a row too few", "4\na\nb 1\nc 2 3\n", `line 4: the file ends after 3 of its 4 rows.*PHYLIP`, defaults},
		{"a short row", "4\na\nb 1\nc 2\nd 4 5 6\n", `line 4: expected 2 numbers in row 3, found 1`, defaults},
		{"a slip", "4\na\nb 1\nc 2 x\nd 4 5 6\n", `line 4: expected a number, found "x"`, defaults},
		{"past the memory", "90000\na\nb 1\nc 2 3\n", `line 1: .*Options.MaxMemory`, defaults},
	})
}

func TestShortEdgeListsThatAreSquare(t *testing.T) {
	testReadings(t, graphio.EdgeList, []reading{
		{"triangle", "1 2 1\n2 3 1\n1 3 1\n", "1 2 3: 1-2=1 1-3=1 2-3=1", "Options.Format = TextMatrix", defaults},
		{"path", "1 2\n2 3\n", "1 2 3: 1-2=1 2-3=1", "Options.Format = TextMatrix", defaults},
		{"under a header", "from,to,weight\n0,1,2\n1,0,2\n2,3,0\n", "0 1 2 3: 0-1=2", "both ways", defaults},
		{"forced", "0 1 2\n1 0 2\n2 2 0\n", "0 1 2: 0-1=2", "both ways", graphio.Options{Format: graphio.EdgeList}},
	})
}

func TestTextMatrixFaults(t *testing.T) {
	testRefusals(t, []refusal{
		{"a short row", ",a,b,c\na,0,1,1\nb,1,0\nc,1,1,0\n", `line 3: expected 3 weights in the row, found 2`, defaults},
		{"a long row", ",a,b,c\na,0,1,1\nb,1,0,1,1\nc,1,1,0\n", `line 3: expected 3 weights in the row, found 4`, defaults},
		{"a row too few", ",a,b,c,d\na,0,1,1,1\nb,1,0,1,1\nc,1,1,0,1\n", `square matrix, found 3 rows and 4 columns`, defaults},
		{"text", ",a,b,c\na,0,1,1\nb,1,0,x\nc,1,1,0\n", `line 3: column 4: expected a number, found "x"`, defaults},
		{"text in a bare one", "0,x,1\n1,0,1\n1,1,0\n", `line 1: column 2: expected a number`, defaults},
		{"NaN", "0 1 1\n1 0 nan\n1 nan 0\n", `line 2: column 3: expected a finite number`, defaults},
		{"other names", ",x,y,z\na,0,1,1\nb,1,0,1\nc,1,1,0\n", `no column is called "a"`, defaults},
		{"a name twice", ",a,b,b,c,d\na,0,1,1,1,1\nb,1,0,1,1,1\nb,1,1,0,1,1\nc,1,1,1,0,1\nd,1,1,1,1,0\n", `"b" is empty or comes twice`, defaults},
		{"bare and oblong", "0 1 1 0\n1 0 1 0\n1 1 0 1\n", `not square`, defaults},
		{"bare with a short row", "0 1 1 0 1\n1 0 1 0 1\n1 1 0 1\n0 0 1 0 1\n1 1 1 1 0\n", `line 3: expected 5 weights`, defaults},
		{"two kinds of node", ",x,y\na,1,0\nb,0,1\nc,1,1\n", `not square`, defaults},
		{"asymmetric", ",a,b\na,0,1\nb,0,0\n", `"a" → "b" is 1, the reverse 0`, graphio.Options{Symmetrize: graphio.SymmetrizeStrict}},
		{"past the memory", "0 1 1\n1 0 1\n1 1 0\n", `line 1: a 3×3 matrix would need 264 bytes`, graphio.Options{MaxMemory: 50}},
	})
}

func TestMatrixLargerThanItsSample(t *testing.T) {
	const n = 150
	weight := func(i, j int) int { return (i * j) % 7 * min(1, (i-j)*(i-j)) }
	for _, withNames := range []bool{false, true} {
		var header, text strings.Builder
		for i := range n {
			if withNames {
				fmt.Fprintf(&header, " v%d", i)
				fmt.Fprintf(&text, "v%d", i)
			}
			for j := range n {
				fmt.Fprintf(&text, " %d", weight(i, j))
			}
			text.WriteByte('\n')
		}
		g := read(t, header.String()+"\n"+text.String(), defaults)
		want := linalg.NewDense(n, n, nil)
		for i := range n * n {
			want.Set(i/n, i%n, float64(weight(i/n, i%n)))
		}
		assert.True(t, assert.ObjectsAreEqual(want, g.Weights))
		assert.Empty(t, g.Notices)
	}
}
