package sdpcluster_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster"
	"github.com/sdpcluster/sdpcluster/internal/testkit/exhaustive"
	"github.com/sdpcluster/sdpcluster/internal/verify"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// Which leaves join their neighbours has differed between releases, and a proof's multipliers fit only its own joins.
func TestAPairSumGoesOnFromAProofWithOtherJoins(t *testing.T) {
	// A ring of five, with leaves on three of its nodes.
	var edges []linalg.Entry
	for _, pair := range [][2]int{{0, 1}, {1, 2}, {2, 3}, {3, 4}, {4, 0}, {5, 0}, {6, 1}, {7, 3}} {
		edges = append(edges, linalg.Entry{Row: pair[0], Col: pair[1], Value: 1})
	}
	w, err := linalg.NewSparse(8, edges)
	require.NoError(t, err)
	truth := exhaustive.NewPairSum(w, 1)
	optimum := truth.Value(truth.Best(exhaustive.Limits{}))
	j := job{w, 0, sdpcluster.Options{Objective: sdpcluster.NewmanModularity, Method: sdpcluster.Exact, KeepProof: true, Threads: 1}}
	joinsOf := func(res *sdpcluster.Result) (joins []int32) {
		altered(t, res.ProofTree, func(p *verify.Proof) { joins = p.Subsets[0].Joins })
		return joins
	}
	const none = verify.None
	today := j.run(t, nil)
	require.Equal(t, []int32{none, none, none, none, none, 0, 1, 3}, joinsOf(today))

	// An empty tree under fewer joins grows into a proof such as an earlier release wrote.
	fewer := []int32{none, none, none, none, none, none, 1, none}
	older := j.run(t, nil, altered(t, today.ProofTree, func(p *verify.Proof) {
		p.Subsets[0].Joins, p.Subsets[0].Tree, p.Optimal, p.Bound = slices.Clone(fewer), []verify.Branch{{}}, false, 1
	}))
	for _, res := range []*sdpcluster.Result{older, j.run(t, quickly, older.ProofTree), j.run(t, nil, older.ProofTree)} {
		require.Equal(t, fewer, joinsOf(res))
		require.Equal(t, sdpcluster.Optimal, res.Verdict)
		require.InDelta(t, optimum, res.Value, 1e-12)
		require.InDelta(t, optimum, j.verify(t, res.ProofTree).Bound, 1e-6)
	}

	// Trees under different joins cannot be merged.
	j.opts.Resume = []*sdpcluster.ProofTree{today.ProofTree, older.ProofTree}
	_, err = sdpcluster.Cluster(t.Context(), w, 0, j.opts)
	require.ErrorContains(t, err, "divides or scales the nodes")
}
