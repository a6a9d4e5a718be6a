//go:build !purego

package kernel

func cpuid(leaf, subleaf uint32) (eax, ebx, ecx, edx uint32)
func xgetbv() (eax uint32)

// supported returns the sets that the processor has, and whose registers the
// operating system saves.
func supported() []*set {
	const (
		fmaXsaveAVX = 1<<12 | 1<<27 | 1<<28 // leaf 1, ECX
		avx2        = 1 << 5                // leaf 7, EBX
		avx512F     = 1 << 16               // leaf 7, EBX
		ymmState    = 0x06                  // XCR0
		zmmState    = 0xe6                  // XCR0
	)
	lastLeaf, _, _, _ := cpuid(0, 0)
	_, _, basic, _ := cpuid(1, 0)
	if lastLeaf < 7 || basic&fmaXsaveAVX != fmaXsaveAVX {
		return nil
	}
	_, extended, _, _ := cpuid(7, 0)
	saved := xgetbv()
	switch {
	case extended&avx2 == 0 || saved&ymmState != ymmState:
		return nil
	case extended&avx512F == 0 || saved&zmmState != zmmState:
		return []*set{&avx2Set}
	}
	return []*set{&avx2Set, &avx512Set}
}
