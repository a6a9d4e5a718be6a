package problem

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// A Rule is a kind of limit or link.
type Rule int

// The rules.
const (
	LeastSize Rule = iota
	LargestSize
	TogetherLink
	ApartLink
	SmallComponent
)

// A Breach is a limit or link that some labels break.
type Breach struct {
	Rule Rule
	// Nodes holds the link's two nodes, or the cluster's first.
	Nodes []int32
	// Size is the cluster's, and Limit the one that it passes.
	Size, Limit int
}

func (b *Breach) Error() string { return b.Explain(strconv.Itoa) }

// Explain is Error with the nodes named.
func (b *Breach) Explain(name func(node int) string) string {
	nodes := listNodes(b.Nodes, name)
	switch b.Rule {
	case LeastSize:
		return fmt.Sprintf("the cluster of %s has size %d, below the minimum size of %d", nodes, b.Size, b.Limit)
	case LargestSize:
		return fmt.Sprintf("the cluster of %s has size %d, above the maximum size of %d", nodes, b.Size, b.Limit)
	case SmallComponent:
		return fmt.Sprintf("the component of %s has size %d, below %d, but is not a cluster of its own", nodes, b.Size, b.Limit)
	case TogetherLink:
		return nodes + " are linked together, but their labels differ"
	}
	return nodes + " are linked apart, but share a cluster"
}

// listNodes writes "node a", or "nodes a, b and c", cut short if there are many.
func listNodes(nodes []int32, name func(node int) string) string {
	const shown = 8
	var names []string
	for _, i := range nodes[:min(len(nodes), shown)] {
		names = append(names, name(int(i)))
	}
	if len(nodes) > shown {
		names = append(names, fmt.Sprintf("%d more", len(nodes)-shown))
	}
	if last := len(names) - 1; last > 0 {
		return "nodes " + strings.Join(names[:last], ", ") + " and " + names[last]
	}
	return "node " + names[0]
}

// ErrNotFound reports a search that met no allowed clustering, though one may exist.
var ErrNotFound = errors.New("the search found no clustering that meets the size limits and links, though one may exist; loosen them, or try another seed")

// An Infeasible says why no clustering meets the limits and links.
type Infeasible struct {
	// Reason follows the list of Nodes, if there are any.
	Reason string
	Nodes  []int32
}

func infeasible(nodes []int32, format string, numbers ...any) error {
	return &Infeasible{Reason: fmt.Sprintf(format, numbers...), Nodes: nodes}
}

func (e *Infeasible) Error() string { return e.Explain(strconv.Itoa) }

// Explain is Error with the nodes named.
func (e *Infeasible) Explain(name func(node int) string) string {
	if len(e.Nodes) == 0 {
		return e.Reason
	}
	return listNodes(e.Nodes, name) + " " + e.Reason
}
