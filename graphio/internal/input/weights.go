package input

import (
	"strings"

	"github.com/sdpcluster/sdpcluster/graphio/internal/list"
	"github.com/sdpcluster/sdpcluster/graphio/internal/message"
	"github.com/sdpcluster/sdpcluster/internal/wording"
)

// Unweighted reports whether the file's weights are to be ignored.
func (in *File) Unweighted() bool { return strings.EqualFold(in.Weight, "none") }

// WeightIndex finds the weight among the names of columns or attributes: the
// one that the option names, else "weight", else "value". For distances,
// "distance" comes before those. It is -1 for none.
func (in *File) WeightIndex(names []string) int {
	if in.Weight != "" {
		return list.IndexFold(names, in.Weight)
	}
	usual := []string{"distance", "dist", "weight", "value"}
	if !in.Distances {
		usual = usual[2:]
	}
	for _, name := range usual {
		if i := list.IndexFold(names, name); i >= 0 {
			return i
		}
	}
	return -1
}

// NoSuchWeight returns the error for a weight that is not among the file's names of a kind.
func NoSuchWeight(weight, kind string, names []string) error {
	if len(names) == 0 {
		return wording.Errorf("%v %s: the file names no %s", wording.Weight, message.Quote(weight), kind)
	}
	return wording.Errorf("%v %s: no such %s among %s", wording.Weight, message.Quote(weight), kind, message.QuoteList(names))
}

// ErrNoDistances is the error for a file without weights that was to hold distances.
var ErrNoDistances = wording.Errorf("%v needs a number for each pair, but the file only lists pairs", wording.Distances)

// OnlyDistance checks that there is just one column or attribute that could hold the distances.
func OnlyDistance(candidates []string) error {
	switch len(candidates) {
	case 0:
		return ErrNoDistances
	case 1:
		return nil
	}
	return wording.Errorf("the distances may be any of %s; %v picks one", message.QuoteList(candidates), wording.Weight)
}

// ReportUnweighted tells of the edges that had no weight, if others had one.
// Among distances they are an error.
func (in *File) ReportUnweighted(missing message.Tally, edges int) error {
	switch {
	case in.Distances && missing.Count == edges && edges > 0:
		return ErrNoDistances
	case in.Distances && missing.Count > 0:
		return wording.Errorf("%s: %v needs a number for each pair, but this one has none", missing.First, wording.Distances)
	case missing.Count < edges:
		in.Report(missing, "gave weight 1 to", "edge", " without one", "%v does so for all", wording.NoWeight)
	}
	return nil
}
