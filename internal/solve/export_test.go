package solve

// Thresholds lists the sizes in budgets.go at which a plan changes course.
var Thresholds = []int{
	smallPartNodes, everyCertificateNodes, patientNodes, collectNodes, cuttingNodes, cuttingPairNodes, cheapIteratingNodes, briefBoundNodes,
	unpatchedNodes, IteratingNodes, decomposingNodes, spectralNodes, quickSpectralNodes, sparseFirstNodes, denseCertificateNodes, unsettledNodes, eigengapNodes, runnersUpNodes, provedRunnersUpNodes,
}
