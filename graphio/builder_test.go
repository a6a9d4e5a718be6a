package graphio_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/graphio"
)

func ExampleBuilder() {
	var b graphio.Builder
	b.AddEdge("salt", "pepper", 2)
	g, err := b.Graph(context.Background(), graphio.Options{})
	fmt.Println(g.Names, g.Weights.At(1, 0), err)
	// Output: [salt pepper] 2 <nil>
}

func TestBuilderMergesAsFilesDo(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	var b graphio.Builder
	file := "source,target,weight\n"
	for _, opts := range []graphio.Options{{}, {Symmetrize: graphio.SymmetrizeSum, KeepLoops: true}, {Symmetrize: graphio.SymmetrizeMean}} {
		for range 20 {
			from, to, weight := string('a'+rng.Int32N(6)), string('a'+rng.Int32N(6)), rng.IntN(5)-1
			b.AddEdge(from, to, float64(weight))
			file += fmt.Sprintf("%s,%s,%d\n", from, to, weight)
		}
		want, err := graphio.Read(t.Context(), strings.NewReader(file), opts)
		require.NoError(t, err)
		got, err := b.Graph(t.Context(), opts)
		require.NoError(t, err)
		assert.Equal(t, want, got)
	}
}

func TestBuilderChecksItsInput(t *testing.T) {
	var b graphio.Builder
	_, err := b.Graph(t.Context(), graphio.Options{})
	assert.ErrorContains(t, err, "the graph is empty")

	b.AddNode("alone")
	g, err := b.Graph(t.Context(), graphio.Options{})
	require.NoError(t, err)
	assert.Equal(t, []string{"alone"}, g.Names)

	b.AddEdge("a", "b", math.NaN())
	_, err = b.Graph(t.Context(), graphio.Options{})
	assert.ErrorContains(t, err, `"a" → "b" is NaN`)

	b.AddNode("")
	_, err = b.Graph(t.Context(), graphio.Options{})
	assert.ErrorContains(t, err, "empty name")
}
