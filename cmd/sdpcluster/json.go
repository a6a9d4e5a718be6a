package main

import (
	"encoding/json"
	"io"
	"math"

	"github.com/sdpcluster/sdpcluster"
)

// report is what -json writes. Keys may be added, but never renamed or removed.
type report struct {
	Nodes              []string          `json:"nodes"`
	Labels             []int             `json:"labels"`
	K                  int               `json:"k"`
	Objective          string            `json:"objective"`
	AssignAll          bool              `json:"assign_all"`
	Value              number            `json:"value"`
	Bound              number            `json:"bound"`
	Gap                number            `json:"gap"`
	Verdict            string            `json:"verdict"`
	Unique             bool              `json:"unique"`
	FailureProbability number            `json:"failure_probability"`
	Proof              string            `json:"proof"`
	Status             string            `json:"status"`
	Clusters           []clusterReport   `json:"clusters"`
	Relaxation         *relaxationReport `json:"relaxation,omitempty"`
	SumOfSquares       *squaresReport    `json:"sum_of_squares,omitempty"`
	Better             *betterReport     `json:"better,omitempty"`
	Candidates         []candidateReport `json:"candidates,omitempty"`
	Graph              graphReport       `json:"graph"`
	Seconds            number            `json:"seconds"`
}

type clusterReport struct {
	Size    int    `json:"size"`
	Density number `json:"density"`
}

type relaxationReport struct {
	Value      number `json:"value"`
	Iterations int    `json:"iterations"`
	Status     string `json:"status"`
}

type squaresReport struct {
	Value      number `json:"value"`
	LowerBound number `json:"lower_bound"`
}

type betterReport struct {
	Labels       []int           `json:"labels"`
	Value        number          `json:"value"`
	Clusters     []clusterReport `json:"clusters"`
	SumOfSquares *squaresReport  `json:"sum_of_squares,omitempty"`
}

type candidateReport struct {
	K        int    `json:"k"`
	Eigengap number `json:"eigengap"`
	Verdict  string `json:"verdict"`
	Gap      number `json:"gap"`
	Margin   number `json:"margin"`
}

type graphReport struct {
	Nodes       int    `json:"nodes"`
	Edges       int    `json:"edges"`
	TotalWeight number `json:"total_weight"`
}

// number is null where it has overflowed, since JSON has no infinity.
type number float64

func (n number) MarshalJSON() ([]byte, error) {
	switch x := float64(n); {
	case math.IsInf(x, 0) || math.IsNaN(x):
		return []byte("null"), nil
	case x == 0: // of either sign
		return []byte("0"), nil
	}
	return json.Marshal(float64(n))
}

func (j *job) writeJSON(w io.Writer, names []string) error {
	res := j.result
	r := report{
		Nodes: names, Labels: res.Labels, K: res.K, Objective: j.options.Objective.String(), AssignAll: j.options.AssignAll,
		Value: number(res.Value), Bound: number(res.Bound), Gap: number(res.Gap),
		Verdict: res.Verdict.String(), Unique: res.Unique, FailureProbability: number(res.FailureProbability),
		Proof: res.Proof.String(), Status: res.Status.String(), Clusters: clusterReports(res.Clusters),
		SumOfSquares: squaresReportOf(res.SumOfSquares),
		Graph:        graphReport{len(names), j.edges, number(j.totalWeight)},
		Seconds:      number(j.elapsed.Seconds()),
	}
	if relaxed := res.Relaxation; relaxed != nil {
		r.Relaxation = &relaxationReport{number(relaxed.Value), relaxed.Iterations, relaxed.Status.String()}
	}
	if better := res.Better; better != nil {
		r.Better = &betterReport{better.Labels, number(better.Value), clusterReports(better.Clusters), squaresReportOf(better.SumOfSquares)}
	}
	for _, tried := range j.candidates {
		r.Candidates = append(r.Candidates, candidateReport{tried.K, number(tried.Eigengap), tried.Verdict.String(), number(tried.Gap), number(tried.Margin)})
	}
	return json.NewEncoder(w).Encode(r)
}

func squaresReportOf(squares *sdpcluster.SumOfSquares) *squaresReport {
	if squares == nil {
		return nil
	}
	return &squaresReport{number(squares.Value), number(squares.LowerBound)}
}

func clusterReports(clusters []sdpcluster.ClusterInfo) []clusterReport {
	reports := make([]clusterReport, len(clusters))
	for i, cluster := range clusters {
		reports[i] = clusterReport{cluster.Size, number(cluster.Density)}
	}
	return reports
}
