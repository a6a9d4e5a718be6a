package graphio

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sdpcluster/sdpcluster/graphio/internal/message"
	"github.com/sdpcluster/sdpcluster/graphio/internal/naming"
)

// nodeFinder looks up the nodes that a file of labels or links names.
type nodeFinder struct {
	names []string
	index map[string]int // of the names, once needed
}

// find returns a node's index. It prefers the name that WriteLabels would have guarded.
func (f *nodeFinder) find(name string) (node int, found bool) {
	if f.index == nil {
		f.index = make(map[string]int, len(f.names))
		for i, name := range f.names {
			f.index[name] = i
		}
	}
	if bare, guarded := strings.CutPrefix(name, "'"); guarded && needsGuard(bare) {
		if node, found = f.index[bare]; found {
			return node, true
		}
	}
	node, found = f.index[name]
	return node, found
}

// add appends a node that find has not found, without any guard of WriteLabels.
func (f *nodeFinder) add(name string) {
	if bare, guarded := strings.CutPrefix(name, "'"); guarded && needsGuard(bare) {
		name = bare
	}
	f.index[name], f.names = len(f.names), append(f.names, name)
}

func (f *nodeFinder) has(name string) bool {
	_, found := f.find(name)
	return found
}

// require is find with an error, which shows a node that is spelled almost the same.
func (f *nodeFinder) require(name string) (int, error) {
	if node, found := f.find(name); found {
		return node, nil
	}
	if i := slices.IndexFunc(f.names, func(other string) bool { return naming.Folded(other) == naming.Folded(name) }); i >= 0 {
		return 0, fmt.Errorf("the graph has no node %s: compare %s", message.Quote(name), message.QuoteApart(name, f.names[i]))
	}
	return 0, fmt.Errorf("the graph has no node %s; its nodes are %s", message.Quote(name), message.QuoteList(f.names))
}
