package warning

import (
	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
)

// OfRepairs names the kinds of rule that k start clusters break. One below minComponent may be a small component.
func OfRepairs(s problem.Statement, minComponent int, labels []int32, k int) (warnings []Warning) {
	warn := func(count int, what string) {
		if count > 0 {
			warnings = append(warnings, New(StartRepaired, "the start labels were repaired, as %s: %d", what, count))
		}
	}
	clusters, links, sizes := graph.GroupBy(labels, k), 0, 0
	for _, l := range s.Links {
		if a, b := labels[l.A], labels[l.B]; min(a, b) >= 0 && (a == b) == l.Apart {
			links++
		}
	}
	for q := range k {
		if size := len(clusters.Members(q)); size < s.MinSize && size >= minComponent || s.MaxSize > 0 && size > s.MaxSize {
			sizes++
		}
	}
	warn(links, "they break links")
	warn(sizes, "they have clusters outside the size limits")
	return warnings
}
