package graphio_test

import (
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/sdpcluster/sdpcluster/graphio"
)

// framed writes the edges of a triangle with a tail on the given nodes, each
// row by a format that takes its number from 1 and its two nodes.
func framed(format, nodes string) (text string) {
	names := strings.Fields(nodes)
	for i, edge := range [][2]int{{0, 1}, {0, 2}, {1, 2}, {2, 3}} {
		text += strings.NewReplacer("#", strconv.Itoa(i+1), "U", names[edge[0]], "V", names[edge[1]]).Replace(format) + "\n"
	}
	return text
}

func TestNodeColumnsGoByEvidence(t *testing.T) {
	const letters, digits = "a b c d", "1 2 3 4"
	const second, apart = "nodes from columns 2 and 3", "nodes from columns 1 and 3"
	nodes := func(a, b string) graphio.Options { return graphio.Options{Nodes: [2]string{a, b}} }
	testReadings(t, graphio.EdgeList, []reading{
		{"a time and names", framed("#0 U V", letters), unweighted, second, defaults},
		{"a time and numbers", framed("#00 U V", digits), numbered, second, defaults},
		{"a timestamp", framed("170000000# U V", digits), numbered, second, defaults},
		{"a date", framed("2024-01-0#,U,V", digits), numbered, second, defaults},
		{"classes after the nodes", framed("#20 U V MED MED", digits), numbered, second, defaults},
		{"a provenance", framed("pubmed,U,V", letters), unweighted, second, defaults},
		{"a row id", framed("e#,U,V", letters), unweighted, second, defaults},
		{"a row id among numbers", "id,p,q\n7,1,2\n3,1,3\n9,2,3\n12,3,4\n", numbered, second, defaults},
		{"t i j", "t i j\n" + framed("# U V", digits), numbered, second, defaults},
		{"a first time left out", "t,i,j\n,a,b\n5,a,c\n6,b,c\n7,c,d\n", unweighted, second, defaults},
		{"a header of text", "date,person,friend\n" + framed("2024-01-0#,U,V", letters), unweighted, second, defaults},
		{"a header over a relation", "subject,predicate,object\n" + framed("U,knows,V", letters), unweighted, apart, defaults},
		{"paired around a relation", "node1\tinteraction\tnode2\n" + framed("U\tpp\tV", letters), unweighted, apart, defaults},
		{"ids and names", "id1,name1,id2,name2\n" + framed("U,nU,V,nV", digits), numbered, apart, defaults},
		{"paired words", "run,from_station,to_station\n" + framed("#,U,V", letters), unweighted, second, defaults},
		{"paired behind #", "#Interaction ID\tGene A\tGene B\tSymbol A\tSymbol B\n" + framed("10#\tU\tV\tnU\tnV", digits), numbered, second, defaults},
		{"a source that is no node", "from,to,source\n" + framed("U,V,pubmed", letters), unweighted, "", defaults},
		{"arrows", framed("U -> V", letters), unweighted, apart, defaults},
		{"a relation and weights", framed("U pp V 1.0", letters), unweighted, apart, defaults},
		{"chosen by number", framed("U x# V", letters), unweighted, "", nodes("1", "3")},
		{"chosen by name", "p,q,r\n" + framed("x,U,V", letters), unweighted, "", nodes("Q", "r")},
		{"chosen behind #", "# p q r\n" + framed("0.# U V", digits), numbered, "ignored 1 column", nodes("q", "r")},
	})
	testRefusals(t, []refusal{
		{"three that share", "7,a,b,c\n8,b,c,a\n9,c,d,b\n", `columns 2 and 3 or in columns 2 and 4: .*Options.Nodes = {"2", "3"} or Options.Nodes = {"2", "4"}`, defaults},
		{"two pairs", framed("p#,q#,U,V", letters), `Options.Nodes = {"1", "2"} or Options.Nodes = {"3", "4"}`, defaults},
		{"no such name", "from,to\na,b\n", `Options.Nodes "x": .*one of "from", "to"`, nodes("from", "x")},
		{"no such number", "a,b\nb,c\n", `Options.Nodes "3": .*from 1 to 2`, nodes("1", "3")},
		{"one column twice", "a,b\nb,c\n", `two different columns`, nodes("1", "1")},
		{"not a table", "*Vertices 2\n", `Options.Nodes .* pajek`, nodes("1", "2")},
	})
}

func TestBipartiteListsKeepTheirColumns(t *testing.T) {
	const want = "7 1 2 8 3 9: 7-1=3 7-2=1 1-8=2 2-9=3 8-3=1"
	const rows = "7,1,3\n7,2,1\n8,1,2\n8,3,1\n9,2,3\n"
	testReadings(t, graphio.EdgeList, []reading{
		{"ratings like the items", "user,item,rating\n" + rows, want, "", graphio.Options{Weight: "rating"}},
		{"no header", rows, want, "though columns 2 and 3 also share their values; Options.Nodes = {\"2\", \"3\"}", defaults},
		{"ratings like the users", "1,x,2\n1,y,3\n2,x,1\n3,y,2\n", "1 x y 2 3: 1-x=2 1-y=3 x-2=1 y-3=2", "", defaults},
		{"paired scores", "user,item,score1,score2\na,x,1,2\na,y,2,1\nb,x,1,2\n", "a x y b: a-x=1 a-y=1 x-b=1", "ignored 2 columns", defaults},
		{"ids like timestamps", "1200000000 1 5\n1900000000 1 6\n", "1200000000 1 1900000000: 1200000000-1=5 1-1900000000=6", "", defaults},
		{"a star", "a,hub,1\nb,hub,2\nc,hub,3\nd,hub,4\n", "a hub b c d: a-hub=1 hub-b=2 hub-c=3 hub-d=4", "", defaults},
	})
}

func TestTimesAndRowIDsAreNeverNodesSilently(t *testing.T) {
	for _, firsts := range []string{
		"0/1/2/3", "e1/e2/e3/e4", "1000/1002/1005/1006", "20/20/40/60", "0.1/0.47/0.84/1.21", "1990/1990/1991/1991",
		"2024-01/2024-02/2024-02/2024-01", "5 Jan 2024/6 Jan 2024/1 Feb 2024/2 Feb 2024", "05-Jan-24/04-Jan-24/03-Jan-24/02-Jan-24",
	} {
		for _, header := range []string{"", "foo,who,whom\n"} {
			text := header
			for i, first := range strings.Split(firsts, "/") {
				text += first + []string{",ann,tea\n", ",ann,jam\n", ",bob,tea\n", ",cy,rye\n"}[i]
			}
			assertNotice(t, "took the nodes from", read(t, text, defaults).Notices)
		}
	}
	assertNotice(t, "looks like times", read(t, "2024-01-05,ann\n2024-01-06,bob\n", defaults).Notices)
	for _, text := range []string{"source,target,weight\n1,2,5\n2,3,6\n3,4,7\n4,1,2\n", "1 2 5\n2 3 6\n3 4 7\n4 5 9\n", "1,x,5\n2,x,6\n3,y,7\n4,y,9\n"} {
		assert.Empty(t, read(t, text, defaults).Notices, text)
	}
}

func TestWeightColumns(t *testing.T) {
	const letters = "a b c d"
	const counted = "a b c d: a-b=1 a-c=2 b-c=3 c-d=4"
	distances := graphio.Options{Distances: true}
	testReadings(t, graphio.EdgeList, []reading{
		{"never an id", "#node1\tnode2\tnode1_id\tfusion\ttotal_score\n" + framed("U\tV\t90#\t0\t0.#", letters), unweighted, `such as "total_score"`, defaults},
		{"nor one in a comment", "# user item id\n" + framed("U V #", letters), unweighted, "calls an id", defaults},
		{"any other name in a comment", "# src dst sign\n" + framed("U V #", letters), counted, "", defaults},
		{"after shifted nodes", framed("#00 U V #", letters), counted, "columns 2 and 3", defaults},
		{"timestamps", "a b 1700000000\n", "a b: a-b=1.7e+09", "looks like timestamps (first: \"1700000000\"); Options.Weight = \"none\"", defaults},
		{"neighbours", "1;2;3\n2;3\n3;4\n4;1\n", "1 2 3 4: 1-2=3 1-4=1 2-3=1 3-4=1", "adjacency lists; Options.Format = AdjacencyList", defaults},
		{"another key", framed("U V {'score': #}", letters), unweighted, `"score"; Options.Weight`, defaults},
		{"the only numbers", "from,to,row_id,km\n" + framed("U,V,7#,#", letters), counted, `"km" as the distances`, distances},
		{"the only key", framed("U V {'km': #}", letters), counted, `"km" as the distances`, distances},
		{"called distance", "from,to,weight,distance\n" + framed("U,V,9,#", letters), counted, "", distances},
	})
	assert.Equal(t, "1 2: 1-2=4", describe(read(t, "graph [ node [ id 1 ] node [ id 2 ] edge [ id 7 source 1 target 2 km 4 ] ]", distances)))
	testRefusals(t, []refusal{
		{"no distances", framed("U V", letters), `Options.Distances needs a number`, distances},
		{"only ids", "from,to,id\n" + framed("U,V,#", letters), `Options.Distances needs a number`, distances},
		{"one missing", "a b 1\nb c\na c 2\n", `line 2: Options.Distances needs a number`, distances},
		{"two candidates", "from,to,km,miles\n" + framed("U,V,#,#", letters), `"km", "miles"; Options.Weight`, distances},
		{"none in GML", "graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 ] ]", `Options.Distances needs`, distances},
		{"none in Pajek", "*Vertices 2\n*Edges\n1 2\n", `Options.Distances needs`, distances},
		{"none in a pattern", "%%MatrixMarket matrix coordinate pattern symmetric\n2 2 1\n2 1\n", `Options.Distances needs`, distances},
	})
}

func TestNothingVanishesOrAppearsSilently(t *testing.T) {
	testReadings(t, graphio.EdgeList, []reading{
		{"a stacked table", "level_0,level_1,0\na,b,1.5\na,c,2\nb,c,0.25\nc,d,-3\n", weighted, "as a header", defaults},
		{"a number in the header", "gene1,gene2,2024\na,b,1\n", "gene1 gene2 a b: gene1-gene2=2024 a-b=1", "Options.Header = WithHeader", defaults},
		{"genes like a header", "CDK1,pp,CDK2\na,pp,b\nb,pp,c\n", "CDK1 CDK2 a b c: CDK1-CDK2=1 a-b=1 b-c=1", "columns 1 and 3", defaults},
		{"names with %", "from,to\na,b\n%c,a\n", "a b %c: a-b=1 a-%c=1", "as rows", defaults},
		{"a row struck out", "a,b\n%a,c\nb,c\n", "a b c: a-b=1 b-c=1", "1 line starting with %", defaults},
		{"a first row like a comment", "#c a\na b\nb d\n", "a b d: a-b=1 b-d=1", "1 line starting with #", defaults},
		{"a name with //", "a b\n//host a\nb d\n", "a b d: a-b=1 b-d=1", "1 line starting with //", defaults},
		{"sums under numbered nodes", "1,2\n2,3\nTotal,5\n", "1 2 3 Total 5: 1-2=1 2-3=1 Total-5=1", "called Total", defaults},
		{"sums beside them", "id,u,v\n" + framed("#,U,V", "1 2 3 4") + "Total,7,12\n", numbered, "skipped 1 row called Total", defaults},
		{"a no-break space", "from,to\na a,b\na\u00a0a,b\n", "a a b a\u00a0a: a a-b=1 b-a\u00a0a=1", "spelled almost the same", defaults},
	})
}
