package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/internal/testkit/testenv"
)

// Each file must give its nodes and its sum of squares or total weight, or else the message, even under -quiet.
func TestFilesThatWereMisread(t *testing.T) {
	folder := filepath.Join("testdata", "tables")
	rows := strings.Split(strings.TrimSuffix(contentOf(t, filepath.Join(folder, "expected.tsv")), "\n"), "\n")[1:]
	require.Len(t, rows, 45)
	for _, row := range rows {
		cells := append(strings.Split(row, "\t"), "", "")
		file, command, nodes, figure, message := cells[0], cells[1], cells[2], cells[3], cells[4]
		t.Run(file, func(t *testing.T) {
			if strings.Contains(command, "-max-memory") {
				if strconv.IntSize == 32 {
					t.Skip("skipping: it fills hundreds of megabytes")
				}
				testenv.SkipUnlessLong(t)
			}
			path := filepath.Join(folder, file)
			if _, err := os.Stat(path); err != nil { // Two are too large to keep here.
				path = testenv.Shared(t, "data", "faults", "tables", file)
			}
			o := invoke(t, "", command+" -quiet -json", path)
			if message != "" && strings.Contains(strings.ReplaceAll(o.stderr, path, ""), message) {
				return
			}
			require.NotEmpty(t, nodes+figure, "expected a message with %q, found %q", message, o.stderr)
			require.Equal(t, exitResult, o.status, o.stderr)
			var r report
			require.NoError(t, json.Unmarshal([]byte(o.stdout), &r))
			if nodes != "" {
				assert.Equal(t, nodes, strconv.Itoa(len(r.Nodes)))
			}
			got := r.Graph.TotalWeight
			if r.SumOfSquares != nil {
				got = r.SumOfSquares.Value
			}
			if figure != "" {
				want, err := strconv.ParseFloat(figure, 64)
				require.NoError(t, err)
				assert.InEpsilon(t, want, float64(got), 1e-7) // PHYLIP has six decimals.
			}
		})
	}
}

// The flags that those messages name must lead to the right figure.
func TestTheWaysOutWork(t *testing.T) {
	for line, want := range map[string]float64{
		"pandas-01.csv -header yes": 164, "booleans.csv -columns x,y,red,blue": 167, "one-column-commas.csv -decimal comma": 83.25,
		"square.phy -distances": 164, "first-row-blank.csv -missing drop": 100, "mostly-dots.csv -missing mean": 82,
		"below-limit.csv -missing drop": 44.75 + 34, "id-from-1001.csv -columns customer_id,x,y": 181.5,
	} {
		r := reportOf(t, "", "kmeans -k 1 "+filepath.Join("testdata", "tables")+string(filepath.Separator)+line)
		assert.InEpsilon(t, want, float64(r.SumOfSquares.Value), 1e-7, line)
	}
}

const shops = "shop_id,kind,x,y,n\n11,a,1,200,2\n12,a,2,100,1\n14,a,NA,100,1\n15,b,9,800,3\n17,b,8,900,1\n18,a,7,700,0\n"

func TestSummaryShowsWhatWasClustered(t *testing.T) {
	o := succeed(t, shops, "kmeans -k 2 -standardize -weight n -missing drop -")
	assert.Equal(t, "node,cluster\n11,1\n12,1\n14,-1\n15,0\n17,0\n18,0\n", o.stdout)
	for _, line := range []string{
		"Points:   5, with 2 columns, weighted\n", `Columns:  "x", "y"; standardised` + "\n",
		`Left out: "shop_id" (an id), "kind" (text), "n" (the weights); 1 row with missing values` + "\n",
		"  x  8.75+  1.33-  5.57\n  y   825+   167-   543\n",
	} {
		assert.Contains(t, o.stderr, line)
	}
}

func TestIncompleteRowsKeepTheirPlace(t *testing.T) {
	table, export := tempFile(t, "shops.csv", shops), filepath.Join(t.TempDir(), "e.csv")
	const flags = " -columns x,y -missing drop "
	r := reportOf(t, "", "kmeans -k 2"+flags, "-export", export, table)
	assert.Equal(t, []int{1, 1, -1, 0, 0, 0}, r.Labels)
	assert.Equal(t, []string{"11", "12", "14", "15", "17", "18"}, r.Nodes)
	assert.Equal(t, "15", r.Clusters[0].Central[0])
	assert.Contains(t, contentOf(t, export), "\n\"14\",-1,,,,,14,\"a\",\"NA\",100,1\n\"15\",0,1,")

	linked := reportOf(t, "17,18,apart\n", "kmeans -k 2 -links -"+flags, table)
	assert.NotEqual(t, linked.Labels[4], linked.Labels[5])
	assert.Contains(t, invoke(t, "14,18,apart\n", "kmeans -k 2 -links -"+flags, table).stderr, `-links ties "14"`)
	assert.Contains(t, invoke(t, "11,18,apart\n", "kmeans -k 2 -weight n -links -"+flags, table).stderr, `-links ties "18", whose weight is 0`)

	judged := reportOf(t, "", "certify -points -affinity linear"+flags, table, table+":kind")
	assert.Equal(t, []int{0, 0, -1, 1, 1, 0}, judged.Labels)
	assert.Equal(t, r.Labels, judged.Better.Labels)
	assert.Equal(t, r.Clusters[0].Center, judged.Better.Clusters[0].Center)
}

func TestWeightedProofsHoldForTheFile(t *testing.T) {
	table, proof := tempFile(t, "shops.csv", shops), filepath.Join(t.TempDir(), "proof.npz")
	succeed(t, "", "kmeans -k 2 -standardize -weight n -missing mean -proof", proof, table)
	assert.Contains(t, succeed(t, "", "verify", table, proof).stdout, "Verified optimal")
	for _, changed := range []string{strings.Replace(shops, "800,3", "800,4", 1), strings.Replace(shops, "700,0", "700,1", 1)} {
		assert.Contains(t, invoke(t, changed, "verify -", proof).stderr, "is not verified")
	}
	succeed(t, "", "kmeans -k 2 -weight n -missing drop -proof", proof, table)
	assert.Contains(t, invoke(t, strings.Replace(shops, "800,3", "800,4", 1), "verify -", proof).stderr, "its masses are not those given")
}

func TestLabelsFromAColumn(t *testing.T) {
	table, proof := tempFile(t, "t.csv", "x,cluster,y\n1,7,2\n2,7,1\n9,3,8\n8,3,9\n"), filepath.Join(t.TempDir(), "proof.npz")
	r := reportOf(t, "", "certify -points -affinity linear", "-proof", proof, table, table+":cluster")
	assert.Equal(t, []string{"x", "y"}, r.Columns)
	assert.Equal(t, "optimal", r.Verdict)
	succeed(t, "", "verify", table, proof)
	assert.Contains(t, succeed(t, "0\n0\n1\n1\n", "compare -", table+":2").stdout, "ARI:      1")
	assert.Contains(t, invoke(t, "0\n0\n1\n1\n", "compare -", table+":z").stderr, `the column "z": expected a column number from 1 to 3`)

	named := tempFile(t, "n.csv", "name,x,cluster\na,1,0\nb,2,0\nc,9,1\n")
	assert.Contains(t, invoke(t, "", "certify -points -affinity linear", named, named).stderr, "n.csv:cluster as LABELS")
}

func TestAssign(t *testing.T) {
	model := filepath.Join(t.TempDir(), "model.json.gz")
	succeed(t, shops, "kmeans -k 2 -standardize -columns x,y -missing mean -max-size 3 -json - -o", model)
	// Only under the scaling is p nearer to the first cluster.
	const rows = "y;note;x;who\n600;;1;p\n450;;9,5;q\n900;;;r\n"
	o := succeed(t, rows, "assign -quiet", model, "-")
	assert.Equal(t, "node,cluster\np,0\nq,1\nr,1\n", o.stdout)
	assert.Contains(t, o.stderr, "limits and links do not bind new rows")
	assert.Contains(t, succeed(t, rows, "assign -missing drop", model, "-").stdout, "r,-1\n")
	assert.Equal(t, "node,cluster\n1,1\n", succeed(t, "X,Y\n8,800\n", "assign", model, "-").stdout)

	out := filepath.Join(t.TempDir(), "out.csv")
	for _, c := range []struct{ stdin, model, flags, want string }{
		{"x,z\n1,2\n", model, "", `the model needs the column "y", but the table has only "x", "z"`},
		{"1,2\n3,4\n", model, "", `the model needs the column "x", but the table has 2 columns and no header`},
		{rows, model, "-missing error", `standard input: line 4: column 3, "x": the value is missing; -missing drop`},
		{rows, filepath.Join("testdata", "stored", "kmeans-without-centres.json"), "", "no centres: an earlier release saved it"},
		{rows, tempFile(t, "g.json", succeed(t, triangles, "cluster -k 2 -json -").stdout), "", "only a result of k-means on points"},
		{rows, tempFile(t, "t.csv", shops), "", "the model comes first"},
	} {
		o := invoke(t, c.stdin, "assign "+c.flags+" -o", out, c.model, "-")
		assert.Equal(t, exitBadInput, o.status)
		assert.Contains(t, o.stderr, c.want)
		assert.NoFileExists(t, out)
	}
}

func TestStoredResultsKeepOpening(t *testing.T) {
	stored := filepath.Join("testdata", "stored")
	model := filepath.Join(stored, "model-1.json")
	assert.Equal(t, "node,cluster\np,0\nq,1\n", succeed(t, "who,y,x\np,600,1\nq,900,\n", "assign", model, "-").stdout)
	assert.Contains(t, succeed(t, "", "compare", model, filepath.Join(stored, "kmeans-without-centres.json")).stdout, "ARI:      1")
}
