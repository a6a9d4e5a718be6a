// Package sdp is the iteration behind package admm, which documents the method
// and the types that both have. Here the polytope can also be tightened, by
// cuts, size limits and the decisions of a branch.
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
