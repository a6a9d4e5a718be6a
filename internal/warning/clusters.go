package warning

import (
	"fmt"
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/measure"
	"github.com/sdpcluster/sdpcluster/internal/problem/geometry"
	"github.com/sdpcluster/sdpcluster/internal/wording"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// A Clustering is one that the search found, with what was asked of it.
type Clustering struct {
	Data   linalg.Matrix
	Masses []float64
	Labels []int
	// Sizes has the clusters', largest first.
	Sizes []int
	// Centers is nil but for k-means on points.
	Centers      [][]float64
	SumOfSquares float64

	KMeans, Normalized, AssignAll, HasMinSize bool
	// CutShort says that there is no time to read the network again.
	CutShort bool
}

func (c Clustering) k() int { return len(c.Sizes) }

// OfK returns the warnings for a k that suits the data badly.
func OfK(c Clustering) []Warning {
	if c.k() <= 1 {
		return nil
	}
	return slices.Concat(c.warnOfGiant(), c.warnOfComponents(), c.warnOfRepeats(), c.warnOfFarRows())
}

// OfChance warns of k clusters with no more modularity than a search finds in any sparse network.
func OfChance(w linalg.Matrix, labels []int32, k int) []Warning {
	rows := measure.RowsOf(w)
	found, chance := measure.CutsOf(rows, labels, k).Modularity(), measure.ChanceModularity(rows, len(labels))
	// A network that falls apart this plainly is worth splitting, even if chance would do as much.
	const plainly = 0.6
	if !(found <= min(chance+1e-12, plainly)) {
		return nil
	}
	return []Warning{New(NoCommunities, "the network shows no communities: the best modularity found, %.2f, is within what chance gives a network with these degrees", max(found, 0))}
}

// OfUnassigned warns if over a fifth of the nodes are in no cluster.
func OfUnassigned(c Clustering) []Warning {
	left, n := len(c.Labels), len(c.Labels)
	for _, size := range c.Sizes {
		left -= size
	}
	if left <= n/5 {
		return nil
	}
	remedy := "%v suits uneven degrees, and %v places every node"
	if c.Normalized {
		remedy = "even under %v, only %v places every node"
	}
	return []Warning{New(ManyUnassigned, "%.0f%% of the nodes are unassigned; "+remedy,
		100*float64(left)/float64(n), wording.Normalized, wording.AssignAll)}
}

func (c Clustering) warnOfGiant() []Warning {
	const giantShare = 0.9
	share := float64(c.Sizes[0]) / float64(len(c.Labels))
	if share < giantShare {
		return nil
	}
	remedy, options := "nodes; %v or %v keeps the others from being crumbs", []any{wording.Communities, wording.SomeMinSize}
	if c.KMeans {
		remedy, options = "points; the others may be outliers, and %v keeps them from having clusters of their own", []any{wording.SomeMinSize}
	} else if c.HasMinSize {
		remedy, options = "nodes; a higher %v, or %v, evens them out", []any{wording.MinSize, wording.SomeMaxSize}
	}
	return []Warning{New(GiantCluster, fmt.Sprintf("one cluster holds %.0f%%%% of the ", math.Floor(100*share))+remedy, options...)}
}

// warnOfFarRows looks for clusters of a few points, far from every larger one.
func (c Clustering) warnOfFarRows() []Warning {
	// A few are at most 5, or one in 200, with a fifth of an even share of the mass. Far is three times a point's usual distance.
	const few, fewShare, lightness, farSquared = 5, 200, 5, 9
	if c.Centers == nil {
		return nil
	}
	masses, total := make([]float64, c.k()), 0.0
	for i, q := range c.Labels {
		masses[q], total = masses[q]+c.Masses[i], total+c.Masses[i]
	}
	isSmall := func(q int) bool {
		return c.Sizes[q] <= max(few, len(c.Labels)/fewShare) && masses[q] <= total/float64(lightness*c.k())
	}
	var small []int
	var others [][]float64
	for q, center := range c.Centers {
		if isSmall(q) {
			small = append(small, q)
		} else {
			others = append(others, center)
		}
	}
	// With so many small clusters, they are what was asked for.
	const mostMultiplications = 2e8
	if float64(len(small))*float64(len(others))*float64(len(c.Centers[0])+4) > mostMultiplications {
		return nil
	}
	rows, clusters, first := 0, 0, 0
	for _, q := range small {
		if !slices.ContainsFunc(others, func(other []float64) bool {
			return geometry.SquaredDistance(c.Centers[q], other) <= farSquared*c.SumOfSquares/total
		}) {
			rows, clusters, first = rows+c.Sizes[q], clusters+1, q
		}
	}
	if rows == 0 {
		return nil
	}
	row, remedy := wording.Row(slices.Index(c.Labels, first)), "; check for errors, or raise %v, or set %v"
	if rows == 1 {
		return []Warning{New(FarRows, "%v lies far from the rest, and has taken a cluster for itself"+remedy, row, wording.K, wording.SomeMinSize)}
	}
	return []Warning{New(FarRows, "%d far rows, such as %v, have taken %d of the %d clusters for themselves"+remedy, rows, row, clusters, c.k(), wording.K, wording.SomeMinSize)}
}

func (c Clustering) warnOfRepeats() []Warning {
	if !c.KMeans {
		return nil
	}
	// Equal points have equal rows of distances too. Those of weight 0 do not count.
	rows, weightless := geometry.Of(c.Data, c.Masses), 0
	for _, mass := range c.Masses {
		if mass == 0 {
			weightless++
		}
	}
	numbers, firsts := rows.Distinct(c.k() + weightless)
	distinct := len(slices.DeleteFunc(rows.MassesBy(numbers, len(firsts)), func(mass float64) bool { return mass == 0 }))
	if numbers == nil || distinct >= c.k() {
		return nil
	}
	return []Warning{New(FewDistinct, "k is %d, but the distinct points number only %d, so equal points were put apart; a lower %v keeps them together", c.k(), distinct, wording.K)}
}

func (c Clustering) warnOfComponents() []Warning {
	if c.KMeans || c.CutShort {
		return nil
	}
	sizes, isolated := measure.ComponentSizes(measure.RowsOf(c.Data), len(c.Labels)), len(c.Labels)
	if len(sizes) <= c.k() {
		return nil
	}
	for _, size := range sizes {
		isolated -= size
	}
	beside, fate := "", "share a cluster"
	if isolated == 1 {
		beside = " beside 1 isolated node"
	} else if isolated > 1 {
		beside = fmt.Sprintf(" beside %d isolated nodes", isolated)
	}
	if !c.AssignAll {
		fate += " or stay unassigned"
	}
	remedy, options := "a higher %v separates them, and %v or %v keeps small ones from taking up clusters", []any{wording.K, wording.Communities, wording.SomeMinSize}
	if c.HasMinSize {
		remedy, options = "a higher %v, with a lower %v, separates more of them", []any{wording.K, wording.MinSize}
	}
	found := fmt.Sprintf("the graph has %d components%s, more than k = %d, so some with no edge between them %s; ", len(sizes), beside, c.k(), fate)
	return []Warning{New(ManyComponents, found+remedy, options...)}
}
