package hugepage

import (
	"os"
	"syscall"
	"unsafe"
)

func advise(memory []byte) {
	toBoundary := -uintptr(unsafe.Pointer(&memory[0])) % uintptr(os.Getpagesize())
	// This is only a hint: if the kernel refuses it, the pages stay small.
	_ = syscall.Madvise(memory[toBoundary:], syscall.MADV_HUGEPAGE)
}
