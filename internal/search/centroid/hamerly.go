package centroid

import (
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/compute/quickselect"
	"github.com/sdpcluster/sdpcluster/internal/problem/geometry"
)

// A moveFilter finds the points that would cost less in another cluster, pass after
// pass. The clustering's own and other spare it most distances (Hamerly, 2010).
type moveFilter struct {
	*clustering
	// sites and before both hold the centres as they were at the last update.
	sites  *geometry.Sites
	before [][]float64
	// drift is how far each centre had moved by then, and gap how far it was from the nearest other.
	drift, gap         []float64
	farthest, lightest float64
	// proposals has a list for each batch.
	proposals [][]proposal
}

type proposal struct{ point, to int32 }

func (c *clustering) newMoveFilter() *moveFilter {
	for i := range c.own {
		c.own[i], c.other[i] = math.Inf(1), 0
	}
	return &moveFilter{
		clustering: c, sites: geometry.SitesAt(c.centres), before: c.newCentres(),
		drift: make([]float64, c.k), gap: make([]float64, c.k), proposals: make([][]proposal, (c.n+batch-1)/batch),
	}
}

// update takes note of where the centres are now.
func (s *moveFilter) update() {
	for q, centre := range s.centres {
		s.drift[q] = math.Sqrt(squared(s.before[q], centre))
		copy(s.before[q], centre)
		s.sites.Move(q, centre)
	}
	s.farthest, s.lightest = slices.Max(s.drift), slices.Min(s.masses)
	// No context is heeded here, so the gaps stay 0 where they would take long.
	if float64(s.k)*float64(s.k)*float64(s.dims) <= briefWork/10 {
		scratch := s.sites.Scratch()
		for q, centre := range s.centres {
			s.gap[q] = math.Sqrt(s.sites.Measure(scratch, centre, int32(q)))
		}
		s.chargeMeasures(s.k)
	}
}

// propose lists the moves of one batch, and tightens its bounds.
func (s *moveFilter) propose(first, end int) {
	c, proposals, distances := s.clustering, s.proposals[first/batch][:0], s.sites.Scratch()
	var room [batch]int32
	unpruned := s.unpruned(&room, first, end)
	for _, point := range unpruned {
		i := int(point)
		from, mass, row := c.labels[i], c.Mass(i), c.Points.Row(i)
		other := s.sites.Measure(distances, row, from)
		own := distances[from]
		c.own[i], c.other[i] = math.Sqrt(own), math.Sqrt(other)
		best, least, cheapest := from, factor(c.masses[from], -mass)*own, factor(s.lightest, mass)
		if cheapest*other >= least || c.stays(from, mass) {
			continue
		}
		for q, d := range distances {
			if cheapest*d < least && int32(q) != from && factor(c.masses[q], mass)*d < least {
				best, least = int32(q), factor(c.masses[q], mass)*d
			}
		}
		if best != from {
			proposals = append(proposals, proposal{point, best})
		}
	}
	s.proposals[first/batch] = proposals
	c.charge(end-first, 1)
	c.chargeMeasures(len(unpruned))
}

// unpruned loosens a batch's bounds by the drift, and lists the points that those no longer hold in place.
func (s *moveFilter) unpruned(room *[batch]int32, first, end int) []int32 {
	c, listed, farthest, lightest := s.clustering, 0, s.farthest, s.lightest
	labels, masses, drift, gap := c.labels[first:end], c.masses, s.drift, s.gap
	owns, others := c.own[first:end], c.other[first:end]
	for at, q := range labels {
		own, mass := owns[at]+drift[q], c.Mass(first+at)
		other := max(others[at]-farthest, gap[q]-own)
		owns[at], others[at], room[listed] = own, other, int32(first+at)
		// Hartigan's test, with the factors of leaving and of joining the lightest cluster.
		listed += quickselect.Count(own*own*(masses[q]*(lightest+mass)) >= other*math.Abs(other)*(lightest*(masses[q]-mass)))
	}
	return room[:listed]
}
