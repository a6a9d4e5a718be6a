package solve

import (
	"context"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/bounds"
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
