package sdpcluster

import (
	"context"
	"errors"
	"fmt"

	"github.com/sdpcluster/sdpcluster/internal/measure"
	"github.com/sdpcluster/sdpcluster/internal/solve"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// A Candidate is a number of clusters that was tried. [CompareK] solves each in
// full. [ChooseK] may give one only a short search and no iterations.
type Candidate struct {
	K int
	// MinSize is the least size that was in force for it.
	MinSize int `json:",omitempty"`
	// Eigengap is the drop from the K-th largest eigenvalue to the next, over the
	// largest. It is 0 for a K beyond the eigenvalues computed. The matrix is A, but
	// under Normalized has the masses of the rule that chose: see [ChooseK].
	Eigengap float64
	Verdict  Verdict
	Gap      float64
	// Margin estimates the room that the proof had to spare, as a share of the
	// largest row sum of |W|/m. It is 0 without a proof of uniqueness, and for a K
	// that was solved in full at once.
	Margin float64

	// Value and SumOfSquares are as in a [Result], and Modularity, at resolution 1, as in a [Description].
	Value        float64
	SumOfSquares *SumOfSquares `json:",omitempty"`
	Modularity   *float64      `json:",omitempty"`
}

// ChooseK is Cluster for a caller who does not know k. It returns the result for
// the k that it chooses, from 2 up, and a few candidates, best first. Values that
// the size limits or links rule out are passed over. The rule suits the objective:
//
//   - Normalized. With μ the normalised Laplacian's eigenvalues, ascending, it takes
//     the highest ratio of μ[k+1] to the mean of those before, if that is 4 or more
//     and splits off more than crumbs. That settles neighbour graphs. Otherwise,
//     and always with Options.AutoMinSize, it adds the mean degree to each mass and
//     takes the widest eigengap times √k, among the k whose clusters have 70% of the
//     best modularity; or past 10,000 nodes, the least k that has 98%. Where no split of a
//     connected graph has a positive modularity, k is 1.
//   - k-means. The k at which the sum of squares falls by the highest multiple of
//     any later fall, up to 40 or √n.
//   - Any other. Among the widest eigengaps and the count from label propagation,
//     the k that is proved with the widest margin; failing any, the widest eigengap.
//
// On a large graph a spectrum may be that of a contraction, and there may be no other candidate.
// Where a first count of over 32 clusters is proved, it may be taken without any eigengap.
//
// The choice is a heuristic. The result's verdict holds for its k alone.
func ChooseK(ctx context.Context, w linalg.Matrix, opts Options) (*Result, []Candidate, error) {
	return chooseK(ctx, w, 0, 0, opts)
}

// CompareK solves for every k from least to most. It returns the result for the
// one that the rule of [ChooseK] prefers, and a candidate for each, that one first.
// A k is missing if the size limits or links rule it out, or if ctx ended before
// its turn. They share Options.TimeLimit evenly.
func CompareK(ctx context.Context, w linalg.Matrix, least, most int, opts Options) (*Result, []Candidate, error) {
	if least < 1 || most < least {
		return nil, nil, fmt.Errorf("the range of k is %d to %d; it must start at 1 or more, and not fall", least, most)
	}
	return chooseK(ctx, w, least, most, opts)
}

func chooseK(ctx context.Context, w linalg.Matrix, least, most int, opts Options) (*Result, []Candidate, error) {
	if opts.resumes() {
		return nil, nil, errors.New("a proof holds for one k, so Options.Resume needs Cluster or Certify")
	}
	if opts.Init != nil {
		return nil, nil, errInitIsForCluster
	}
	if !opts.Objective.takes(optionK) {
		return nil, nil, errFreeK(opts.Objective)
	}
	whole := opts
	whole.MinComponent = min(opts.MinComponent, 0)
	req, err := newRequest(w, max(most, 1), nil, whole)
	if err == nil && opts.MinComponent > 0 {
		err = opts.check()
	}
	if err != nil {
		return nil, nil, err
	}
	// The small components count in a range, but the choice is for the rest.
	req.input = req.input.WithMinComponent(opts.MinComponent)
	if small := req.input.SmallCount; small > 0 && (req.input.Rest() == 0 || most > 0 && most <= small) {
		return nil, nil, &InfeasibleError{reason: fmt.Sprintf("the components of under %d nodes make %d clusters, and leave no node or no cluster for the others", opts.MinComponent, small)}
	} else if most > 0 {
		most = min(most-small, req.input.Rest())
		least = min(max(least-small, 1), most)
	}
	if z := req.weightless; z != nil && z.MinSize > 1 {
		return nil, nil, errLeastSizeNeedsK
	} else if z != nil && z.MaxSize > 0 && least > 0 { // Fewer clusters have no room for the points of weight 0.
		least = min(max(least, (z.All.Len()-1)/z.MaxSize+1), most)
	}
	answer, tried, err := solve.ChooseK(ctx, req.input, solve.Choice{
		Least: least, Most: most, Normalized: opts.Objective == Normalized,
		Rules: opts.rules, OwnComponents: opts.MinComponent == AutoMinComponent && most == 0,
	}, req.settings)
	res, err := req.result(answer, err)
	if err != nil {
		return nil, nil, err
	}
	if res.Warnings = append(res.warnings(ctx, req.settings.Deadline, w, opts), req.warnOfIgnored(res, opts)...); most > 0 {
		res.Warnings = append(res.Warnings, opts.warnOfMinComponent()...)
	}
	candidates := make([]Candidate, len(tried))
	for i, t := range tried {
		a := t.Answer
		candidates[i] = Candidate{
			K: len(a.Sizes), MinSize: a.MinSize, Eigengap: t.Eigengap, Verdict: verdictOf(a.Optimal), Gap: a.Gap, Margin: t.Margin,
			Value: a.Value, SumOfSquares: req.sumOfSquares(a.Description, a),
		}
		if opts.Input == Weights {
			candidates[i].Modularity = ifFinite(measure.CutsOf(measure.RowsOf(w), a.Labels, len(a.Sizes)).Modularity())
		}
	}
	return res, candidates, req.noProof
}
