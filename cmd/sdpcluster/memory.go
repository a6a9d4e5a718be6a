package main

import (
	"cmp"
	"errors"
	"fmt"
	"runtime/debug"

	"github.com/sdpcluster/sdpcluster"
	"github.com/sdpcluster/sdpcluster/internal/bytesize"
	"github.com/sdpcluster/sdpcluster/internal/compute/parallel"
)

// A memoryBudget divides -max-memory, which bounds the process, between the inputs that the
// command holds and its calls to the library, whose limits are for what they need beside those.
type memoryBudget struct{ limit, held int64 }

func (m *memoryBudget) define(f *flagSet) {
	m.limit, f.memory = cmp.Or(f.defaultMemory, bytesize.DefaultLimit), m
	f.add("max-memory SIZE", "most memory to use (default 8GiB, or 3/4 of a lower\nlimit of the container or the Slurm job)", size(&m.limit))
}

// left returns the limit for a call to the library, which takes 0 for its default.
func (m memoryBudget) left() int64 { return max(m.limit-m.held, 1) }

// beside returns the budget once so many more bytes are held.
func (m memoryBudget) beside(bytes int64) memoryBudget { return memoryBudget{m.limit, m.held + bytes} }

// threads lowers a count of threads until their buffers, which the library's limit leaves out, are a small share.
func (m memoryBudget) threads(wanted int) int {
	const limitPerThread = 32 << 20
	return int(min(int64(parallel.Threads(wanted)), max(m.limit/limitPerThread, 2)))
}

// explain puts a lack of memory in terms of the whole process, and names the flag.
func (m memoryBudget) explain(err error) error {
	if tooLarge, ok := errors.AsType[*sdpcluster.MemoryError](err); ok {
		return fmt.Errorf("%w; -max-memory sets the limit", &sdpcluster.MemoryError{
			Work: tooLarge.Work, Need: tooLarge.Need + max(m.limit-tooLarge.Limit, m.held), Limit: m.limit,
		})
	}
	if errors.Is(err, bytesize.ErrOverLimit) {
		return fmt.Errorf("%w; -max-memory sets the limit, less what the input takes", err)
	}
	return err
}

// collectWithin keeps garbage from doubling the memory that the process holds, unless
// GOMEMLIMIT is lower still. A library must leave that to its program.
func collectWithin(limit int64) {
	const least = 32 << 20  // below which the collector would hardly pause
	const program = 8 << 20 // whose code is resident, but not counted by the runtime
	debug.SetMemoryLimit(min(max(limit-program, least), debug.SetMemoryLimit(-1)))
}
