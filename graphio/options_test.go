package graphio_test

import (
	"flag"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/sdpcluster/sdpcluster/graphio"
)

func TestOptionsAreFlagValues(t *testing.T) {
	var got graphio.Options
	for name, value := range map[string]flag.Value{
		"metis": &got.Format, "strict": &got.Symmetrize, "space": &got.Separator, "no": &got.Header, "comma": &got.Decimal,
	} {
		assert.NoError(t, value.Set(name))
		assert.ErrorContains(t, value.Set("unheard of"), name)
		assert.Equal(t, name, value.String())
	}
	assert.Equal(t, graphio.Options{
		Format: graphio.METIS, Symmetrize: graphio.SymmetrizeStrict, Separator: graphio.Space, Header: graphio.NoHeader, Decimal: graphio.DecimalComma,
	}, got)
	assert.Equal(t, "invalid(-1)", graphio.Format(-1).String())
}
