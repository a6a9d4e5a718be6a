package sdpcluster_test

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// ignored lists the fields that the warnings say do not apply.
func ignored(warnings []sdpcluster.Warning) string {
	var fields []string
	for _, w := range warnings {
		if field, _, _ := strings.Cut(w.Message, " does not apply "); w.Kind == "ignored_option" {
			fields = append(fields, strings.TrimPrefix(field, "Options."))
		}
	}
	return strings.Join(fields, " ")
}

func TestOptionsThatDoNotApplyGetAWarning(t *testing.T) {
	type options = sdpcluster.Options
	type job func(options) (*sdpcluster.Result, error)
	ctx, w, halves := t.Context(), triangles(6), []int{0, 0, 0, 1, 1, 1}
	first := func(res *sdpcluster.Result, _ []sdpcluster.Candidate, err error) (*sdpcluster.Result, error) {
		return res, err
	}
	cluster := func(o options) (*sdpcluster.Result, error) { return sdpcluster.Cluster(ctx, w, 2, o) }
	certify := func(o options) (*sdpcluster.Result, error) { return sdpcluster.Certify(ctx, w, halves, o) }
	chooseK := func(o options) (*sdpcluster.Result, error) { return first(sdpcluster.ChooseK(ctx, w, o)) }
	compareK := func(o options) (*sdpcluster.Result, error) { return first(sdpcluster.CompareK(ctx, w, 2, 2, o)) }
	communities := func(o options) (*sdpcluster.Result, error) { return sdpcluster.Communities(ctx, w, 2, o) }
	modularity := func(o options) (*sdpcluster.Result, error) { return sdpcluster.Modularity(ctx, w, o) }
	kMeans := func(o options) (*sdpcluster.Result, error) { return sdpcluster.KMeans(ctx, w, 2, o) }
	resolutions := func(o options) (*sdpcluster.Result, error) {
		res, _, err := sdpcluster.CompareResolutions(ctx, w, 0.5, 1, o)
		return res, err
	}
	saved, err := cluster(options{AssignAll: true, KeepProof: true})
	require.NoError(t, err)
	resume, all := []*sdpcluster.ProofTree{saved.ProofTree}, []job{cluster, certify, chooseK, compareK, communities, modularity, kMeans, resolutions}

	for row, c := range []struct {
		jobs []job
		opts options
		want string
	}{
		{all, options{MaxIter: 50, Gap: 0.01, Seed: 1, Threads: 1}, ""},
		{all, options{Method: sdpcluster.Quick, Tol: 1e-3, MaxIter: 5, CheckpointInterval: time.Second}, "Tol MaxIter CheckpointInterval"},
		{[]job{cluster}, options{KeepProof: true, Checkpoint: func(*sdpcluster.ProofTree) {}, CheckpointInterval: time.Second}, ""},
		{[]job{cluster, kMeans}, options{Tol: 1e-3}, ""},
		{[]job{communities}, options{Tol: 1e-3, Method: sdpcluster.ADMM}, ""},
		{[]job{modularity, resolutions}, options{Tol: 1e-3, Connected: true, AssignAll: true}, "Tol Connected"},
		{[]job{cluster, certify, chooseK}, options{Connected: true}, "Connected"},
		{[]job{cluster, certify, chooseK}, options{Connected: true, AssignAll: true}, ""},
		{[]job{cluster, communities}, options{Connected: true, AssignAll: true, Init: halves}, "Connected"},
		{[]job{communities}, options{Init: halves}, ""},
		{[]job{cluster}, options{Resume: resume, AssignAll: true, Connected: true, Tol: 1e-3}, "Tol Connected"},
		{[]job{cluster, compareK}, options{MinComponent: sdpcluster.AutoMinComponent, MinSize: 2}, "MinComponent"},
		{[]job{chooseK, certify}, options{MinComponent: sdpcluster.AutoMinComponent, MinSize: 2}, ""},
		{[]job{cluster}, options{}.ForCommunities(6), ""},
		{[]job{kMeans}, options{KeepFactor: true, Masses: []float64{1, 1, 0, 1, 1, 1}}, "KeepFactor"},
		{[]job{kMeans}, options{Input: sdpcluster.KMeansDistances}, "Input"},
		{[]job{modularity, communities}, options{Objective: sdpcluster.Correlation}, "Objective"},
		{[]job{modularity}, options{Objective: sdpcluster.NewmanModularity}, ""},
		{[]job{communities}, options{AutoMinSize: true, MinSize: 2}, "AutoMinSize"},
	} {
		for at, call := range c.jobs {
			res, err := call(c.opts)
			require.NoError(t, err, "row %d, job %d", row, at)
			assert.Equal(t, c.want, ignored(res.Warnings), "row %d, job %d", row, at)
		}
	}

	proved, err := sdpcluster.Verify(ctx, w, saved.ProofTree, options{AssignAll: true, Threads: 1, Gap: 0.1, Seed: 3})
	require.NoError(t, err)
	assert.Equal(t, "Gap Seed", ignored(proved.Warnings))
	described, err := sdpcluster.Describe(w, halves, options{Objective: sdpcluster.NewmanModularity, Resolution: 2})
	require.NoError(t, err)
	assert.Equal(t, "Resolution", ignored(described.Warnings))
}

func TestAnIgnoredToleranceChangesNothing(t *testing.T) {
	if testing.Short() {
		t.Skip("skipping: it branches, and takes thousands of points")
	}
	blurred, _ := draw(t, evenModel(3, 8, 0.5, 0.3), 1)
	line := linalg.NewDense(sdpcluster.AutoADMMNodes+1, 1, nil)
	for i := range sdpcluster.AutoADMMNodes + 1 {
		line.Set(i, 0, float64(i%3*100+i%7))
	}
	for w, opts := range map[linalg.Matrix]sdpcluster.Options{blurred: {MinSize: 7}, line: {Input: sdpcluster.KMeansPoints}} {
		plain, err := sdpcluster.Cluster(t.Context(), w, 3, opts)
		require.NoError(t, err)
		opts.Tol = 0.5
		loose, err := sdpcluster.Cluster(t.Context(), w, 3, opts)
		require.NoError(t, err)
		assert.Equal(t, "Tol", ignored(loose.Warnings))
		loose.Warnings = plain.Warnings
		assert.Equal(t, plain, loose)
	}
}
