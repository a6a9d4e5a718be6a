package prooffile

import (
	"archive/zip"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/internal/testkit/prooftest"
	"github.com/sdpcluster/sdpcluster/internal/verify"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// npy returns an array as a file holds it. With no shape it is a scalar.
func npy[T element](t *testing.T, values []T, shape ...int) string {
	var array strings.Builder
	require.NoError(t, writeArray(&array, shape, slices.Values([][]T{values})))
	return array.String()
}

func list[T element](t *testing.T, values ...T) string { return npy(t, values, len(values)) }

// tampered returns a proof's file with some of its arrays replaced.
func tampered(t *testing.T, p *verify.Proof, arrays map[string]string) []byte {
	replaced := 0
	file := rezip(t, saved(t, encode(t, p)), func(header *zip.FileHeader, content string) string {
		if array, ok := arrays[strings.TrimSuffix(header.Name, ".npy")]; ok {
			replaced++
			return array
		}
		return content
	})
	require.Len(t, arrays, replaced)
	return file
}

// bothRefuse takes files by a pattern that both checkers' reasons must match.
func bothRefuse(t *testing.T, files map[string][]byte) {
	for fault, both := range refusals(t, files) {
		assert.Regexp(t, fault, both[0])
		assert.Regexp(t, fault, both[1])
	}
}

// bothAccept returns what the checker finds in each file, and what the script prints.
func bothAccept(t *testing.T, files ...[]byte) (results []verify.Result, printed []string) {
	var lines [][]string
	for _, file := range files {
		p, err := decode(t, file)
		require.NoError(t, err)
		res, err := verify.Check(t.Context(), p, prooftest.Budget)
		require.NoError(t, err)
		results, lines = append(results, res), append(lines, []string{saved(t, file)})
	}
	for _, outcome := range prooftest.RunScript(t, lines...) {
		require.Empty(t, outcome.Refusal)
		printed = append(printed, outcome.Stdout)
	}
	return results, printed
}

// sparsePoints proves that one cluster of (2, 0, 1), (0, 0, 1) and (0, 0, 1) has a sum of squares of 8/3.
// Its subset takes the weight of both equal points from the first of them.
func sparsePoints(t *testing.T) *verify.Proof {
	points, err := linalg.NewSparseRows(3, []int{0, 2, 3, 4}, []int32{0, 2, 2, 2}, []float64{2, 1, 1, 1})
	require.NoError(t, err)
	return &verify.Proof{
		Problem: verify.Problem{Objective: verify.Points, Data: points, Masses: []float64{1, 1, 1}, K: 1, AssignAll: true},
		Labels:  []int32{0, 0, 0}, Bound: -8.0/3 + 1e-12, Optimal: true,
		Subsets: []verify.Subset{{Rows: []int32{0, 1}, Weights: []float64{1, 2}, Tree: []verify.Branch{{Split: true, I: 0, J: 1}, {}, {Leaf: &verify.Leaf{Kind: verify.LP, Y: []float64{-9, -9}, Tau: 18}}}}},
	}
}

func TestBothCheckersRefuseTamperedSparsePoints(t *testing.T) {
	p := sparsePoints(t)
	results, printed := bothAccept(t, encode(t, p))
	assert.InDelta(t, -8.0/3, results[0].Value, 1e-14)
	assert.Contains(t, printed[0], "optimal:")

	with := func(name, array string) []byte { return tampered(t, p, map[string]string{name: array}) }
	const malformed = "out of range, out of order or left over|"
	bothRefuse(t, map[string][]byte{
		malformed + "column is out of range":    with("item_width", npy(t, []int64{2})),
		malformed + "one item for each node":    with("item_width", npy(t, []int64{0})),
		"item_width is -1|one item for each":    with("item_width", npy(t, []int64{-1})),
		"item_width is 2147483647|one item for": with("item_width", npy(t, []int64{math.MaxInt32})),
		malformed + "column is out of":          with("item_columns", list[int32](t, -1, 2, 2, 2)),
		malformed + "columns are out of order":  with("item_columns", list[int32](t, 2, 0, 2, 2)),
		malformed + "columns are out of":        with("item_columns", list[int32](t, 2, 2, 2, 2)),
		malformed + "do not fit their lengths":  with("item_lengths", list[int32](t, 2, 1, 0)),
		malformed + "do not fit their":          with("item_values", list[float64](t, 2, 1, 1)),
		"entries are missing|do not fit their":  with("item_lengths", list[int32](t, 2, 1, 2)),
		"entries are missing|do not fit":        with("item_lengths", list[int32](t, 2, -1, 3)),
		"for 4 nodes|one item for each node":    with("item_lengths", list[int32](t, 2, 1, 1, 0)),
		"not finite":                            with("item_values", list(t, 2, 1, 1, math.NaN())),
		"above the claimed":                     with("item_values", list(t, 1.999, 1, 1, 1)),
		"gap of":                                with("item_values", list(t, 2.001, 1, 1, 1)),
		// The two points are no longer equal, so they do not pool their weights.
		"row 1 more than once": with("item_values", list(t, 2, 1, 1, 1+1e-15)),
		"more than once":       with("item_columns", list[int32](t, 0, 2, 2, 1)),
		`no array "?items`:     with("objective", list(t, []byte(verify.Distances)...)),
	})
	testTypesAndShapes(t, saved(t, encode(t, p)), 32)
}

func TestLeftByChangesNoClaim(t *testing.T) {
	p := pathProof()
	plain := encode(t, p)
	p.Tree[1].LeftBy = [2]int32{1, 2}
	back, err := decode(t, encode(t, p))
	require.NoError(t, err)
	assert.Equal(t, [][2]int32{{}, {1, 2}, {}}, [][2]int32{back.Tree[0].LeftBy, back.Tree[1].LeftBy, back.Tree[2].LeftBy})

	with := func(array string) []byte { return tampered(t, p, map[string]string{"left_by": array}) }
	results, printed := bothAccept(t, plain, encode(t, p), with(npy(t, []int32{7, 2, -1, 0, math.MinInt32, math.MaxInt32}, 3, 2)))
	assert.Equal(t, slices.Repeat(results[:1], 3), results)
	assert.Equal(t, slices.Repeat(printed[:1], 3), printed)

	files := map[string][]byte{
		"one row of left_by":             with(npy(t, make([]int32, 4), 2, 2)),
		"one row of left_by for each":    with(npy(t, make([]int32, 8), 4, 2)),
		"left_by.*(columns|wrong shape)": with(npy(t, make([]int32, 6), 2, 3)),
		"left_by.* type":                 with(npy(t, make([]int64, 6), 3, 2)),
	}
	// A leaf that is left to other shards still counts, with the bound of the split above it.
	p.Tree[1].Leaf = nil
	files["above the claimed"] = encode(t, p)
	bothRefuse(t, files)
}

// withSmallComponent has the edge 0–1, which is a cluster of its own, beside the triangle 2–3–4.
func withSmallComponent(objective verify.Objective) *verify.Proof {
	w := linalg.NewDense(5, 5, []float64{
		0, 1e9, 0, 0, 0,
		1e9, 0, 0, 0, 0,
		0, 0, 0, 1, 1,
		0, 0, 1, 0, 1,
		0, 0, 1, 1, 0,
	})
	p := &verify.Proof{
		Problem: verify.Problem{Objective: objective, Data: w, Masses: slices.Repeat([]float64{1}, 5), AssignAll: true, MinComponent: 3},
		Labels:  []int32{1, 1, 0, 0, 0}, Bound: 7,
	}
	if !objective.IsPairSum() {
		p.K, p.Tree = 2, []verify.Branch{{Leaf: &verify.Leaf{Y: make([]float64, 3)}}}
	}
	return p
}

func TestSmallComponentsShrinkNoGap(t *testing.T) {
	results, printed := bothAccept(t, encode(t, withSmallComponent(verify.Density)))
	assert.Equal(t, 1e9+2, results[0].Value)
	assert.InDelta(t, 1e9+7, results[0].Bound, 1e-4)
	assert.InDelta(t, (7-2)/7.0, results[0].Gap, 1e-12)
	assert.Contains(t, printed[0], "gap 0.714")
}

func TestBothCheckersRefuseASplitOnASmallComponent(t *testing.T) {
	files := map[string][]byte{}
	for fault, split := range map[string][2]int32{"small component": {0, 2}, "a small component": {4, 1}, "of a small component": {1, verify.None}} {
		p := withSmallComponent(verify.Density)
		p.Tree = append(p.Tree, verify.Branch{}, verify.Branch{})
		p.Tree[0].Split, p.Tree[0].I, p.Tree[0].J = true, split[0], split[1]
		files[fault] = encode(t, p)
	}
	bothRefuse(t, files)
}

func TestBothCheckersRefuseWhatNoBoundDependsOn(t *testing.T) {
	pairSum := withSmallComponent(verify.Correlation)
	files := map[string][]byte{
		"size 0|is empty": tampered(t, pairSum, map[string]string{"labels": list[int32](t, 2, 2, 0, 0, 0)}),
	}

	// The second child of this split holds no clustering.
	pairSum.Subsets = []verify.Subset{prooftest.PartOf([]int{0, 1, 2})}
	pairSum.Subsets[0].Tree = []verify.Branch{{Split: true, I: 0, J: verify.None}, {}, {}}
	bothAccept(t, encode(t, pairSum))
	rowSums := &verify.Leaf{Kind: verify.RowSums, High: []float64{0}}
	pairSum.Subsets[0].Tree[2].Leaf = rowSums
	files["not for a pair sum"] = encode(t, pairSum)

	// The first child of this one holds a single clustering.
	points := sparsePoints(t)
	points.Subsets[0].Tree[1].Leaf = rowSums
	files["not for k-means"] = encode(t, points)

	pairSum.Subsets[0].Tree = nil
	files["belong to no subset|length of subset_joins"] = tampered(t, pairSum, map[string]string{
		"subsets": npy[int32](t, nil, 0, 2), "subset_rows": list[int32](t), "subset_weights": list[float64](t),
	})
	bothRefuse(t, files)
}
