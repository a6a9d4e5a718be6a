// Package hugepage allocates large arrays on huge pages where the system has them,
// and with regard to the program's memory limit.
//
// Go's runtime does not ask for huge pages, and many Linux systems give them
// only on request. Without them, touching a fresh array costs a page fault for
// every 4 KiB, and random access to it misses the TLB.
package hugepage

import (
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"unsafe"
)

// smallest is the size from which an array is worth a huge page or two.
const smallest = 2 << 20

// Huge pages keep tens of megabytes resident that the runtime counts as returned.
// A memory limit below this has no room for those.
const leastLimit = 1 << 30

// Make returns make([]T, n).
func Make[T any](n int) []T {
	size := uintptr(n) * unsafe.Sizeof(*new(T))
	if size < smallest {
		return make([]T, n)
	}
	limit := debug.SetMemoryLimit(-1)
	makeRoom(uint64(size), uint64(limit))
	array := make([]T, n)
	if limit >= leastLimit {
		advise(unsafe.Slice((*byte)(unsafe.Pointer(&array[0])), size))
	}
	return array
}

// makeRoom collects garbage before an array takes the heap well past the program's memory limit. The runtime would do so only after.
func makeRoom(size, limit uint64) {
	const share = 32
	if size < limit/share {
		return
	}
	heap := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
	if metrics.Read(heap); heap[0].Value.Uint64()+size > limit {
		runtime.GC()
	}
}

// Clone returns a copy of xs with room for capacity elements.
func Clone[T any](xs []T, capacity int) []T { return append(Make[T](capacity)[:0], xs...) }
