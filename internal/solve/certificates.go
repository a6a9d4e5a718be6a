package solve

import (
	"context"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/bounds"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/internal/search/centroid"
)

// A certifier has the stages that try to prove the best clustering of a ratio without iterating.
type certifier struct {
	*run
	settings bounds.Settings
	// certificates are tried, cheapest first, on each new best clustering. The last such is tried.
	certificates []stage
	tried        []int32
	// refuted is set once it is known that the best clustering has no certificate.
	refuted bool
	// prover is nil until the weights are listed.
	prover *bounds.Prover
}

// start lists the weights, and takes the bound that needs one pass over them.
func (c *certifier) start(context.Context) error {
	newProver := func() *bounds.Prover { return bounds.New(c.src.Problem, c.settings, c.pool, c.ws) }
	c.prover = newProver()
	c.noise, c.coarsest = c.prover.Noise(), func() bounds.Bound { return newProver().RowSums() }
	c.tighten(c.prover.RowSums())
	return nil
}

// release drops the prover's n×n arrays, to make room for a solver's.
func (c *certifier) release(context.Context) error {
	if c.prover != nil {
		c.prover.Release()
	}
	return nil
}

// finish drops the prover, and leaves the run its risk.
func (c *certifier) finish() {
	if c.prover != nil {
		c.risk, c.prover = c.prover.Risk(), nil
	}
}

// prove tries the certificates on a new best clustering, until one shows it unique.
func (c *certifier) prove(ctx context.Context) error {
	if slices.Equal(c.tried, c.best.Labels) || !c.mayCertify(ctx) {
		return nil
	}
	c.tried = c.best.Labels
	c.report(Proving)
	for _, certificate := range c.certificates {
		if err := when(c.mayCertify, certificate)(ctx); err != nil {
			return err
		}
	}
	return nil
}

func (c *certifier) mayCertify(ctx context.Context) bool { return !c.bound.Unique && hasTime(ctx) }

func (c *certifier) isUnrefuted(context.Context) bool { return !c.refuted }

// proveByBlocks needs only each cluster's own block of the weights.
func (c *certifier) proveByBlocks(ctx context.Context) error {
	if c.report(Proving); c.mayCertify(ctx) {
		c.tighten(c.prover.Blocks(ctx, c.best.Labels))
	}
	return nil
}

// proveByLanczos needs no n×n array.
func (c *certifier) proveByLanczos(ctx context.Context) error {
	c.tighten(c.prover.Lanczos(ctx, c.best.Labels, c.best.Value))
	return nil
}

// proveDensely returns the stage of the n×n certificates, which refines them at most so often.
func (c *certifier) proveDensely(refinements int) stage {
	return func(ctx context.Context) error {
		c.certify(c.prover.Dense(ctx, c.best.Labels, refinements))
		return nil
	}
}

// certify takes the outcome of an n×n certificate.
func (c *certifier) certify(b bounds.Bound) {
	c.refuted = b.Refuted
	c.tighten(b)
}

// proveBySeparation tries the certificate for clusters that lie well apart. Where that fails, it
// still finds whether any other may hold. A saved proof has no form for it, so it then finds only that.
func (c *certifier) proveBySeparation(ctx context.Context) error {
	if c.refuted = true; c.src.K == 1 || !c.mayCertify(ctx) {
		return nil
	}
	items := c.src.Items()
	s := centroid.Separate(ctx, items, c.best.Labels, c.src.K, c.pool)
	if c.refuted = s == nil; c.refuted || items.Sparse != nil {
		return nil
	}
	proves := func(tops []float64) bool {
		if c.set.Claim == nil && s.Proves(tops) {
			c.tighten(bounds.Bound{Kind: bounds.Additive, Value: c.best.Value, Unique: true})
		}
		return c.bound.Unique
	}
	if proves(s.Squares) {
		return nil
	}
	clusters, tops, known := graph.GroupBy(c.best.Labels, c.src.K), slices.Clone(s.Squares), make([]float64, c.src.K)
	for q := 0; q < c.src.K && ctx.Err() == nil; q++ {
		scatter, err := scatterOf(ctx, items.Part(clusters.Members(q)), 1, c.set)
		if err != nil {
			return err
		}
		if top, ok := scatter.Top(); ok {
			tops[q] = min(top, tops[q])
			known[q] = tops[q]
		}
	}
	c.refuted = !proves(tops) && !s.Admits(known)
	return nil
}

// canList lists the weights between the points, unless time runs out. Uniqueness alone is worth that only on few.
func (c *certifier) canList(ctx context.Context) bool {
	return c.mayCertify(ctx) && (!c.done() || c.src.Len() <= cuttingNodes) && c.src.List(ctx)
}
