// Package admm solves the relaxation of package kkt by the alternating direction
// method of multipliers: Algorithm 1 of Pirinen and Ames (JMLR 20, 2019), with its
// signs corrected and node masses added.
//
// The method keeps two copies of the unknown. Y is semidefinite with trace k, X
// is nonnegative with Xs ≤ s, and a multiplier Z drives them together:
//
//	Y ← the projection of X + (A − Z)/ρ on {Y ⪰ 0, Tr Y = k}
//	M ← αY + (1 − α)X + Z/ρ
//	X ← the projection of M on {X ≥ 0, Xs ≤ s}
//	Z ← ρ(M − X)
//
// The second projection's multipliers are feasible for the dual however inexact
// it is, so every iterate yields a true upper bound.
//
// [Solve] does everything in one call. A [Solver] can be driven one iteration at
// a time, and reused without allocating. docs/admm.md describes the method.
package admm
