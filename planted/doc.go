// Package planted draws random graphs with known clusters, from the planted
// cluster models of Pirinen and Ames, "Exact Clustering of Weighted Graphs via
// Semidefinite Programming" (JMLR 20, 2019). Equation numbers are that paper's.
//
// A [Model] splits the nodes into k clusters and a block of unassigned nodes,
// and gives each pair of blocks a mean weight. Weights are independent and lie
// in [0, 1]; the diagonal is zero. [Model.Dense] and [Model.Sparse] draw the
// same graph from the same seed. [DenseNoise] and [SparseNoise] are the two
// families of the paper's experiments, and [Recovered] is their test of success.
// [Model.Condition] and [Model.Certificate] evaluate its recovery theorem and
// the dual solution that proves it.
//
// Labels number the clusters from 0 in the order of Model.Sizes; an unassigned
// node has the label -1.
package planted
