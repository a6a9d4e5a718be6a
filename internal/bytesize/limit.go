package bytesize

import (
	"cmp"
	"errors"
	"fmt"
	"math"
)

// DefaultLimit is the memory limit that a limit of zero stands for.
const DefaultLimit int64 = 8 << 30

// ErrOverLimit is in the error for work that does not fit.
var ErrOverLimit = errors.New("over the memory limit")

// Check returns an error that names the work if it needs more bytes than the
// limit, or than this platform can address.
func Check(work string, need float64, limit int64) error {
	if limit < 0 {
		return fmt.Errorf("the memory limit is %d; it cannot be negative", limit)
	}
	if room := float64(min(cmp.Or(limit, DefaultLimit), math.MaxInt)); need > room {
		return fmt.Errorf("%s needs about %s, %w of %s", work, Format(need), ErrOverLimit, Format(room))
	}
	return nil
}
