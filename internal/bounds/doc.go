// Package bounds bounds the value of every clustering from above, and proves a
// given clustering optimal without solving the relaxation. It builds dual
// certificates: multipliers that meet the optimality conditions of Pirinen and
// Ames (JMLR 20, 2019, Theorem 4), whose notation it uses.
//
// A certificate takes three phases: solve complementary slackness for λ and Ξ, find
// the largest τ that keeps them nonnegative, and show that one matrix has no
// eigenvalue above τ, by a Cholesky factorisation or by Lanczos. Where none holds,
// row sums and the spectral bound still give a gap.
//
// # The additive certificate
//
// Write V_q for the mass of cluster q, δ_q for its density, and r_it for the
// weight from node i to cluster t over i's mass. Complementary slackness in
// Theorem 4 forces, for any τ,
//
//	λ_i/s_i = ℓ_i − τ/2V_q,   where ℓ_i = (r_iq − δ_q/2)/V_q and i is in q,
//
// and it fixes the sum of each row of Ξ over each cluster. One Ξ with those
// sums is, for i in q and j in t ≠ q,
//
//	Ξ_ij/s_i s_j = λ_i/s_i + λ_j/s_j − r_it/V_t − r_jq/V_q + W(C_q, C_t)/V_q V_t,
//
// and ((δ_t − τ)/2 − r_it)/V_t for an unassigned i. Every one of these falls
// as τ grows, so they are all nonnegative up to some last τ. The matrix S is
// then τP − N, where P projects out the clusters' vectors and
//
//	N = P(A − λuᵀ − uλᵀ)P,   u being s on the unassigned nodes and 0 elsewhere.
//
// N does not depend on τ. If μ₁ ≥ μ₂ ≥ … are its eigenvalues on the range of
// P, no clustering beats the given one by more than the sum of the first k of
// max(μ_i − τ, 0). If μ₁ < τ the given one is the only optimum: any optimal X
// is then QMQᵀ for the clusters' unit vectors Q, where M ≥ 0 has eigenvalues of
// at most 1 and trace k, so M = I.
//
// The term λuᵀ grows with the graph. So the sparse certificates give an
// unassigned i the entries λ_j/s_j − r_it/V_t instead, which have the same sums
// and leave N = PAP, at the price of a lower τ.
//
// # Stronger certificates
//
// Raising weights between clusters lowers no clustering's value and keeps the
// given one's. So an additive certificate for such a covering graph serves for
// the graph itself. Water-filling, its refinement and the certificate from ADMM
// are three ways to choose a cover with little noise left in N. They need no
// accuracy: a poor cover costs a lower τ, never a false proof.
//
// # The spectral bound
//
// With Ξ = 0, no clustering is worth more than 2λᵀs plus the k largest eigenvalues of
// B = A − λsᵀ − sλᵀ. Under assign-all, X is the projection on s plus one of rank k − 1
// beside it. So for any λ the bound is sᵀBs/sᵀs + 2λᵀs, in which λ cancels, plus only k − 1 eigenvalues.
//
// # Rounding
//
// Every quantity above is a sum of at most 3n terms, whose sizes add up to a
// small multiple of the row norm R = max_i Σ_j |W_ij|/m_i. An allowance of
// 32(n+8)εR is taken off the computed τ, so that the exact dual is feasible,
// and again added to N's eigenvalues. A Cholesky factorisation of M that runs
// to completion in floating point shows M ⪰ −(n+2)ε·Tr(M)·I, so M is shifted
// down by that too.
package bounds
