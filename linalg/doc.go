// Package linalg provides dense and symmetric sparse matrices, and the products
// and factorisation that an eigensolver or a semidefinite solver needs.
//
// [DenseFromRows], [DenseFrom] and [SparseFrom] copy the matrices that a program already holds.
//
// [Mul] is the one-line product. The methods of a [Workspace] offer the general
// forms, choose the number of threads and reuse their buffers. Results are the
// same to the bit for any number of threads. Operands whose shapes do not agree
// cause a panic, as an index out of range does.
//
// # Instruction sets
//
// The inner loops are in assembly for AVX-512, AVX2 with FMA, and arm64 NEON,
// and in Go for everything else. The best that the processor supports is chosen
// at start-up. The sets round differently, so their last bits differ.
//
// The environment variable SDPCLUSTER_DISABLE lists, with commas, sets to leave
// unused: "avx512", "avx2" (which also turns AVX-512 off), "neon" or "all".
// The build tag purego leaves the assembly out of the binary.
package linalg
