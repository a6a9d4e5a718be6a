package embedding

import (
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/admm"
	"github.com/sdpcluster/sdpcluster/eig"
	"github.com/sdpcluster/sdpcluster/internal/testkit/testenv"
	"github.com/sdpcluster/sdpcluster/internal/testkit/testmat"
	"github.com/sdpcluster/sdpcluster/kkt"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// allocations counts those made under one call. testing.AllocsPerRun would first
// make the same call unseen, and so hide buffers that grow for a new input. The
// runtime's total would include its background work, so this reads the profile.
func allocations(work func()) int64 {
	defer func(rate int) { runtime.MemProfileRate = rate }(runtime.MemProfileRate)
	runtime.MemProfileRate = 1
	before := profiledAllocations()
	profiled(work)
	return profiledAllocations() - before
}

//go:noinline
func profiled(work func()) { work() }

// profiledAllocations counts all so far that have profiled on their stack.
func profiledAllocations() (count int64) {
	// The profile lags by up to two collections.
	runtime.GC()
	runtime.GC()
	var records []runtime.MemProfileRecord
	size, complete := runtime.MemProfile(nil, true)
	for !complete {
		records = make([]runtime.MemProfileRecord, 2*size)
		size, complete = runtime.MemProfile(records, true)
	}
	for _, record := range records[:size] {
		if slices.ContainsFunc(record.Stack(), func(pc uintptr) bool {
			return strings.HasSuffix(runtime.FuncForPC(pc-1).Name(), ".profiled")
		}) {
			count += record.AllocObjects
		}
	}
	return count
}

func TestOneAllocationIsSeen(t *testing.T) {
	var kept []float64
	assert.EqualValues(t, 1, allocations(func() { kept = make([]float64, 100) }))
	assert.Len(t, kept, 100)
}

func TestReusedADMMSolverAllocatesNothingForNewProblems(t *testing.T) {
	n, ctx := testenv.BySize(30, 360, 360), t.Context()
	solver := admm.NewSolver(n, 1)
	var dual kkt.Dual
	// The ranks, and so the eigensolvers used, differ from graph to graph.
	for round, k := range []int{2, 15, 1, 6} {
		w, _ := blocks(t, n, k, 0.9-0.15*float64(round), 0.1, uint64(round))
		problem := relaxation(t, w, k)
		var resetErr, runErr, boundErr error
		count := allocations(func() {
			resetErr = solver.Reset(problem, admm.Settings{MaxIter: testenv.BySize(8, 30, 30)})
			_, runErr = solver.Run(ctx)
			_, boundErr = solver.Bound(ctx)
			solver.Dual(&dual)
			solver.X()
		})
		require.Equal(t, []error{nil, nil, nil}, []error{resetErr, runErr, boundErr})
		if round > 0 {
			assert.Zero(t, count, "k = %d", k)
		}
	}
}

func TestReusedEigensolverAllocatesNothingForNewMatrices(t *testing.T) {
	n, ctx := testenv.BySize(50, 400, 400), t.Context()
	solver := eig.NewSolver(n, linalg.NewWorkspace(1))
	for round, a := range []*linalg.Dense{linalg.NewDense(n, n, nil), testmat.Symmetric(1, n), testmat.Symmetric(2, n/2+1), testmat.Symmetric(3, 5)} {
		var valuesErr, vectorsErr error
		count := allocations(func() {
			var values []float64
			values, valuesErr = solver.Values(ctx, a)
			_, vectorsErr = solver.Vectors(ctx, max(1, len(values)*round/3))
		})
		require.Equal(t, []error{nil, nil}, []error{valuesErr, vectorsErr})
		if round > 0 {
			assert.Zero(t, count, "matrix %d", round)
		}
	}
}
