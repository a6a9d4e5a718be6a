package main

import (
	"encoding/json"
	"io"

	"github.com/sdpcluster/sdpcluster"
	"github.com/sdpcluster/sdpcluster/internal/resultjson"
)

// report is what -json writes. Keys may be added, but never renamed or removed.
type report struct {
	sdpcluster.Report
	resultjson.Model
	LeftOut         []leftOutReport   `json:"left_out,omitempty"`
	Objective       string            `json:"objective"`
	Resolution      float64           `json:"resolution,omitempty"`
	Directed        bool              `json:"directed,omitempty"`
	Sides           []int             `json:"sides,omitempty"`
	Profile         []stretchReport   `json:"profile,omitempty"`
	AssignAll       bool              `json:"assign_all"`
	MinSize         int               `json:"min_size,omitempty"`
	MaxSize         int               `json:"max_size,omitempty"`
	MinComponent    int               `json:"min_component,omitempty"`
	SmallComponents int               `json:"small_components,omitempty"`
	Links           int               `json:"links,omitempty"`
	Modularity      *float64          `json:"modularity,omitempty"`
	Candidates      []candidateReport `json:"candidates,omitempty"`
	Graph           graphReport       `json:"graph"`
	Seconds         number            `json:"seconds"`
}

type candidateReport struct {
	K        int    `json:"k"`
	Eigengap number `json:"eigengap"`
	Verdict  string `json:"verdict"`
	Gap      number `json:"gap"`
	Margin   number `json:"margin"`

	Value        number         `json:"value"`
	MinSize      int            `json:"min_size,omitempty"`
	Modularity   *float64       `json:"modularity,omitempty"`
	SumOfSquares *squaresReport `json:"sum_of_squares,omitempty"`
}

type leftOutReport struct {
	Name   string `json:"name"`
	Reason string `json:"reason"`
}

type graphReport struct {
	Nodes       int    `json:"nodes"`
	Edges       int64  `json:"edges"`
	TotalWeight number `json:"total_weight"`
}

type (
	number        = resultjson.Number
	squaresReport = resultjson.Squares
)

func squaresReportOf(squares *sdpcluster.SumOfSquares) *squaresReport {
	if squares == nil {
		return nil
	}
	return &squaresReport{Value: number(squares.Value), LowerBound: number(squares.LowerBound)}
}

func (j *job) writeJSON(w io.Writer, names []string) error {
	r := report{
		Report: j.result.Report(names), Objective: j.options.Objective.String(), AssignAll: j.options.AssignAll,
		MinSize: j.options.MinSize, MaxSize: j.options.MaxSize, Links: len(j.options.Links),
		MinComponent: j.result.MinComponent, SmallComponents: j.result.SmallComponents,
		Modularity: j.description.Modularity,
		Graph:      graphReport{len(j.graph.Names), j.edges, number(j.totalWeight)},
		Seconds:    number(j.elapsed.Seconds()),
	}
	r.Resolution, r.Directed, r.Sides, r.Profile = j.result.Resolution, j.options.Arcs != nil, j.options.Sides, j.reportProfile()
	r.Levels = j.allLevels()
	j.reportTable(&r)
	names = withoutIncomplete(&j.source, names)
	for q, described := range j.description.Clusters {
		cluster := &r.Clusters[q]
		cluster.CutWeight, cluster.Conductance, cluster.Central = described.CutWeight, described.Conductance, namesOf(described.Central, names)
	}
	for _, tried := range j.candidates {
		r.Candidates = append(r.Candidates, candidateReport{
			K: tried.K, Eigengap: number(tried.Eigengap), Verdict: tried.Verdict.String(), Gap: number(tried.Gap), Margin: number(tried.Margin),
			Value: number(tried.Value), MinSize: tried.MinSize, Modularity: tried.Modularity, SumOfSquares: squaresReportOf(tried.SumOfSquares),
		})
	}
	return json.NewEncoder(w).Encode(r)
}

// reportTable adds the columns, the rows that were not clustered, and the model in the table's own units.
func (j *job) reportTable(r *report) {
	s := &j.source
	if s.points == nil {
		return
	}
	r.Columns, r.Labels = s.points.Columns, s.allLabels(r.Labels)
	r.Membership = resultjson.Numbers(s.allNumbers(j.result.Membership))
	for _, column := range s.points.LeftOut {
		r.LeftOut = append(r.LeftOut, leftOutReport(column))
	}
	if r.Better != nil {
		r.Better.Labels = s.allLabels(r.Better.Labels)
	}
	m := j.model
	if m == nil {
		return
	}
	r.Model = resultjson.NewModel(m.Columns, m.Means, m.Scales, m.Missing, m.Transforms)
	setCenters(r.Clusters, m)
	if r.Better != nil {
		setCenters(r.Better.Clusters, s.model(j.result.Better.Labels))
	}
}

func setCenters(clusters []resultjson.Cluster, m *sdpcluster.Model) {
	for q, center := range m.Centers {
		clusters[q].Center = resultjson.Numbers(center)
	}
}
