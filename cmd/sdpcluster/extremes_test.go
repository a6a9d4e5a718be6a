package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestSubnormalWeightsGetAProof(t *testing.T) {
	proof := filepath.Join(t.TempDir(), "p.npz")
	o := succeed(t, "", "cluster -objective correlation testdata/limits/subnormal.csv -proof", proof)
	assert.Equal(t, "node,cluster\nv2,0\nv5,0\nv7,0\nv8,0\n", o.stdout)
	succeed(t, "", "verify testdata/limits/subnormal.csv", proof)

	for _, unit := range []float64{5e-324, 1e-318, 1e-308, 1e-290} {
		edges := fmt.Sprintf("a b %g\nb c %g\nc d %g\nd e %g\nb e %g\ne f %g\n", 9*unit, 3*unit, 5*unit, 2*unit, unit, 7*unit)
		for _, objective := range []string{"correlation", "modularity", fmt.Sprint("cpm -resolution ", 2*unit)} {
			succeed(t, edges, "cluster -objective "+objective+" - -proof", proof)
			succeed(t, edges, "verify -", proof)
		}
	}
}

func TestHeavyRows(t *testing.T) {
	proof := filepath.Join(t.TempDir(), "p.npz")
	r := reportOf(t, "", "kmeans -k 2 -weight w testdata/limits/heavy-rows.csv", "-proof", proof)
	assert.Equal(t, []int{1, 0, 0}, r.Labels)
	assert.InEpsilon(t, 0.5e60, float64(r.SumOfSquares.Value), 1e-12)
	assert.Contains(t, succeed(t, "", "verify testdata/limits/heavy-rows.csv", proof).stdout, "Verified optimal")
	assert.Contains(t, invoke(t, "x,w\n0.5,1e308\n2.5,1e308\n3.5,1e308\n", "kmeans -k 2 -weight w -").stderr, "add up to at most 1e300")
}

// weightedRows returns a table whose weights are whole multiples of the unit.
func weightedRows(n int, unit float64) string {
	rng := rand.New(rand.NewPCG(1, 2))
	var table strings.Builder
	table.WriteString("name,x,y,w\n")
	for i := range n {
		fmt.Fprintf(&table, "r%d,%g,%g,%g\n", i, rng.NormFloat64()+float64(i%3*4), rng.NormFloat64(), float64(1+rng.IntN(9))*unit)
	}
	return table.String()
}

func TestTheUnitOfTheRowsWeightsOnlyScalesTheResult(t *testing.T) {
	links := tempFile(t, "links.csv", "r0,r1,together\nr2,r5,apart\n")
	rows := map[string]int{"": 15, "-links " + links: 15, "-min-size 5 -standardize": 15, "-method quick -k 2": 16}
	if !testing.Short() {
		rows["-k 2 -method quick"], rows["-k auto"] = 3100, 15
	}
	for flags, n := range rows {
		line := "kmeans -k 3 -weight w - " + flags
		plain := reportOf(t, weightedRows(n, 1), line)
		for _, power := range []int{-900, -200, 200, 900} {
			unit, name := math.Ldexp(1, power), fmt.Sprintf("%s at 2^%d", flags, power)
			r := reportOf(t, weightedRows(n, unit), line)
			require.Equal(t, plain.Labels, r.Labels, name)
			assert.Equal(t, plain.Verdict, r.Verdict, name)
			assert.InEpsilon(t, float64(plain.SumOfSquares.Value), float64(r.SumOfSquares.Value)/unit, 1e-9, name)
			assert.InEpsilon(t, float64(plain.SumOfSquares.LowerBound), float64(r.SumOfSquares.LowerBound)/unit, 1e-9, name)
		}
	}
}

func TestVerifyRefusesARuleThatTheFlagsTurnOff(t *testing.T) {
	const files = " testdata/limits/weighted.csv testdata/limits/weighted.npz"
	succeed(t, "", "verify -k 2 -points -columns x -weight w"+files)
	for flags, reason := range map[string]string{
		"-k 2 -points -columns x -weight none": "it weighs the points",
		"-k 2 -points -columns x -weight NONE": "it weighs the points",
		"-k 2 -points=false":                   "the flags ask for something else",
	} {
		o := invoke(t, "", "verify "+flags+files)
		assert.Equal(t, exitBadInput, o.status, flags)
		assert.Contains(t, o.stderr, reason)
	}
	proof := filepath.Join(t.TempDir(), "p.npz")
	succeed(t, "", "kmeans -k 2 -columns x -weight none testdata/limits/weighted.csv -proof", proof)
	succeed(t, "", "verify -k 2 -points -columns x -weight none testdata/limits/weighted.csv", proof)

	succeed(t, triangles, "cluster -k 2 - -proof", proof, "-links", tempFile(t, "links.csv", "a,d,apart\n"))
	assert.Equal(t, exitBadInput, invoke(t, triangles, "verify -", proof, "-links", tempFile(t, "none.csv", "a,b,link\n")).status)
}
