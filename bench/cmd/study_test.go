package main

import (
	"flag"
	"iter"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/kkt"
	"github.com/sdpcluster/sdpcluster/linalg"
)

func TestDefaultPlans(t *testing.T) {
	for name, cells := range map[string]int{"phase": 25 * 31, "unassigned": 64, "logsize": 32} {
		flags := flag.NewFlagSet(name, flag.ContinueOnError)
		plan, err := addSettings(flags, name).plan(iter.Seq[trial](studies[name](flags)))
		require.NoError(t, err)
		require.Len(t, plan, 10*cells)
		seeds := map[uint64]bool{}
		for at, trial := range plan {
			require.Equal(t, at/cells, trial.number, "a round covers every cell before the next starts")
			seeds[trial.graphSeed()] = true
		}
		assert.Len(t, seeds, len(plan))
	}
}

func TestPaperGridsAndCurves(t *testing.T) {
	_, sizes, ps := paperGrid("dense", 1000)
	assert.Equal(t, []int{20, 40, 500}, []int{sizes[0], sizes[1], sizes[24]})
	assert.Equal(t, []float64{0.25, 0.275, 1}, []float64{ps[0], ps[1], ps[30]})
	q, sizes, ps := paperGrid("sparse", 1000)
	assert.Equal(t, []int{20, 60, 100, 140, 180, 220, 260, 300, 340, 380, 420, 460, 500}, sizes)
	assert.InDeltaSlice(t, []float64{2, 2 + 29.0/9, 31}, []float64{ps[0] / q, ps[1] / q, ps[9] / q}, 1e-3)

	assert.InDelta(t, 5/3.6*(0.25+0.1), paperCurve(trial{model: "dense", n: 400}, 100), 1e-15)
	assert.InDelta(t, 0.01+0.1, paperCurve(trial{model: "sparse", n: 10000}, 100), 1e-15)
	// Among 400 unassigned nodes the largest term is q·400 = 200, and γ is 1/2.
	assert.Equal(t, 400.0, views["unassigned"].theory(trial{k: 2, p: 1, q: 0.5}, 400))
	assert.True(t, math.IsNaN(views["unassigned"].theory(trial{k: 2, p: 0.5, q: 0.5}, 400)))
}

func TestWrongAnswersFail(t *testing.T) {
	in, err := trial{model: "homogeneous", n: 12, k: 2, p: 1, q: 0.1}.draw(t.Context())
	require.NoError(t, err)
	result, err := in.certify(t.Context())
	require.NoError(t, err)
	_, err = in.judge(t.Context(), answerOf(result))
	require.NoError(t, err)

	for want, spoil := range map[string]func(*answer){
		"below the planted":    func(a *answer) { a.bound *= 0.999 },
		"its dual proves only": func(a *answer) { a.dual = kkt.Dual{} },
		"Theorem 4":            func(a *answer) { a.x = linalg.NewDense(12, 12, slices.Repeat([]float64{1.0 / 12}, 144)) },
	} {
		a := answerOf(result)
		spoil(&a)
		_, err := in.judge(t.Context(), a)
		assert.ErrorContains(t, err, want)
	}
}

func TestExponentsSeparateTheFactors(t *testing.T) {
	var rows []row
	for _, cell := range [][2]int{{10, 2}, {20, 2}, {20, 8}, {80, 8}, {160, 8}} { // k rises with n
		n, k := cell[0], cell[1]
		rows = append(rows, row{trial{n: n, k: k, threads: 1}, outcome{seconds: 7 * float64(n*n*n) * math.Sqrt(float64(k))}})
	}
	assert.InDelta(t, 3, factors[0].exponent(rows, secondsOf), 1e-12)
	assert.InDelta(t, 0.5, factors[1].exponent(rows, secondsOf), 1e-12)
	assert.True(t, math.IsNaN(factors[2].exponent(rows, secondsOf)))
}

// Here X is far from the planted matrix when it meets Y, and then creeps to within the test.
func TestACreepingIterateIsNotFar(t *testing.T) {
	var path course
	for i, distance := range []float64{0.272, 0.264, 0.256, 0.247, 0.238} {
		assert.False(t, path.restsFar(distance*distance, 0.01), "iterate %d", i)
	}
	path = course{0.238, 0.238, 0.238}
	assert.False(t, path.restsFar(0.238*0.238, 0.05), "X and Y are still apart")
	assert.True(t, path.restsFar(0.238*0.238, 0.01))
}
