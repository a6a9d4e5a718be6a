package graphio

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestEveryFormatHasAWholeRow(t *testing.T) {
	for format := DetectFormat + 1; int(format) < len(formats); format++ {
		spec := formats[format]
		require.NotEmpty(t, spec.name, "format %d", format)
		var named Format
		require.NoError(t, named.Set(spec.name))
		assert.Equal(t, format, named, "%s names two formats", spec.name)
		assert.NotNil(t, spec.read, spec.name)
		assert.Equal(t, spec.readArray == nil, spec.noun == "", "%s needs a reader of arrays and a noun, or neither", spec.name)
	}
}
