package sdpcluster

import "github.com/sdpcluster/sdpcluster/internal/resultjson"

// A Report is a [Result] for encoding/json. It has the keys that the command's
// -json has for the same fields, words for the verdict, proof and status, and null
// for a number that has overflowed. It leaves out the masses and the dual.
type Report = resultjson.Result

// Report returns the result in a form to write as JSON:
//
//	json.Marshal(res.Report(graph.Names))
//
// The names, which may be nil, become the list "nodes".
func (r *Result) Report(names []string) Report {
	type number = resultjson.Number
	own := r.Clustering.report()
	report := Report{
		Nodes: names, Labels: own.Labels, K: r.K, Value: own.Value, Bound: number(r.Bound), Gap: number(r.Gap),
		Verdict: r.Verdict.String(), Unique: r.Unique, FailureProbability: number(r.FailureProbability),
		Proof: r.Proof.String(), Status: r.Status.String(), Clusters: own.Clusters, SumOfSquares: own.SumOfSquares,
		Levels: r.Levels, Membership: resultjson.Numbers(r.Membership), Warnings: r.Warnings,
	}
	if relaxed := r.Relaxation; relaxed != nil {
		report.Branches = relaxed.Branches
		report.Relaxation = &resultjson.Relaxation{Value: number(relaxed.Value), Iterations: relaxed.Iterations, Status: relaxed.Status.String()}
	}
	if r.Better != nil {
		report.Better = new(r.Better.report())
	}
	return report
}

func (c Clustering) report() resultjson.Clustering {
	type number = resultjson.Number
	report := resultjson.Clustering{Labels: c.Labels, Value: number(c.Value), Clusters: make([]resultjson.Cluster, len(c.Clusters))}
	for q, cluster := range c.Clusters {
		report.Clusters[q] = resultjson.Cluster{Size: cluster.Size, Density: number(cluster.Density)}
	}
	for q, center := range c.Centers {
		report.Clusters[q].Center = resultjson.Numbers(center)
	}
	if squares := c.SumOfSquares; squares != nil {
		report.SumOfSquares = &resultjson.Squares{Value: number(squares.Value), LowerBound: number(squares.LowerBound)}
	}
	return report
}
