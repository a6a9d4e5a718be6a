// Package parallel runs the parts of a task on a few goroutines, cheaply
// enough for tasks that last a microsecond.
package parallel

import (
	"runtime"
	"sync/atomic"
	"time"
)

const (
	// maxThreads keeps per-worker scratch bounded whatever a caller asks for.
	maxThreads = 256
	// patience is how long a goroutine spins before it gives up its core.
	// Waking a sleeping thread costs about this much.
	patience = 200 * time.Microsecond
	// spinsPerYield is the number of polls between calls of the scheduler.
	spinsPerYield = 1 << 13
)

// A Task is work split into independent parts.
type Task interface {
	// Run does one part. worker is below the pool's thread count, and no two
	// parts run at once with the same worker, so it can index scratch space.
	// Which worker gets which part varies: results must not depend on it.
	Run(part, worker int)
}

// A Pool runs tasks on the calling goroutine and up to Threads()-1 helpers.
// Helpers start on demand and exit when idle, so a Pool needs no closing.
// One goroutine uses a Pool at a time, and a task must not call its own Pool.
type Pool struct {
	helpers []helper
	wake    chan struct{}
	// Alone makes Do use the calling goroutine only, while the cores have other work.
	Alone bool
	_     [64]byte // keeps the contended words below off the lines above

	task      Task
	unclaimed atomic.Uint64 // the parts [low 32 bits, high 32 bits)
	pending   atomic.Int32  // parts not yet finished
	parked    atomic.Bool   // the caller is blocked on wake
	_         [64]byte
}

type helper struct {
	alive atomic.Bool
	main  func() // built once, so that starting a helper allocates nothing
}

// Threads returns the number of threads that a request for threads yields:
// GOMAXPROCS for zero or less, and never more than 256.
func Threads(threads int) int {
	if threads <= 0 {
		threads = runtime.GOMAXPROCS(0)
	}
	return min(threads, maxThreads)
}

// NewPool returns a pool of Threads(threads) threads.
func NewPool(threads int) *Pool {
	p := &Pool{helpers: make([]helper, Threads(threads)-1), wake: make(chan struct{}, 1)}
	for i := range p.helpers {
		p.helpers[i].main = func() { p.serve(i + 1) }
	}
	return p
}

// Threads returns the number of workers, the caller included.
func (p *Pool) Threads() int { return len(p.helpers) + 1 }

// Do runs parts 0 to parts-1 of t and returns when all have finished.
// It allocates nothing.
func (p *Pool) Do(parts int, t Task) {
	if parts <= 1 || len(p.helpers) == 0 || p.Alone {
		for part := range parts {
			t.Run(part, 0)
		}
		return
	}
	p.task = t
	p.pending.Store(int32(parts))
	p.unclaimed.Store(uint64(parts) << 32)
	for i := range min(len(p.helpers), parts-1) {
		if h := &p.helpers[i]; !h.alive.Load() && !h.alive.Swap(true) {
			go h.main()
		}
	}
	p.work(0)
	p.wait()
	p.task = nil
}

// For is Do for a function. A closure passed to it is allocated on the heap.
func (p *Pool) For(parts int, f func(part, worker int)) { p.Do(parts, funcTask(f)) }

type funcTask func(part, worker int)

func (f funcTask) Run(part, worker int) { f(part, worker) }

// claim takes one part. Even workers take from the front and odd ones from the
// back, so a repeated task tends to find its data in the same core's cache.
func (p *Pool) claim(worker int) (part int, ok bool) {
	for {
		span := p.unclaimed.Load()
		low, high := uint32(span), uint32(span>>32)
		if low == high {
			return 0, false
		}
		taken, rest := low, span+1
		if worker%2 == 1 {
			taken, rest = high-1, span-1<<32
		}
		if p.unclaimed.CompareAndSwap(span, rest) {
			return int(taken), true
		}
	}
}

// work runs parts until none is left to claim, and reports whether it ran any.
func (p *Pool) work(worker int) bool {
	var finished int32
	for part, ok := p.claim(worker); ok; part, ok = p.claim(worker) {
		p.task.Run(part, worker)
		finished++
	}
	if finished == 0 {
		return false
	}
	if p.pending.Add(-finished) == 0 && p.parked.Load() && p.parked.Swap(false) {
		p.wake <- struct{}{}
	}
	return true
}

// serve is a helper's life. A task published just as it leaves loses only its
// help: the caller runs whatever nobody else claims.
func (p *Pool) serve(worker int) {
	var idle spinner
	for idle.spin() {
		if p.work(worker) {
			idle = spinner{}
		}
	}
	p.helpers[worker-1].alive.Store(false)
}

// wait returns once every part has finished.
func (p *Pool) wait() {
	var idle spinner
	for p.pending.Load() != 0 {
		if idle.spin() {
			continue
		}
		p.parked.Store(true)
		// Whoever clears parked decides: if a helper did, it also sends.
		if p.pending.Load() != 0 || !p.parked.Swap(false) {
			<-p.wake
		}
	}
}

// A spinner paces a polling loop.
type spinner struct {
	polls int
	since time.Time
}

// spin reports whether polling is still worthwhile. It yields now and then, so
// that it cannot starve the goroutine it waits for.
func (s *spinner) spin() bool {
	if s.polls++; s.polls%spinsPerYield != 0 {
		return true
	}
	if s.polls == spinsPerYield {
		s.since = time.Now()
	}
	runtime.Gosched()
	return time.Since(s.since) < patience
}
