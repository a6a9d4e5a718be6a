package sdp

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/kkt"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// The tracker is handed exact eigenvectors of the lightest cliques. Their residuals
// are zero, so only the proof of the bound can reveal the heavier ones.
func TestATrackerOnTheWrongSubspaceFoolsNeitherBoundNorSolve(t *testing.T) {
	const cliques, size, n, k = 24, 8, 24 * 8, 2
	w := linalg.NewDense(n, n, nil)
	for i := range n {
		for j := i % cliques; j < n; j += cliques {
			w.Set(i, j, float64(1+i%cliques))
		}
	}
	p, err := kkt.NewProblem(w, k, nil, false)
	require.NoError(t, err)
	const optimum = size * (cliques + cliques - 1.0)

	s := NewSolver(n, linalg.NewWorkspace(1))
	require.NoError(t, s.Reset(p, Settings{Tol: 1e-4, Relaxation: DefaultRelaxation}))
	tracker := s.spectral.tracker
	tracker.vectors = *linalg.NewDense(n, tracker.block, nil)
	for i := range n {
		if i%cliques < tracker.block {
			tracker.vectors.Set(i, i%cliques, 1)
		}
	}
	first, err := s.Step(t.Context())
	require.NoError(t, err)
	require.Less(t, first.Value, optimum/2, "the tracker was not misled")
	tracker.block = 8 // as if Y had left room for guards
	require.Positive(t, s.quickSteps())
	bound, err := s.Bound(t.Context())
	require.NoError(t, err)
	assert.GreaterOrEqual(t, bound, optimum)

	for converged := false; !converged; {
		at, err := s.Step(t.Context())
		require.NoError(t, err)
		require.Less(t, at.Iteration, 2000)
		converged, err = s.Converged(t.Context())
		require.NoError(t, err)
	}
	assert.InEpsilon(t, optimum, s.progress.Value, 1e-3)
}
