package embedding

import (
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
)

// This shows that a run with a set turned off really is one.
func TestDisabledSetsAreNotUsed(t *testing.T) {
	sets := slices.Collect(kernel.EachSet())
	t.Log("kernel sets that can be tested here:", sets)
	assert.Equal(t, sets[len(sets)-1], kernel.Active())
	for name := range strings.SplitSeq(os.Getenv("SDPCLUSTER_DISABLE"), ",") {
		assert.NotContains(t, sets, name)
	}
}
