package search

import "math"

// removeCluster removes a cluster: the cheapest to lose, or a random one. It merges
// with its best partner, or is dropped.
func (ls *localSearch) removeCluster(random bool) {
	s := ls.trial
	best := merger{gain: math.NaN()}
	switch {
	case random:
		best = ls.bestMerger(ls.randomCluster())
	case s.links != nil:
		for q, size := range s.size {
			if size > 0 {
				if m := ls.bestMerger(int32(q)); !(m.gain <= best.gain) {
					best = m
				}
			}
		}
	default:
		// Without a table each price costs a pass over the cluster, so the sparsest stands for the cheapest.
		sparsest := ls.randomCluster()
		for q, size := range s.size {
			if size > 0 && s.density[q] < s.density[sparsest] {
				sparsest = int32(q)
			}
		}
		best = ls.bestMerger(sparsest)
	}
	members := ls.members(best.from)
	// Nodes that repel each other have no pieces worth keeping, so each goes its own way.
	scatter := ls.trial.repulsive || s.count[best.from] > s.most-s.count[max(best.to, 0)] && best.to != out
	for _, i := range members {
		to := best.to
		if scatter {
			to, _, _ = s.bestOther(int(i), max(best.to, 0))
		}
		s.move(int(i), to)
	}
}

// members lists the nodes of cluster q, until the next call.
func (ls *localSearch) members(q int32) []int32 {
	ls.listed = ls.listed[:0]
	for i, label := range ls.trial.labels {
		if label == q {
			ls.listed = append(ls.listed, int32(i))
		}
	}
	ls.trial.work += int64(len(ls.trial.labels)) / 2
	return ls.listed
}

// bestMerger returns the cheapest way to lose cluster q.
func (ls *localSearch) bestMerger(q int32) merger {
	s := ls.trial
	if s.links != nil {
		n := len(s.labels)
		for i, link := range s.links[int(q)*n:][:n] {
			if t := s.labels[i]; t != out {
				ls.between[t] += link
			}
		}
		s.work += int64(n)
	} else {
		for _, i := range ls.members(q) {
			cols, weights := s.Graph.Row(int(i))
			for e, j := range cols {
				if t := s.labels[j]; t != out {
					ls.between[t] += weights[e]
				}
			}
			s.work += int64(len(cols))
		}
	}
	best := merger{from: q, to: out, gain: -s.density[q]}
	for t, link := range ls.between {
		if int32(t) == q || s.size[t] == 0 {
			continue
		}
		gain := mergeGain(s.inner[q], s.volume[q], s.inner[t], s.volume[t], link)
		if gain > best.gain || best.to == out && s.AssignAll {
			best = merger{q, int32(t), link, gain}
		}
	}
	clear(ls.between)
	return best
}
