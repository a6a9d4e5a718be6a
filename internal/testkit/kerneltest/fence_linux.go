package kerneltest

import (
	"os"
	"syscall"
	"testing"
	"unsafe"

	"github.com/stretchr/testify/require"
)

// fenced returns n values, a whole number of pages, after which any access faults.
func fenced(t testing.TB, n int) []float64 {
	memory, err := syscall.Mmap(-1, 0, 8*n+os.Getpagesize(), syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_ANON|syscall.MAP_PRIVATE)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, syscall.Munmap(memory)) })
	require.NoError(t, syscall.Mprotect(memory[8*n:], syscall.PROT_NONE))
	return unsafe.Slice((*float64)(unsafe.Pointer(&memory[0])), n)
}
