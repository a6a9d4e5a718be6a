package naming

import (
	"slices"
	"strconv"
	"strings"

	"github.com/sdpcluster/sdpcluster/graphio/internal/list"
	"github.com/sdpcluster/sdpcluster/graphio/internal/message"
	"github.com/sdpcluster/sdpcluster/graphio/internal/text"
)

// Choose returns the first of the candidates that gives each node a name
// of its own, or else the ids.
func Choose(n *message.Notices, ids []string, candidates ...[]string) []string {
	var problem string
	for _, names := range candidates {
		name, found := list.Repeated(names)
		switch {
		case !found:
			return names
		case name != "":
			problem = message.Quote(name) + " comes twice"
		case slices.ContainsFunc(names, func(name string) bool { return name != "" }):
			problem = "node " + message.Quote(ids[slices.Index(names, "")]) + " has none"
		}
	}
	if problem != "" {
		n.Notef("named the nodes by their ids, not their labels, since %s", problem)
	}
	return ids
}

// Plain is a column's name in lower case, with only its letters and digits.
func Plain(name string) string {
	return strings.Map(func(r rune) rune {
		if strings.ContainsRune(" _-.:#()", r) {
			return -1
		}
		return r
	}, strings.ToLower(name))
}

// Numbered returns n names that count up from first. They share one allocation.
func Numbered(first, n int) []string {
	var digits []byte
	for i := range n {
		digits = strconv.AppendInt(digits, int64(first+i), 10)
	}
	rest, names := string(digits), make([]string, n)
	width, wider := 1, 10
	for i := range names {
		if first+i == wider {
			width, wider = width+1, 10*wider
		}
		names[i], rest = rest[:width], rest[width:]
	}
	return names
}

var idName = text.Pattern(`(?i:(^|[^a-z])(u?u?ids?|suid|pmid|identifier|index|idx|key|accession)([^a-z]|$)|^(edge|row|node|link|record|user)id\d?$)|[a-z](Id|ID)s?([^a-z]|$)`)

// IsID reports whether the name of a column or an attribute says that it identifies something.
func IsID(name string) bool { return idName().MatchString(name) }
