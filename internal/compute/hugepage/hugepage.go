// Package hugepage allocates large arrays on huge pages where the system has them.
//
// Go's runtime does not ask for huge pages, and many Linux systems give them
// only on request. Without them, touching a fresh array costs a page fault for
// every 4 KiB, and random access to it misses the TLB.
package hugepage

import "unsafe"

// smallest is the size from which an array is worth a huge page or two.
const smallest = 2 << 20

// Make returns make([]T, n).
func Make[T any](n int) []T {
	array := make([]T, n)
	if size := uintptr(n) * unsafe.Sizeof(*new(T)); size >= smallest {
		advise(unsafe.Slice((*byte)(unsafe.Pointer(&array[0])), size))
	}
	return array
}

// Clone returns a copy of xs with room for capacity elements.
func Clone[T any](xs []T, capacity int) []T { return append(Make[T](capacity)[:0], xs...) }
