package sdpcluster

import (
	"errors"
	"fmt"
	"strconv"

	"github.com/sdpcluster/sdpcluster/internal/problem"
)

// A Link ties two nodes, given by their rows in the matrix. They must share a
// cluster or both be unassigned; or, if Apart is set, never share a cluster. Nodes
// that are tied both ways can only stay unassigned.
type Link struct {
	A, B  int
	Apart bool
}

// ErrNotFound says that the search met no clustering within the size limits and
// links, and could not show that there is none.
var ErrNotFound = problem.ErrNotFound

// An InfeasibleError says why no clustering meets the size limits and links.
type InfeasibleError struct {
	// Nodes are those at fault. There are none if the numbers alone do not add up.
	Nodes []int

	reason string
}

func (e *InfeasibleError) Error() string { return e.Explain(strconv.Itoa) }

// Explain is Error with the caller's names for the nodes.
func (e *InfeasibleError) Explain(name func(node int) string) string {
	return (&problem.Infeasible{Reason: e.reason, Nodes: convertInts[int32](e.Nodes)}).Explain(name)
}

// A Limit is a kind of size limit or link.
type Limit int

// The limits.
const (
	MinSizeLimit      = Limit(problem.LeastSize)
	MaxSizeLimit      = Limit(problem.LargestSize)
	TogetherLimit     = Limit(problem.TogetherLink)
	ApartLimit        = Limit(problem.ApartLink)
	MinComponentLimit = Limit(problem.SmallComponent)
)

// A LimitError names a size limit or link that the labels given to [Certify] break.
type LimitError struct {
	Limit Limit
	// Nodes holds the link's two nodes, or the first node of the cluster.
	Nodes []int
	// For a size limit, Size is the cluster's, and Allowed the limit that it passes.
	Size, Allowed int
}

func (e *LimitError) Error() string { return e.Explain(strconv.Itoa) }

// Explain is Error with the caller's names for the nodes.
func (e *LimitError) Explain(name func(node int) string) string {
	return (&problem.Breach{Rule: problem.Rule(e.Limit), Nodes: convertInts[int32](e.Nodes), Size: e.Size, Limit: e.Allowed}).Explain(name)
}

// publicLimitError is publicError for limits and links.
func publicLimitError(err error) error {
	if e, ok := errors.AsType[*problem.Infeasible](err); ok {
		return &InfeasibleError{Nodes: convertInts[int](e.Nodes), reason: e.Reason}
	}
	if e, ok := errors.AsType[*problem.Breach](err); ok {
		return &LimitError{Limit: Limit(e.Rule), Nodes: convertInts[int](e.Nodes), Size: e.Size, Allowed: e.Limit}
	}
	return err
}

func convertInts[To, From int | int32](from []From) (to []To) {
	for _, x := range from {
		to = append(to, To(x))
	}
	return to
}

func (o Options) checkLimits() error {
	switch {
	case o.MinSize < 0:
		return fmt.Errorf("the minimum size is %d; it cannot be negative", o.MinSize)
	case o.MaxSize < 0:
		return fmt.Errorf("the maximum size is %d; it cannot be negative", o.MaxSize)
	case o.KeepDual && (o.MinSize > 1 || o.AutoMinSize || o.MaxSize > 0 || o.MinComponent > 1 || len(o.Links) > 0):
		return errors.New("KeepDual cannot state a bound under size limits or links; set Options.KeepProof instead")
	}
	return nil
}

func convertLinks[To, From Link | problem.Link](from []From) []To {
	if from == nil {
		return nil
	}
	to := make([]To, len(from))
	for at, l := range from {
		to[at] = To(l)
	}
	return to
}
