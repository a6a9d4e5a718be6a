package kernel_test

import (
	"testing"

	"github.com/sdpcluster/sdpcluster/internal/testkit/kerneltest"
)

func TestEverySetMatchesThePortableOne(t *testing.T) {
	const sizes = 75
	rig, seeds := kerneltest.NewRig(t), 3*sizes
	if testing.Short() {
		seeds = sizes
	}
	for _, name := range kerneltest.Names() {
		for seed := range seeds {
			rig.Compare(t, name, uint64(seed), seed%sizes)
		}
	}
}
