package sdpcluster_test

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster"
	"github.com/sdpcluster/sdpcluster/internal/solve"
	"github.com/sdpcluster/sdpcluster/internal/testkit/exhaustive"
	"github.com/sdpcluster/sdpcluster/internal/testkit/testenv"
	"github.com/sdpcluster/sdpcluster/internal/verify"
	"github.com/sdpcluster/sdpcluster/internal/verify/prooffile"
	"github.com/sdpcluster/sdpcluster/linalg"
)

func bytesOf(t *testing.T, proof *sdpcluster.ProofTree) []byte {
	var file bytes.Buffer
	_, err := proof.WriteTo(&file)
	require.NoError(t, err)
	return file.Bytes()
}

func proofIn(t *testing.T, file []byte) *sdpcluster.ProofTree {
	proof, err := sdpcluster.ReadProofTree(t.Context(), bytes.NewReader(file), int64(len(file)), 0)
	require.NoError(t, err)
	return proof
}

// altered returns a copy of a proof with its fields changed.
func altered(t *testing.T, proof *sdpcluster.ProofTree, change func(*verify.Proof)) *sdpcluster.ProofTree {
	file := bytesOf(t, proof)
	p, err := prooffile.Read(t.Context(), bytes.NewReader(file), int64(len(file)), verify.Budget{MaxMemory: 1 << 28})
	require.NoError(t, err)
	change(p)
	var changed bytes.Buffer
	_, err = prooffile.Write(&changed, p)
	require.NoError(t, err)
	return proofIn(t, changed.Bytes())
}

// A job is a problem that is solved in parts.
type job struct {
	w    linalg.Matrix
	k    int
	opts sdpcluster.Options
}

func noiseJob(n int) job {
	return job{noiseGraph(n, 0), 4, sdpcluster.Options{Method: sdpcluster.Exact, KeepProof: true, Threads: 1}}
}

// run goes on from the given proofs, by way of their files.
func (j job) run(t *testing.T, change func(*sdpcluster.Options), proofs ...*sdpcluster.ProofTree) *sdpcluster.Result {
	t.Helper()
	for _, proof := range proofs {
		j.opts.Resume = append(j.opts.Resume, proofIn(t, bytesOf(t, proof)))
	}
	if change != nil {
		change(&j.opts)
	}
	res, err := sdpcluster.Cluster(t.Context(), j.w, j.k, j.opts)
	require.NoError(t, err)
	require.Zero(t, solve.BrokenBounds())
	return res
}

func (j job) verify(t *testing.T, proof *sdpcluster.ProofTree) *sdpcluster.Verification {
	t.Helper()
	return verified(t, j.w, &sdpcluster.Result{ProofTree: proof})
}

func quickly(o *sdpcluster.Options) { o.Method = sdpcluster.Quick }

func within(iterations int) func(*sdpcluster.Options) {
	return func(o *sdpcluster.Options) { o.MaxIter = iterations }
}

func asShard(index, count, iterations int) func(*sdpcluster.Options) {
	return func(o *sdpcluster.Options) {
		o.Shard, o.MaxIter = sdpcluster.Shard{Index: index, Count: count}, iterations
	}
}

// merge requires that the merge does no work, and is no worse than any part.
func (j job) merge(t *testing.T, parts ...*sdpcluster.ProofTree) *sdpcluster.Result {
	t.Helper()
	res := j.run(t, quickly, parts...)
	require.Nil(t, res.Relaxation)
	merged := j.verify(t, res.ProofTree)
	for _, proof := range parts {
		part := j.verify(t, proof)
		rounding := 1e-13 * math.Abs(part.Bound)
		require.LessOrEqual(t, max(merged.Bound, res.Bound), part.Bound+rounding)
		require.GreaterOrEqual(t, merged.Value, part.Value-rounding)
	}
	return res
}

// killed returns the checkpoint that a run leaves if it dies after so many, or else its proof.
func (j job) killed(t *testing.T, saves int) (last *sdpcluster.ProofTree, err error) {
	ctx, kill := context.WithCancel(t.Context())
	defer kill()
	j.opts.CheckpointInterval = time.Nanosecond
	j.opts.Checkpoint = func(proof *sdpcluster.ProofTree) {
		if saves--; saves == 0 {
			last = proof
			kill()
		}
	}
	res, err := sdpcluster.Cluster(ctx, j.w, j.k, j.opts)
	if err == nil && last == nil {
		last = res.ProofTree
	}
	return last, err
}

// drawJob draws a problem with no structure, and the weights of its exhaustive search.
func drawJob(seed uint64) (job, *linalg.Dense) {
	rng := rand.New(rand.NewPCG(seed, 17))
	n := 8 + rng.IntN(2)
	j := noiseJob(n)
	w := mapped(noiseGraph(n, seed), func(a, b int, x float64) float64 { return x + float64((a*b+a+b+int(seed))%3)/7 })
	j.w, j.k, j.opts.AssignAll = w, 2+rng.IntN(3), rng.IntN(2) == 0
	switch seed % 4 {
	case 0:
		points := noisePoints(n, 4, seed)
		w = mapped(w, func(a, b int, _ float64) (weight float64) {
			for c, x := range points.Row(a) {
				weight -= (x - points.At(b, c)) * (x - points.At(b, c)) / 2
			}
			return weight
		})
		j.w, j.opts.Input, j.opts.AssignAll = points, sdpcluster.KMeansPoints, true
	case 1:
		j.opts.Objective = sdpcluster.Normalized
	case 2:
		for i := range n {
			j.opts.Masses = append(j.opts.Masses, 1+rng.Float64())
			w.Set(i, i, w.At(i, i)+3)
		}
	}
	if seed%3 != 0 {
		j.opts = withLimits(j.opts, n, j.k, seed)
	}
	return j, w
}

func TestKilledShardedAndMergedAgainstExhaustiveSearch(t *testing.T) {
	trials := testenv.BySize(6, 33, 240)
	var unfinished, shared int
	for seed := range uint64(trials) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			j, w := drawJob(seed)
			saved, err := j.killed(t, 1+int(seed%11))
			if err != nil {
				require.ErrorAs(t, err, new(*sdpcluster.InfeasibleError))
				return
			}
			if j.verify(t, saved).Verdict != sdpcluster.Optimal {
				unfinished++
			}
			// Many shards force splits even where one branch would do.
			count, parts := []int{2, 2, 5}[seed/3%3], []*sdpcluster.ProofTree{}
			for index := range count {
				part := j.run(t, asShard(index, count, 0), saved)
				require.Contains(t, []sdpcluster.Status{sdpcluster.Proved, sdpcluster.ShardDone}, part.Status)
				if parts = append(parts, part.ProofTree); index == 0 && part.Status == sdpcluster.ShardDone {
					shared++
				}
			}
			merged, through := j.merge(t, parts...), j.run(t, nil)
			truth := exhaustive.SolveWithin(w, merged.Masses, j.k, j.opts.AssignAll, limitsOf(j.opts))
			require.Equal(t, sdpcluster.Proved, merged.Status)
			require.Equal(t, sdpcluster.Optimal, merged.Verdict)
			require.Equal(t, sdpcluster.Optimal, j.verify(t, merged.ProofTree).Verdict)
			require.InEpsilon(t, truth.Best, exhaustive.Value(w, merged.Masses, merged.Labels), 1e-7)
			require.InEpsilon(t, through.Value, merged.Value, 1e-7)
		})
	}
	t.Logf("%d were killed unfinished, and %d needed more than one shard", unfinished, shared)
	if !testing.Short() {
		assert.Greater(t, unfinished, trials/4)
		assert.Greater(t, shared, trials/40)
	}
}

func TestShardsShareTheWork(t *testing.T) {
	if testing.Short() {
		t.Skip("skipping: it takes many branches")
	}
	j := noiseJob(32)
	start := j.run(t, within(j.run(t, nil).Relaxation.Iterations/4))
	require.Equal(t, sdpcluster.IterationLimit, start.Status)
	require.Greater(t, j.verify(t, start.ProofTree).Leaves, 2)

	whole := j.run(t, func(o *sdpcluster.Options) {
		o.Method = sdpcluster.Auto
		o.Progress = func(p sdpcluster.Progress) {
			assert.NotContains(t, []sdpcluster.Phase{sdpcluster.Searching, sdpcluster.Iterating}, p.Phase)
		}
	}, start.ProofTree)
	require.Equal(t, sdpcluster.Optimal, whole.Verdict)
	var parts []*sdpcluster.ProofTree
	for index := range 3 {
		part := j.run(t, asShard(index, 3, 0), start.ProofTree)
		assert.Equal(t, sdpcluster.ShardDone, part.Status)
		assert.Equal(t, sdpcluster.Bounded, part.Verdict)
		assert.Less(t, part.Relaxation.Iterations, whole.Relaxation.Iterations)
		threaded := j.run(t, func(o *sdpcluster.Options) { asShard(index, 3, 0)(o); o.Threads = 3 }, start.ProofTree)
		assert.Equal(t, part, threaded)
		parts = append(parts, part.ProofTree)
	}
	assert.Equal(t, sdpcluster.Bounded, j.merge(t, parts[1:]...).Verdict)
	merged := j.merge(t, parts...)
	assert.Equal(t, sdpcluster.Optimal, merged.Verdict)
	assert.Equal(t, sdpcluster.ResumedBound, merged.Proof)
	assert.InEpsilon(t, whole.Value, merged.Value, 1e-7)
}

func TestAMergeOfUnrelatedRunsIsNeverWorse(t *testing.T) {
	testenv.SkipUnlessLong(t)
	j := noiseJob(30)
	coarse := j.run(t, quickly).ProofTree
	parts := []*sdpcluster.ProofTree{coarse, j.run(t, within(100)).ProofTree, j.run(t, within(900)).ProofTree}
	for count := 2; count < 5; count++ {
		parts = append(parts, j.run(t, asShard(1, count, 200*count), coarse).ProofTree)
	}
	for _, a := range parts {
		for _, b := range parts {
			j.merge(t, a, b)
		}
		assert.Equal(t, bytesOf(t, a), bytesOf(t, j.merge(t, a, a).ProofTree), "a merge with itself changes nothing")
	}
	assert.Equal(t, sdpcluster.Optimal, j.run(t, nil, parts...).Verdict)
}

func TestCheckpointsHoldAndChangeNothing(t *testing.T) {
	j := noiseJob(24)
	if testing.Short() {
		j = noiseJob(10)
	}
	var bounds []float64
	saving := j.run(t, func(o *sdpcluster.Options) {
		o.CheckpointInterval = time.Nanosecond
		o.Checkpoint = func(proof *sdpcluster.ProofTree) { bounds = append(bounds, j.verify(t, proof).Bound) }
	})
	assert.Equal(t, j.run(t, nil), saving)
	require.NotEmpty(t, bounds)
	assert.Greater(t, bounds[0], bounds[len(bounds)-1])
	j.run(t, func(o *sdpcluster.Options) {
		o.CheckpointInterval, o.Checkpoint = time.Hour, func(*sdpcluster.ProofTree) { t.Error("a checkpoint came early") }
	})
}

func TestResumingWithNoTimeLosesNothing(t *testing.T) {
	j := noiseJob(16)
	start := j.run(t, within(20))
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	j.opts.Resume = []*sdpcluster.ProofTree{start.ProofTree}
	res, err := sdpcluster.Cluster(ctx, j.w, j.k, j.opts)
	require.NoError(t, err)
	assert.Equal(t, sdpcluster.Canceled, res.Status)
	assert.Equal(t, bytesOf(t, start.ProofTree), bytesOf(t, res.ProofTree))

	poor := slices.Repeat([]int{0, 1, 2, 3}, 4)
	res, err = sdpcluster.Certify(ctx, j.w, poor, j.opts)
	require.NoError(t, err)
	assert.Equal(t, start.Labels, res.Better.Labels)
}

func TestResumingTrustsNoClaim(t *testing.T) {
	j := noiseJob(16)
	start := j.run(t, within(20))
	loose := altered(t, start.ProofTree, func(p *verify.Proof) { p.Bound *= 2 })
	assert.InEpsilon(t, start.Bound, j.run(t, quickly, loose).Bound, 1e-9)

	// Another release may take another constant off the diagonal.
	shifted := altered(t, start.ProofTree, func(p *verify.Proof) {
		p.Shift, p.Bound = 2, p.Bound-2*float64(p.K)+1e-9
		leaf := p.Tree[0].Leaf
		if leaf.Kind == verify.LP {
			leaf.Tau -= 2
			return
		}
		for i := range leaf.Y {
			leaf.R[i*(i+1)/2+i] -= 2
		}
	})
	res := j.run(t, quickly, shifted)
	assert.InEpsilon(t, start.Bound, res.Bound, 1e-9)
	assert.InEpsilon(t, start.Bound, j.verify(t, res.ProofTree).Bound, 1e-9)

	split := func(i, j int32) verify.Branch { return verify.Branch{Split: true, I: i, J: j} }
	under := func(splits ...verify.Branch) func(*verify.Proof) {
		return func(p *verify.Proof) {
			splits[0].Leaf = p.Tree[0].Leaf
			p.Tree = append(splits, make([]verify.Branch, len(splits)+1)...)
		}
	}
	for reason, changes := range map[string][]func(*verify.Proof){
		"above the claimed": {func(p *verify.Proof) { p.Bound = start.Value }},
		"leaves a gap":      {func(p *verify.Proof) { p.Optimal = true }},
		"have settled":      {under(split(0, 0)), under(split(0, 1), split(1, 0)), under(split(0, verify.None), split(0, verify.None))},
	} {
		for _, change := range changes {
			j.opts.Resume = []*sdpcluster.ProofTree{start.ProofTree, altered(t, start.ProofTree, change)}
			_, err := sdpcluster.Cluster(t.Context(), j.w, j.k, j.opts)
			var refused *sdpcluster.ResumeError
			require.ErrorAs(t, err, &refused)
			assert.Equal(t, 1, refused.Index)
			assert.ErrorContains(t, err, reason)
		}
	}
}

func TestResumingRefusesAnotherProblem(t *testing.T) {
	base := job{triangles(7), 2, sdpcluster.Options{KeepProof: true, Links: []sdpcluster.Link{{A: 0, B: 3, Apart: true}}}}
	base.opts.Resume = []*sdpcluster.ProofTree{base.run(t, nil).ProofTree}
	for reason, change := range map[string]func(*job){
		"its k is 2, not 3":                        func(j *job) { j.k = 3 },
		"its objective is density, not normalized": func(j *job) { j.opts.Objective = sdpcluster.Normalized },
		"its input is weights, not kmeans_points":  func(j *job) { j.opts.Input = sdpcluster.KMeansPoints },
		"its masses":                      func(j *job) { j.opts.Masses = slices.Repeat([]float64{2}, 7) },
		"it lets nodes stay unassigned":   func(j *job) { j.opts.AssignAll = true },
		"its minimum size is none, not 2": func(j *job) { j.opts.MinSize = 2 },
		"its maximum size is none, not 4": func(j *job) { j.opts.MaxSize = 4 },
		"it has 1, and 0 are given":       func(j *job) { j.opts.Links = nil },
		"entry (2, 3) is 1, but 0":        func(j *job) { j.w = triangles(7, [3]float64{2, 3, 1}) },
		"the matrix is 6×6":               func(j *job) { j.w = triangles(6) },
		"the proof is empty":              func(j *job) { j.opts.Resume = []*sdpcluster.ProofTree{nil} },
		"ADMM solves":                     func(j *job) { j.opts.Method, j.opts.Links = sdpcluster.ADMM, nil },
		"KeepDual gives":                  func(j *job) { j.opts.KeepDual, j.opts.Links = true, nil },
		"no shard 2 of 2":                 func(j *job) { asShard(2, 2, 0)(&j.opts) },
		"it needs Resume":                 func(j *job) { asShard(0, 2, 0)(&j.opts); j.opts.Resume = nil },
		"needs KeepProof":                 func(j *job) { j.opts.KeepProof, j.opts.Checkpoint = false, func(*sdpcluster.ProofTree) {} },
	} {
		j := base
		change(&j)
		_, err := sdpcluster.Cluster(t.Context(), j.w, j.k, j.opts)
		assert.ErrorContains(t, err, reason)
	}
	_, _, err := sdpcluster.ChooseK(t.Context(), base.w, base.opts)
	assert.ErrorContains(t, err, "one k")
}

// Ties, zeros and weights of every size, with no structure for the shards to share.
func TestResumingEveryTinyProblem(t *testing.T) {
	trials := testenv.BySize(10, 60, 600)
	for seed := range uint64(trials) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			w, k, opts := tinyProblem(seed)
			if n, _ := w.Dims(); seed%2 == 0 {
				opts = withLimits(opts, n, k, seed)
			}
			opts.Method, opts.MaxIter, opts.MaxMemory, opts.KeepDual, opts.KeepProof = sdpcluster.Exact, 0, 0, false, true
			j := job{w, k, opts}
			saved, err := j.killed(t, 1+int(seed%5))
			if err != nil {
				require.ErrorAs(t, err, new(*sdpcluster.InfeasibleError))
				return
			}
			res := j.run(t, nil, j.run(t, asShard(0, 2, 0), saved).ProofTree, j.run(t, asShard(1, 2, 0), saved).ProofTree)
			checkResult(t, w, k, opts, res)
			truth := exhaustive.SolveWithin(w, res.Masses, k, opts.AssignAll, limitsOf(opts))
			rounding := 1e-14 * exhaustive.Value(mapped(w, func(_, _ int, x float64) float64 { return math.Abs(x) }), res.Masses, truth.Labels)
			require.Equal(t, sdpcluster.Optimal, res.Verdict)
			require.GreaterOrEqual(t, min(res.Bound, j.verify(t, res.ProofTree).Bound), truth.Best-rounding)
			require.GreaterOrEqual(t, res.Value, truth.Best-1e-7*math.Abs(truth.Best)-rounding)
		})
	}
}
