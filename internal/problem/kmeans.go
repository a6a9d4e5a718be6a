package problem

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/internal/compute/parallel"
	"github.com/sdpcluster/sdpcluster/internal/problem/geometry"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/kkt"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// squares is the part of a k-means input that graphs lack.
//
// The caller's value is that of the centred Gram matrix, times mᵢmⱼ: the total sum
// of squares, which may dwarf everything, less the clustering's. So the problem is
// posed on the weights −mᵢmⱼd²/2. The Gram matrix is those plus (gmᵀ + mgᵀ)/2, where
// g holds the items' shares of the total, which adds Σg to each value and g/2s to λ.
type squares struct {
	geometry.Items
	shares []float64
	// scaled has the masses over scale, as Rescaled gives them.
	scaled geometry.Items
	scale  float64
}

// FromItems returns the input of k-means. Its rules must assign every node.
func FromItems(items geometry.Items) (*Input, error) {
	n := items.Len()
	in := &Input{Mass: items.Masses, Edges: int(min(float64(n)*float64(n-1), math.MaxInt/2)), squares: &squares{items, items.SquaresToCentre(), items, 1}}
	if in.Mass == nil {
		in.Mass = slices.Repeat([]float64{1}, n)
		return in, nil
	}
	if err := checkMassRatio(in.Mass); err != nil {
		return nil, err
	}
	if err := in.squares.scaleMasses(); err != nil {
		return nil, err
	}
	return in, nil
}

// scaleMasses keeps products of two masses and a square within range, or says why it cannot.
func (s *squares) scaleMasses() error {
	most, total := slices.Max(s.Masses), graph.Sum(s.shares)
	scaledTotal := total
	if least, sum := slices.Min(s.Masses), graph.Sum(s.Masses); least < 1e-300 || sum > 1e300 {
		return fmt.Errorf("%w: those above 0 must be at least 1e-300, and add up to at most 1e300", ErrOutOfRange)
	}
	if s.scaled, s.scale = s.Rescaled(); s.scale != 1 {
		scaledTotal = graph.Sum(s.scaled.SquaresToCentre())
	}
	if product := scaledTotal * (most / s.scale); !(product <= 1e280 && total <= 1e305) || scaledTotal > 0 && (product < 1e-230 || total < 1e-290) {
		return ErrOutOfRange
	}
	return nil
}

// IsKMeans reports whether the input came from FromItems.
func (in *Input) IsKMeans() bool { return in.squares != nil }

func (in *Input) poseSquares(rules Rules, threads int) *Source {
	start, closest := in.squares.FarthestFirst(rules.K)
	// A cluster that holds a pair of weight floor or less costs more than the whole
	// start. Raising such weights so changes no optimum, and keeps an outlier's
	// distances from swamping every bound with their rounding.
	scaled, scale := in.squares.scaled, in.squares.scale
	floor := -graph.Sum(in.Mass) / scale * graph.Sum(scaled.SumsOfSquares(start, rules.K))
	if floor == 0 {
		floor = -closest * (slices.Max(in.Mass) / scale) / 2
	}
	// A start that is not allowed says nothing of what the optimum costs.
	if in.Allows(rules, start) != nil {
		floor = math.Inf(-1)
	}
	var src *Source
	if in.nodeOf == nil {
		src = in.onCoordinates(floor, threads)
	} else {
		src = in.newSource(in.contract(graph.NewSource(scaled.Weights(context.Background(), floor, parallel.NewPool(threads)), in.scaledMass(), 0), 0, rules))
		src.Unit, src.massUnit = src.Unit*scale, src.massUnit*scale
	}
	src.Rules, src.Start, src.squares, src.floor = rules, in.Lift(start), in.squares, floor
	src.constant = graph.Sum(in.squares.shares)
	return src
}

// scaledMass returns the masses that go with the weights. Only k-means scales them.
func (in *Input) scaledMass() []float64 {
	if in.squares == nil || in.squares.scale == 1 {
		return in.Mass
	}
	return in.squares.scaled.Masses
}

// onCoordinates returns the source whose weights are not listed.
func (in *Input) onCoordinates(floor float64, threads int) *Source {
	most := slices.Max(in.Mass)
	scaledMost := most / in.squares.scale
	c := &coordinates{Items: in.squares.Items, mass: in.Mass, floor: floor / scaledMost / scaledMost, threads: threads}
	if c.Items.Masses != nil {
		c.mass = slices.Clone(in.Mass)
		kernel.Divide(c.mass, most)
		c.Items.Masses = c.mass
	}
	// No weight is below −4 of these.
	for i := range c.mass {
		c.unit = max(c.unit, min(c.Squared(i, 0)/2, -c.floor))
	}
	c.unit = cmp.Or(c.unit, 1)
	src := &Source{Problem: in.groups, Unit: c.unit * most, massUnit: most}
	src.Weights = c
	return src
}

// Items returns those of k-means, or none for a graph.
func (in *Input) Items() geometry.Items {
	if in.squares == nil {
		return geometry.Items{}
	}
	return in.squares.Items
}

// List lists the weights, which Graph would do whatever the time. It reports false if ctx ends first.
func (src *Source) List(ctx context.Context) bool {
	c, ok := src.Weights.(*coordinates)
	return !ok || c.list(ctx) != nil
}

// Items returns those of a k-means problem, before any links join them.
func (src *Source) Items() geometry.Items { return src.squares.Items }

// Points returns the centred points of a k-means problem, or nil if there are
// none. A group's is its mean, times the root of its mass. Sparse ones are sketched.
func (src *Source) Points() *linalg.Dense {
	if src.squares == nil || src.squares.Columns() == 0 {
		return nil
	}
	const spareDims, rounds = 10, 6
	points := src.squares.Sketch(context.Background(), nil, src.K+spareDims, rounds, rand.New(rand.NewPCG(0, 0))).Centred()
	if src.NodeOf == nil {
		return points
	}
	_, dims := points.Dims()
	groups := linalg.NewDense(src.Len(), dims, nil)
	for i, node := range src.NodeOf {
		kernel.Axpy(groups.Row(int(node)), math.Sqrt(src.squares.Mass(i)/src.massUnit/src.Masses()[node]), points.Row(i))
	}
	return groups
}

// IsKMeans reports whether a clustering's net value is minus its sum of squares.
func (src *Source) IsKMeans() bool { return src.squares != nil }

// LeastSquares turns a bound on the net value into one on the sum of squares,
// allowing for the rounding in the distances and in their sums.
func (src *Source) LeastSquares(netBound float64) float64 {
	terms := src.callersNodes() + 64 + src.squares.Columns()
	return max(0, -netBound*(1-4*float64(terms)*epsilon))
}

func (s *squares) densities(labels []int32, k int) (whole, net []float64) {
	whole, net = make([]float64, k), s.SumsOfSquares(labels, k)
	for i, q := range labels {
		whole[q] += s.shares[i]
	}
	for q := range net {
		net[q] = -net[q]
		whole[q] += net[q]
	}
	return whole, net
}

// toGram turns a dual for the weights raised to floor into one for the Gram matrix.
func (s *squares) toGram(d *kkt.Dual, floor float64) {
	for i, g := range s.shares {
		d.Lambda[i] += g / 2 / math.Sqrt(s.Mass(i))
		for j, xi := range d.Xi.Row(i) {
			both := s.scaled.Mass(i) * s.scaled.Mass(j)
			d.Xi.Set(i, j, xi+max(floor+both*s.Squared(i, j)/2, 0)/math.Sqrt(both)*s.scale)
		}
	}
}

// gram returns the centred Gram matrix, for the scaled masses.
func (s *squares) gram(threads int) *linalg.Dense {
	w := s.scaled.Weights(context.Background(), math.Inf(-1), parallel.NewPool(threads))
	for i, gi := range s.shares {
		row := w.Row(i)
		for j, gj := range s.shares {
			row[j] += (gi/s.scale*s.scaled.Mass(j) + gj/s.scale*s.scaled.Mass(i)) / 2
		}
	}
	return w
}
