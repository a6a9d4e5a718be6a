package bytesize

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestFormat(t *testing.T) {
	for bytes, want := range map[float64]string{
		0: "0 bytes", 1000: "1000 bytes", 1536: "1.5 KiB", 8e6: "7.63 MiB", 8 << 30: "8 GiB", 1 << 62: "4 EiB",
	} {
		assert.Equal(t, want, Format(bytes))
	}
}

func TestParse(t *testing.T) {
	for text, want := range map[string]int64{
		"1000": 1000, "1e6": 1e6, "12B": 12, "2k": 2048, "1.5 GiB": 3 << 29, "500MB": 500e6, "8gi": 8 << 30,
	} {
		got, err := Parse(text)
		assert.NoError(t, err, text)
		assert.Equal(t, want, got, text)
	}
	for _, text := range []string{"", "GiB", "0", "-1G", "1X", "1GG", "1IB", "NaN", "Inf", "1e30"} {
		_, err := Parse(text)
		assert.Error(t, err, text)
	}
}
