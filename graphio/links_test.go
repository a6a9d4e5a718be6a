package graphio_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/graphio"
)

func TestLinks(t *testing.T) {
	names := []string{"a", "b", "c d", "=e"}
	want := []graphio.Link{{A: 0, B: 1, Kind: graphio.Together}, {A: 3, B: 2, Kind: graphio.Apart}}
	for name, text := range map[string]string{
		"plain":                "a,b,together\n=e,c d,apart\n",
		"header":               "first,second,what\na,b,together\n=e,c d,apart\n",
		"header of node names": "a,b,kind\na,b,together\n=e,c d,apart\n",
		"Excel":                "\ufeffOur rules;;\r\nfrom;to;link\r\na;b;Together\r\n;;\r\n'=e;c d; APART\r\n",
		"word between":         "# rules\na together b\n=e apart \"c d\"\n",
		"word first":           "must-link\ta\tb\ncannot_link\t=e\tc d\n",
		"pandas":               ",u,v,kind\n0,a,b,together\n1,=e,c d,apart\n",
		"a node with itself":   "a,a,together\na,b,together\n=e,c d,apart\n",
	} {
		got, err := graphio.ReadLinks(t.Context(), strings.NewReader(text), names, defaults)
		require.NoError(t, err, name)
		assert.Equal(t, want, got.Pairs, name)
	}
	for text, want := range map[string]string{
		"x,y,together\na,b,apart\n": `line 1: the graph has no node "x"`,
		"a,b,apart\na,B,apart\n":    `line 2: the graph has no node "B": compare "B" and "b"`,
		"a,b,togther\na,=e,apart\n": `line 1: expected "together" or "apart", found "togther"`,
		"a,b,apart\na,b\n":          `line 2: expected two nodes and "together" or "apart", found "a b"`,
		"x,y,z\n":                   `line 1: expected "together" or "apart"`,
		"a,a,apart\n":               `line 1: the node "a" cannot be apart from itself`,
	} {
		_, err := graphio.ReadLinks(t.Context(), strings.NewReader(text), names, defaults)
		assert.ErrorContains(t, err, want, text)
	}
}
