// Package sdp solves the semidefinite relaxation by the alternating direction method of
// multipliers (ADMM), as Pirinen and Ames do (JMLR 20, 2019; "the paper" below). Package admm is
// its public face, and documents the types that both have.
//
// An iteration has three phases:
//
//  1. Project on the semidefinite matrices of trace k, which gives Y (spectral.go).
//  2. Update the multiplier Z of the constraint X = Y (pass.go).
//  3. Project on the polytope of linear constraints, which gives X (package polytope).
//
// The multipliers of any iterate give a true bound (bound.go). For branch and cut, Tighten adds
// cuts, size limits and a branch's decisions to the polytope.
package sdp

import (
	"errors"
	"time"

	"github.com/sdpcluster/sdpcluster/kkt"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// ErrNoProblem reports a call before a successful Reset.
var ErrNoProblem = errors.New("admm: there is no problem to solve")

// DefaultRelaxation is the α that suits most problems.
const DefaultRelaxation = 1.8

// Settings control a solve. They are not checked, and only Penalty has a default.
type Settings struct {
	Tol, Penalty, Relaxation float64
	Plain                    bool
	StartX                   *linalg.Dense
	StartDual                *kkt.Dual
}

// Progress holds the figures that each iteration yields at little cost.
type Progress struct {
	Iteration                  int
	Value, Violation, Residual float64
	Rank                       int
	Penalty                    float64
}

// Timings split the time of a solve by phase. They never steer it.
type Timings struct{ Eigen, Projection, Bound, Other time.Duration }
