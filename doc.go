// Package sdpcluster clusters a network or a table, and says how good the answer is.
//
// [Modularity] splits a network as Leiden does, [Communities] splits one into
// clusters of useful sizes, and [KMeans] takes points. Each is [Cluster] with some
// settings. [Certify] judges the clusters of another tool, and [ChooseK] picks k.
// They print nothing, leave their input untouched, may run side by side, and give
// the same result for any number of threads.
//
// Their matrices come from [linalg.DenseFromRows] for a [][]float64, from [linalg.DenseFrom] and
// [linalg.SparseFrom] for gonum's and the like, from [linalg.NewSparse] for edges, and from package graphio for files.
//
// Given symmetric weights W, positive node masses m and a count k, Cluster by default
// looks for k disjoint, non-empty clusters that maximise
//
//	value = Σ W(C, C) / m(C),
//
// where W(C, C) sums over ordered pairs, so that two unit triangles score 4.
// Nodes may stay unassigned. With unit masses this is the densest
// k-disjoint-clique problem of Pirinen and Ames, "Exact Clustering of Weighted
// Graphs via Semidefinite Programming" (JMLR 20, 2019).
//
// Every [Result] carries a bound that no clustering exceeds. Where it meets the
// value, the clusters are proved optimal. Graphs with clear clusters usually get
// that proof at about the cost of finding them, and real networks of up to some
// hundreds of nodes get one from [Exact]. Larger ones usually get a gap.
package sdpcluster
