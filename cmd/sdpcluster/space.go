package main

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/sdpcluster/sdpcluster"
	"github.com/sdpcluster/sdpcluster/affinity"
	"github.com/sdpcluster/sdpcluster/graphio"
	"github.com/sdpcluster/sdpcluster/internal/problem/geometry"
	"github.com/sdpcluster/sdpcluster/internal/problem/transform"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// A space is the points that are clustered, and the steps that made them of a table's rows.
type space struct {
	coordinates linalg.Matrix
	steps       []transform.Step
	scales      []float64 // nil without -standardize
}

// metricSteps has the kind of step for each -metric.
var metricSteps = map[string]string{"euclidean": "", "cosine": transform.UnitLength, "earth": transform.Sphere}

func (s *source) setMetric(name string) error {
	kind, known := metricSteps[strings.ToLower(name)]
	if s.metric = kind; !known {
		return errors.New("expected euclidean, cosine or earth")
	}
	return nil
}

// checkTransforms refuses flags that do not go together.
func (s *source) checkTransforms(f *flagSet) error {
	switch {
	case s.metric == transform.Sphere && (s.standardize || f.has("categories")):
		return usagef("-metric earth takes a latitude and a longitude as they are, so not -standardize or -categories")
	case s.reading.Transpose:
		return f.refuse("names a column, which -transpose makes an item", "categories", "weight")
	}
	return nil
}

// checkRoomToTransform refuses a table whose copies do not fit: one for -standardize, and one for a metric.
func (s *source) checkRoomToTransform(memory memoryBudget) error {
	var copies int64
	if s.standardize {
		copies++
	}
	if s.metric != "" {
		copies++
	}
	if copies == 0 {
		return nil
	}
	if need := footprint(s.points) + copies*footprint(new(s.own())); need > memory.left() {
		return memory.explain(&sdpcluster.MemoryError{Work: "scaling the table", Need: need, Limit: memory.left()})
	}
	return nil
}

// transform makes the space of the table that was read.
func (s *source) transform(c *console) error {
	s.space = space{coordinates: s.own()}
	if s.reading.Transpose {
		s.steps = append(s.steps, transform.Step{Kind: transform.Transpose})
	}
	for _, category := range s.points.Categories {
		if category.Values != nil {
			s.steps = append(s.steps, transform.Step{Kind: transform.OneHot, Index: category.Index, Column: category.Column, Values: category.Values})
		}
	}
	if s.standardize {
		if err := s.scale(c); err != nil {
			return err
		}
	}
	switch latitude, longitude := placeColumns(s.points.Columns); {
	case s.metric == transform.UnitLength && s.points.Sparse != nil:
		return s.normalizeSparse(c)
	case s.metric == transform.UnitLength:
		return s.applyMetric(c, transform.Step{Kind: s.metric, Origin: s.centring()})
	case s.metric == transform.Sphere && len(s.points.Columns) != 2:
		return fmt.Errorf("-metric earth needs two columns, a latitude and a longitude, but the table has %d; name them with -columns", len(s.points.Columns))
	case s.metric == transform.Sphere && (latitude == 1 || longitude == 0):
		return s.applyMetric(c, transform.Step{Kind: s.metric, Index: 1})
	case s.metric == transform.Sphere:
		return s.applyMetric(c, transform.Step{Kind: s.metric})
	case latitude >= 0 && longitude >= 0:
		c.warn("note: took %q and %q for points in a plane; if they are degrees, -metric earth puts them on a sphere", s.points.Columns[latitude], s.points.Columns[longitude])
	}
	return nil
}

// placeColumns returns those that are called latitude and longitude, or -1.
func placeColumns(names []string) (latitude, longitude int) {
	find := func(hint, word string) int {
		return slices.IndexFunc(names, func(name string) bool {
			name = strings.ToLower(name)
			return strings.Contains(name, hint) && regexp.MustCompile(`(^|[^a-z])(`+word+`)($|[^a-z])|`+word[:strings.IndexByte(word, '|')]).MatchString(name)
		})
	}
	if latitude, longitude = find("lat", "latitude|lat"), find("lon", "longitude|long?"); longitude < 0 {
		longitude = find("lng", "longitude|lng")
	}
	return latitude, longitude
}

// eachIndicator visits the coordinates that -categories made, which -standardize leaves alone.
func (s *source) eachIndicator(visit func(j int)) {
	for _, category := range s.points.Categories {
		for at := range max(len(category.Values), 1) {
			visit(category.Index + at)
		}
	}
}

func (s *source) scaleDense() (err error) {
	own := s.points.Values
	scaled := own.Clone()
	if s.scales, err = affinity.StandardizeWeighted(scaled, s.points.Weights); err != nil {
		return err
	}
	s.eachIndicator(func(j int) {
		s.scales[j] = 1
		for i := range s.points.Names {
			scaled.Set(i, j, own.At(i, j))
		}
	})
	s.coordinates = scaled
	return nil
}

func (s *source) scale(c *console) error {
	if s.points.Sparse != nil {
		s.scaleSparse()
	} else if err := s.scaleDense(); err != nil {
		return err
	}
	var constant []string
	for j, scale := range s.scales {
		if scale == 0 {
			constant = append(constant, s.points.Columns[j])
		}
	}
	if len(constant) > 0 {
		c.say("note: -standardize set %s to 0 (first: %q)", counted(len(constant), "constant column"), constant[0])
	}
	return nil
}

// centring returns what -standardize takes from each column, or nil.
func (s *source) centring() []float64 {
	if !s.standardize {
		return nil
	}
	means := geometry.Items{Points: s.points.Values, Masses: s.points.Weights}.Mean().Round(make([]float64, len(s.points.Columns)))
	s.eachIndicator(func(j int) { means[j] = 0 })
	return means
}

// applyMetric takes each row through the last step, as assign will take new ones.
func (s *source) applyMetric(c *console, step transform.Step) error {
	s.steps = append(s.steps, step)
	n := len(s.points.Names)
	data, faults := make([]float64, 0, n*(len(s.points.Columns)+1)), map[int]error{}
	for i := range n {
		var err error
		if data, err = step.Append(data, s.points.Values.Row(i), s.scales); err != nil {
			faults[i] = err
		}
	}
	if err := s.leaveOut(c, faults); err != nil {
		return err
	}
	n = len(s.points.Names)
	s.coordinates = linalg.NewDense(n, len(data)/n, data)
	return nil
}

// leaveOut moves the rows that have no direction among the incomplete ones, if -missing drop allows. Any other fault is an error.
func (s *source) leaveOut(c *console, faults map[int]error) error {
	if len(faults) == 0 {
		return nil
	}
	p, kept := s.points, []int32{}
	var names []string
	var weights []float64
	incomplete, first := slices.Clone(p.Incomplete), ""
	all := withIncomplete(s, indices(len(p.Names)), func(graphio.IncompleteRow) int { return -1 })
	for row, i := range all {
		switch err := faults[i]; {
		case i < 0:
		case err == nil:
			if kept, names = append(kept, int32(i)), append(names, p.Names[i]); p.Weights != nil {
				weights = append(weights, p.Weights[i])
			}
		case err != transform.ErrNoDirection:
			return fmt.Errorf("row %d, %q: %w; -metric earth takes the latitude first, unless the columns' names say otherwise", row+1, p.Names[i], err)
		case s.reading.Missing != graphio.DropMissing:
			return fmt.Errorf("row %d, %q: %w; -missing drop leaves such rows unassigned", row+1, p.Names[i], err)
		default:
			incomplete, first = append(incomplete, graphio.IncompleteRow{Index: row, Name: p.Names[i]}), cmp.Or(first, p.Names[i])
		}
	}
	if len(kept) == 0 {
		return errors.New("every row is all zeros, so -metric cosine leaves none")
	}
	slices.SortFunc(incomplete, func(a, b graphio.IncompleteRow) int { return a.Index - b.Index })
	if p.Names, p.Weights, p.Incomplete = names, weights, incomplete; p.Sparse != nil {
		p.Sparse = p.Sparse.Pick(kept)
	} else {
		p.Values = geometry.Items{Points: p.Values}.Part(kept).Points
	}
	c.warn("note: left %s of zeros unassigned, as the cosine metric needs a direction (first: %q)", counted(len(faults), "row"), first)
	return nil
}

// describeSpace says for the summary what was done to the columns.
func (s *source) describeSpace() (text string) {
	if s.reading.Transpose {
		text = "; the table's rows, as its columns are the items"
	}
	if s.standardize {
		text += "; standardised"
	}
	return text + map[string]string{transform.UnitLength: "; each point scaled to length 1", transform.Sphere: "; on a sphere, in km"}[s.metric]
}

// picture returns the points to draw, and their columns' names. Places are drawn as on a map.
func (s *source) picture() (*linalg.Dense, []string) {
	step := transform.Find(s.steps, transform.Sphere)
	if s.points.Sparse != nil {
		return s.sparsePicture()
	} else if step == nil {
		return s.coordinates.(*linalg.Dense), s.points.Columns
	}
	places := linalg.NewDense(len(s.points.Names), 2, nil)
	for i := range s.points.Names {
		copy(places.Row(i), []float64{s.points.Values.At(i, 1-step.Index), s.points.Values.At(i, step.Index)})
	}
	return places, []string{s.points.Columns[1-step.Index], s.points.Columns[step.Index]}
}
