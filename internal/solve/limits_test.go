package solve

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/internal/bounds"
	"github.com/sdpcluster/sdpcluster/internal/testkit/exhaustive"
	"github.com/sdpcluster/sdpcluster/internal/testkit/testenv"
	"github.com/sdpcluster/sdpcluster/internal/verify"
)

// The bounds that need no iteration run alone here, on the routes of small and of
// large graphs. The checker then recomputes each from its saved multipliers.
func TestBoundsWithoutIterationsAgainstExhaustiveSearch(t *testing.T) {
	trials := testenv.BySize(9, 200, 1000)
	broken, felt := BrokenBounds(), map[bounds.Kind]int{}
	for seed := range uint64(trials) {
		rng := rand.New(rand.NewPCG(seed, 11))
		p := drawProblem(t, rng, 4+rng.IntN(6))
		if p == nil || p.rules.MinSize <= 1 && p.rules.MaxSize == 0 {
			continue
		}
		truth := exhaustive.SolveWithin(p.w, p.claim.Masses, p.rules.K, p.rules.AssignAll, p.limits)
		if math.IsInf(truth.Best, -1) {
			continue
		}
		set := Settings{Method: Quick, MaxMemory: 1 << 28, Threads: 1, Claim: &p.claim}
		d := p.planner(set)
		if seed%3 == 0 {
			d.spectral.spectralWork, d.leastStepsWork = 0, 0 // which buys no multipliers
		}
		d.certifier.settings.Leaves, d.decompose = seed%6 == 2 && !d.shape.KMeans && !d.shape.Extreme, seed%3 == 1
		r := p.start(t, d)
		labels, err := r.src.Place(nil, placementSteps)
		require.NoError(t, err)
		r.offer(r.valued(labels))
		require.NoError(t, follow(t.Context(), d.boundBySpectrum()...))
		if r.bound.Limits != nil || r.bound.Leaf != nil && len(r.bound.Leaf.Low)+len(r.bound.Leaf.High) > 0 {
			felt[r.bound.Kind]++
		}

		bound, rounding := r.bound.Value*r.src.Unit, 1e-14*math.Abs(truth.Best)
		if !r.src.IsKMeans() {
			bound = r.src.WholeBound(bound)
		}
		require.GreaterOrEqual(t, bound, truth.Best-rounding, "seed %d", seed)
		saved, err := d.recorder.export(t.Context())
		require.NoError(t, err, "seed %d", seed)
		checked, err := verify.Check(t.Context(), saved, verify.Budget{MaxMemory: set.MaxMemory, Threads: 1})
		require.NoError(t, err, "seed %d", seed)
		require.LessOrEqual(t, checked.Bound, bound+1e-9*math.Abs(bound)+r.noise*r.src.Unit, "seed %d", seed)
	}
	assert.Equal(t, broken, BrokenBounds())
	assert.GreaterOrEqual(t, min(felt[bounds.RowSums], felt[bounds.Spectral]), trials/40)
}
