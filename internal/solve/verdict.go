package solve

import (
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/bounds"
	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/verify"
	"github.com/sdpcluster/sdpcluster/kkt"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// An Answer is a clustering and what was proved about it, in the caller's
// units. The root package's Result documents the fields.
type Answer struct {
	problem.Description
	Better     *problem.Description
	Bound, Gap float64
	// LeastSquares bounds the sum of squares of k-means from below.
	LeastSquares                           float64
	Optimal, Unique                        bool
	FailureProbability                     float64
	Kind                                   bounds.Kind
	Status                                 Status
	Relaxation                             *Relaxation
	Dual                                   *kkt.Dual
	Proof                                  *verify.Proof
	MinSize, MinComponent, SmallComponents int

	// ProofErr is why Proof is nil, though one was asked for.
	ProofErr error

	Membership []float64
	Factor     *linalg.Dense

	// Undivided says that a shard found all the work left in one piece.
	Undivided bool

	margin float64
}

// judge says what the run proves about labels. It uses up its dual.
func judge(r *run, labels []int32) (*Answer, error) {
	src, judged, roundoff, isBest := r.src, r.best, r.roundoff, slices.Equal(labels, r.best.Labels)
	if !isBest {
		judged = r.valued(labels)
		roundoff = r.roundoffOf(judged)
	}
	a := &Answer{Description: src.Describe(labels, judged.Value, roundoff), Kind: r.bound.Kind, Status: r.status, Relaxation: r.relaxation, Proof: r.proof, ProofErr: r.proofErr, margin: r.bound.Margin}
	a.MinSize, a.MinComponent, a.SmallComponents = src.MinSize, src.MinComponent, src.SmallCount
	if a.Undivided = r.sharedParts == 1; r.set.KeepDual {
		a.Dual = r.bound.Dual
		src.ConvertDual(a.Dual)
	}
	best, unique := a.Description, r.bound.Unique
	if !isBest && r.beats(r.best, judged) {
		// Where the problem holds a weight raised, it may rank the two wrongly.
		if better := src.Describe(r.best.Labels, r.best.Value, r.roundoff); better.Beats(best) {
			// The difference may lie below the last digit of the whole.
			better.Value = max(better.Value, math.Nextafter(a.Value, math.Inf(1)))
			a.Better, best = &better, better
		} else {
			unique = false
		}
	}
	// Only rounding can put the bound below the value: see refutes.
	netBound := max(r.bound.Value*src.Unit, best.Net)
	a.Bound = max(src.WholeBound(netBound), best.Value)
	// A proof of uniqueness holds in exact arithmetic, so the bound is the value
	// itself, unless that value met a weight that the problem holds raised.
	exact := unique && (src.HasOneClustering() || r.gapBetween(best.Net, netBound, src.Unit) <= OptimalGap)
	if exact || netBound-best.Net < r.valueStep/2*src.Unit {
		a.Bound, netBound = best.Value, best.Net
	}
	if math.IsInf(a.Value, 0) || math.IsNaN(a.Value) || math.IsInf(a.Bound, 0) {
		return nil, problem.ErrOutOfRange
	}
	if src.IsKMeans() {
		a.LeastSquares = src.LeastSquares(netBound)
	}
	a.Gap = r.gapBetween(a.Net, netBound, src.Unit)
	if a.Gap <= OptimalGap && a.Better == nil {
		a.Optimal, a.Unique = true, exact
	}
	// The bound can be as low as rounding lets it, and still too high for a proof.
	if left := r.gapBetween(best.Net, netBound, src.Unit); a.Status == Proved && left > OptimalGap || a.Status == GapReached && left > r.goal {
		if a.Status = Stalled; a.Relaxation != nil && a.Relaxation.Status == r.status {
			a.Relaxation.Status = Stalled
		}
	}
	if blocks := wholeFactor(r); blocks != nil {
		if a.Membership = membership(src, blocks, a.Labels); r.set.KeepFactor {
			a.Factor = factorMatrix(src, blocks, r.set.limit())
		}
	}
	if r.bound.Random {
		a.FailureProbability = r.risk
	}
	return a, nil
}
