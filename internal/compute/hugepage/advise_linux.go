package hugepage

import (
	"syscall"
	"unsafe"
)

const pageBytes = 2 << 20

// advise widens the range to whole huge pages, or its two ends would stay on
// small ones. The advice changes nothing that the neighbours can see.
func advise(memory []byte) {
	start := uintptr(unsafe.Pointer(&memory[0]))
	end := start + uintptr(len(memory))
	start, end = start&^(pageBytes-1), (end+pageBytes-1)&^(pageBytes-1)
	// This is only a hint: if the kernel refuses it, the pages stay small.
	_, _, _ = syscall.Syscall(syscall.SYS_MADVISE, start, end-start, syscall.MADV_HUGEPAGE)
}
