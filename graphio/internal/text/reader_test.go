package text_test

import (
	"bufio"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/graphio/internal/text"
)

func TestSkippedLinesCountAsRead(t *testing.T) {
	r := text.NewReader(bufio.NewReader(strings.NewReader("a b\r\nZo\xeb c\r\nlast")), 1<<30)
	head, whole := r.Head()
	require.True(t, whole)
	assert.Equal(t, "a b\nZoë c\nlast", string(head))
	assert.Equal(t, "Zoë", r.LegacyWord())

	r.SkipLine(len("a b\n"))
	assert.Equal(t, "Zoë c\nlast", string(r.Buffered()))
	line, ok := r.Next()
	require.True(t, ok)
	assert.Equal(t, "Zoë c", string(line))
	assert.EqualError(t, r.Errorf("wrong"), "line 2: wrong")
	assert.NoError(t, r.Err())
}
