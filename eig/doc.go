// Package eig finds the eigenvalues and eigenvectors of real symmetric matrices.
//
// [Sym] is the fastest way to all of them, [Values] gives the eigenvalues alone,
// and [Top] and [Above] the upper end of the spectrum. [QR] and [Jacobi] are
// other methods with the signature of Sym. A [Solver] stands beneath Sym for
// callers who solve many problems, choose the threads or need to cancel.
//
// Eigenvalues are ascending, and column j of the vectors belongs to value j.
// The errors in the values, and the residuals ‖Av − λv‖, are a small multiple of
// n·ε·‖A‖, for entries of any magnitude. The vectors are orthonormal to a small
// multiple of n·ε. Results are the same to the bit for any number of threads.
//
// A matrix that is not square, holds NaN or Inf, or is not symmetric to within
// 1e-10 of its largest entry is an error. Within that, the lower triangle counts.
package eig
