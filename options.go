package sdpcluster

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"github.com/sdpcluster/sdpcluster/internal/compute/parallel"
)

// An Objective chooses the nodes' masses.
type Objective int

const (
	// Density gives every node mass 1, which is the paper's problem. Where degrees
	// are uneven it finds dense cores and leaves the rest unassigned.
	Density Objective = iota
	// Normalized gives each node its weighted degree plus 2% of the mean degree.
	// It suits most real networks, and needs weights that are not negative.
	Normalized
)

var objectiveNames = nameList{"objective", []string{"density", "normalized"}}

// String returns "density" or "normalized".
func (o Objective) String() string { return objectiveNames.name(int(o)) }

// MarshalText returns the objective's name.
func (o Objective) MarshalText() ([]byte, error) { return objectiveNames.marshal(int(o)) }

// UnmarshalText sets the objective from its name.
func (o *Objective) UnmarshalText(text []byte) error {
	return objectiveNames.unmarshal(text, (*int)(o))
}

// A Method says how to get the bound.
type Method int

const (
	// Auto guesses the clusters and tries to prove them optimal. Failing that, and
	// up to [AutoADMMNodes] nodes, it iterates until the verdict is settled.
	Auto Method = iota
	// ADMM solves the relaxation from zero to the tolerance, at any size.
	ADMM
	// Quick is Auto without the iterations.
	Quick
)

// AutoADMMNodes is the largest graph on which [Auto] iterates.
const AutoADMMNodes = 3000

var methodNames = nameList{"method", []string{"auto", "admm", "quick"}}

// String returns "auto", "admm" or "quick".
func (m Method) String() string { return methodNames.name(int(m)) }

// MarshalText returns the method's name.
func (m Method) MarshalText() ([]byte, error) { return methodNames.marshal(int(m)) }

// UnmarshalText sets the method from its name.
func (m *Method) UnmarshalText(text []byte) error { return methodNames.unmarshal(text, (*int)(m)) }

// Options state the problem and set the budgets. The zero value is ready to use.
// Reaching a limit on iterations or time is a [Status], not an error.
type Options struct {
	Objective Objective
	// Masses, if not nil, gives each node a positive mass of the caller's own.
	// Objective must then be left at Density.
	Masses []float64
	// AssignAll puts every node in a cluster.
	AssignAll bool

	Method Method
	// Tol is the relative accuracy to which the relaxation is solved; 0 means 1e-4.
	// Auto stops short of it once no proof can come, and goes past it while one can.
	Tol float64
	// MaxIter limits the iterations of ADMM. 0 means 5e8/n², within 300 to 20,000.
	MaxIter int
	// TimeLimit limits the whole call; 0 means no limit.
	TimeLimit time.Duration
	// MaxMemory is the most bytes to use beside the input; 0 means 8 GiB. Auto and
	// Quick leave out the steps that do not fit. See [Memory].
	MaxMemory int64
	// Threads is the most goroutines at work; 0 means GOMAXPROCS. With 1, none starts.
	Threads int
	// Seed picks the random starts.
	Seed uint64

	// KeepDual asks for Result.Dual, which holds an n×n matrix.
	KeepDual bool
	// Progress, if not nil, is called on the caller's goroutine as work proceeds.
	Progress func(Progress)
}

// withDefaults checks the options and fills in those left at zero.
func (o Options) withDefaults(n int) (Options, error) {
	if err := cmp.Or(objectiveNames.check(int(o.Objective)), methodNames.check(int(o.Method))); err != nil {
		return o, err
	}
	switch {
	case o.Masses != nil && o.Objective != Density:
		return o, errors.New("both Masses and the normalized objective are set; each decides the masses, so give one")
	case !(o.Tol >= 0 && o.Tol < 1):
		return o, fmt.Errorf("the tolerance is %g; it must be between 0 and 1", o.Tol)
	case o.MaxIter < 0:
		return o, fmt.Errorf("the iteration limit is %d; it cannot be negative", o.MaxIter)
	case o.TimeLimit < 0:
		return o, fmt.Errorf("the time limit is %v; it cannot be negative", o.TimeLimit)
	case o.MaxMemory < 0:
		return o, fmt.Errorf("the memory limit is %d; it cannot be negative", o.MaxMemory)
	case o.Threads < 0:
		return o, fmt.Errorf("the thread count is %d; it cannot be negative", o.Threads)
	}
	o.Tol = cmp.Or(o.Tol, 1e-4)
	o.MaxIter = cmp.Or(o.MaxIter, int(min(max(5e8/float64(n)/float64(n), 300), 20000)))
	o.MaxMemory = cmp.Or(o.MaxMemory, 8<<30)
	o.Threads = parallel.Threads(o.Threads)
	return o, nil
}

// A Phase is a part of the work.
type Phase int

// The phases, which may come in any order and more than once.
const (
	Searching Phase = iota // looking for clusters
	Proving                // building and testing a bound
	Iterating              // solving the relaxation
)

var phaseNames = nameList{"phase", []string{"searching", "proving", "iterating"}}

// String returns the phase's name in lower case.
func (p Phase) String() string { return phaseNames.name(int(p)) }

// Progress describes the work so far.
type Progress struct {
	Phase Phase
	// K is the number of clusters being tried.
	K int
	// Iteration counts the iterations of ADMM.
	Iteration int
	// Value, Bound and Gap are the best so far, as in a Result.
	Value, Bound, Gap float64
	Elapsed           time.Duration
}
