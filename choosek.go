package sdpcluster

import (
	"context"

	"github.com/sdpcluster/sdpcluster/internal/solve"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// A Candidate is a number of clusters that ChooseK tried, with a short search
// and no iterations.
type Candidate struct {
	K int
	// Eigengap is the drop from the K-th largest eigenvalue of A to the next, over
	// the largest. It is 0 for a K beyond the eigenvalues computed.
	Eigengap float64
	Verdict  Verdict
	Gap      float64
	// Margin estimates the room that the proof had to spare, as a share of the
	// largest row sum of |W|/m. It is 0 without a proof of uniqueness.
	Margin float64
}

// ChooseK is Cluster for a caller who does not know k. It shortlists values from
// 2 up by their eigengaps, adds the number of communities that label propagation
// finds, and prefers the one that certifies with the widest margin; failing any,
// the widest eigengap. It returns the result for that k, and the candidates,
// best first.
//
// The choice is a heuristic. The result's verdict holds for its k alone.
func ChooseK(ctx context.Context, w linalg.Matrix, opts Options) (*Result, []Candidate, error) {
	req, err := newRequest(w, 1, opts)
	if err != nil {
		return nil, nil, err
	}
	answer, tried, err := solve.ChooseK(ctx, req.input, req.rules, req.settings)
	res, err := req.result(answer, err)
	if err != nil {
		return nil, nil, err
	}
	candidates := make([]Candidate, len(tried))
	for i, t := range tried {
		candidates[i] = Candidate{K: t.K, Eigengap: t.Eigengap, Verdict: verdictOf(t.Optimal), Gap: t.Gap, Margin: t.Margin}
	}
	return res, candidates, nil
}
