package problem

import (
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// Coordinates returns the caller's points, or nil unless the input is k-means on points.
func (in *Input) Coordinates() *linalg.Dense {
	if in.squares == nil {
		return nil
	}
	return in.squares.Points
}

// HasLinks reports whether the input was given any link.
func (in *Input) HasLinks() bool { return len(in.together)+len(in.apart) > 0 }

// Unposed returns a source for k-means without links whose graph has no weights.
// It can describe clusterings and convert bounds, in memory linear in the points.
func (in *Input) Unposed(rules Rules) *Source {
	return &Source{
		Problem: Problem{Graph: &graph.Graph{Mass: in.Mass}, Rules: rules},
		Unit:    1, squares: in.squares, constant: graph.Sum(in.squares.diagonal),
	}
}
