// Package sdpcluster clusters a weighted graph and says how good the answer is.
//
// Given symmetric weights W, positive node masses m and a count k, it looks for
// k disjoint, non-empty clusters that maximise
//
//	value = Σ W(C, C) / m(C),
//
// where W(C, C) sums over ordered pairs, so that two unit triangles score 4.
// Nodes may stay unassigned. With unit masses this is the densest
// k-disjoint-clique problem of Pirinen and Ames, "Exact Clustering of Weighted
// Graphs via Semidefinite Programming" (JMLR 20, 2019).
//
// Every [Result] carries a bound that no clustering exceeds, from the dual of
// that paper's semidefinite relaxation. Where the bound meets the value, the
// clusters are proved optimal. Graphs with clear clusters usually get that
// proof at about the cost of finding them. Real networks usually get a gap.
//
// [Cluster] finds clusters, [Certify] judges those of another tool, and
// [ChooseK] picks k. [Communities] has the settings that suit real networks, and
// [KMeans] takes points. They print nothing, leave their input untouched, may run
// side by side, and give the same result for any number of threads.
package sdpcluster
