// Package warning holds what the library has to say of a result that may be of no use.
package warning

import (
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/wording"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// A Warning says why a result may mislead, and which option helps.
type Warning struct {
	Kind    string `json:"kind"`
	Message string `json:"message"`

	note wording.Note
	// ignored is the field of Options that an IgnoredOption is about.
	ignored string
}

// The kinds of warning.
const (
	GiantCluster    = "giant_cluster"
	ManyComponents  = "many_components"
	ManyUnassigned  = "many_unassigned"
	FewDistinct     = "few_distinct_points"
	NoCommunities   = "no_communities"
	NothingToDivide = "nothing_to_divide"
	StartRepaired   = "start_repaired"
	FarRows         = "far_rows"
	DominantColumn  = "dominant_column"
	IgnoredOption   = "ignored_option"
)

// New returns a warning, whose arguments may be options.
func New(kind, format string, args ...any) Warning {
	note := wording.Notef(format, args...)
	return Warning{Kind: kind, Message: note.String(), note: note}
}

// Ignored says that a field of Options does not apply, and goes on to say where.
func Ignored(field, where string, args ...any) Warning {
	w := New(IgnoredOption, "%v does not apply "+where, append([]any{wording.Field(field)}, args...)...)
	w.ignored = field
	return w
}

// IgnoredField returns the field of Options that a warning says was ignored, or "".
func IgnoredField(w Warning) string { return w.ignored }

// In returns the warning with other words for its options.
func In(w Warning, words func(wording.Option) string) Warning {
	w.Message = wording.NoteIn(w.note, words)
	return w
}

// OfScale warns if one column of the points decides the distances nearly alone.
func OfScale(points *linalg.Dense) []Warning {
	const dominantShare = 0.95
	variances := columnVariances(points)
	total, varying := 0.0, 0
	for _, variance := range variances {
		if total += variance; variance > 0 {
			varying++
		}
	}
	if varying < 2 || math.IsInf(total, 0) || !(slices.Max(variances) >= dominantShare*total) {
		return nil
	}
	top := slices.Index(variances, slices.Max(variances))
	return []Warning{New(DominantColumn, "%v holds %.0f%% of the variance, so the others hardly count; %v gives each the same scale, and %v leaves one out",
		wording.Column(top), math.Floor(100*variances[top]/total), wording.Standardize, wording.DropWhenRead)}
}

// columnVariances uses Welford's update, so that a large offset costs no digits.
func columnVariances(points *linalg.Dense) []float64 {
	n, dims := points.Dims()
	means, variances := make([]float64, dims), make([]float64, dims)
	for i := range n {
		for col, x := range points.Row(i) {
			step := x - means[col]
			means[col] += step / float64(i+1)
			variances[col] += step * (x - means[col]) / float64(n)
		}
	}
	return variances
}
