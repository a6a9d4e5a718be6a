package engine

import (
	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/internal/relax/model"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// A separator finds the cuts that an iterate breaks most.
type separator struct {
	found  [][]candidate // for each row
	rows   [][]candidate // scratch, for each worker
	chosen []candidate
	spare  []model.Cut
}

// A candidate is the worst cut for some I and J. Its H is found only if it is chosen.
type candidate struct {
	i, j int32
	// third is what the best H adds to P[I,J] − P[I,I]; 0 for a pair cut.
	third float64
	// depth is about the squared distance from the iterate to the cut.
	depth float64
}

const (
	// A cut is dropped once this many separations in a row have found it idle.
	idleLimit = 2
	// Keeping only so many of each row's candidates bounds their memory.
	candidatesPerRow = 96
)

// formP writes P, in working units, to work, and returns the masses that go with it.
func (s *Solver) formP() (mass []float64) {
	inverse, mass := s.vectors[0], s.vectors[1]
	for i, si := range s.units.roots {
		inverse[i], mass[i] = 1/si, si*si
	}
	s.pass.run(func(s *Solver, i int, _ *band) {
		row := s.workRow(i)
		for j, x := range s.tight.x.Row(i) {
			row[j] = x * inverse[i] * inverse[j]
		}
	})
	s.work.MirrorLower()
	return mass
}

// Separate drops the cuts that have long been idle, and adds up to the given
// number of the deepest, as far as the pool stays within most.
func (s *Solver) Separate(wanted, most int) {
	pool := &s.tight.cuts
	pool.collect()
	kept := pool.held[:0]
	for _, c := range pool.held {
		if c.Idle++; c.Gamma > 0 {
			c.Idle = 0
		}
		if c.Idle < idleLimit {
			kept = append(kept, c)
		}
	}
	p, mass := s.work, s.formP()
	sep := &pool.separator
	chosen := sep.deepest(s, p, mass, min(wanted, most-len(kept)))
	fresh := make([]model.Cut, len(chosen))
	s.eachChunk(len(chosen), func(c, _ int) { fresh[c] = chosen[c].cut(p) })
	pool.held, sep.spare = union(sep.spare[:0], kept, mergeRepeats(fresh)), kept
	pool.compile()
}

// eachChunk calls do for 0 to count-1, in parallel.
func (s *Solver) eachChunk(count int, do func(at, worker int)) {
	size := max(8, count/64)
	s.pool.For((count+size-1)/size, func(part, worker int) {
		for at := part * size; at < min(count, (part+1)*size); at++ {
			do(at, worker)
		}
	})
}

func (sep *separator) deepest(s *Solver, p *linalg.Dense, mass []float64, count int) []candidate {
	if len(sep.found) != s.n {
		sep.found = make([][]candidate, s.n)
	}
	if sep.rows == nil {
		sep.rows = make([][]candidate, s.pool.Threads())
	}
	s.eachChunk(s.n, func(i, worker int) {
		row := scanRow(sep.rows[worker][:0], p, mass, i)
		moveDeepestFirst(row, candidatesPerRow)
		sep.rows[worker], sep.found[i] = row, append(sep.found[i][:0], row[:min(len(row), candidatesPerRow)]...)
	})
	sep.chosen = sep.chosen[:0]
	for _, found := range sep.found {
		sep.chosen = append(sep.chosen, found...)
	}
	if count = max(count, 0); len(sep.chosen) <= count {
		return sep.chosen
	}
	moveDeepestFirst(sep.chosen, count)
	return sep.chosen[:count]
}

// moveDeepestFirst puts the count deepest candidates first, by quickselect.
func moveDeepestFirst(c []candidate, count int) {
	for 0 < count && count < len(c) {
		pivot, i, j := c[len(c)/2].depth, 0, len(c)-1
		for i <= j {
			for c[i].depth > pivot {
				i++
			}
			for c[j].depth < pivot {
				j--
			}
			if i <= j {
				c[i], c[j] = c[j], c[i]
				i, j = i+1, j-1
			}
		}
		if count <= j {
			c = c[:j+1]
		} else {
			c, count = c[min(i, len(c)):], count-i
		}
	}
}

// scanRow appends the broken cuts that pair node i with an earlier one.
func scanRow(found []candidate, p *linalg.Dense, mass []float64, i int) []candidate {
	// Shallower cuts are within the rounding of an iterate.
	const shallowest = 1e-20
	offer := func(i, j int, pij, third float64) {
		over, mi, mj := pij-p.At(i, i), mass[i], mass[j]
		if depth := over * over * mi * mi / (1 + mi/mj/2); over > 0 && depth > shallowest {
			found = append(found, candidate{int32(i), int32(j), 0, depth})
		}
		over += third
		if depth := over * over * mi * mi / (1 + mi/mj*1.5); over > 0 && third > 0 && depth > shallowest {
			found = append(found, candidate{int32(i), int32(j), third, depth})
		}
	}
	row := p.Row(i)
	for j, pij := range row[:i] {
		if pij > 0 {
			// H = I gives a cut that is met exactly, and H = J one that two pair cuts imply.
			above, below := kernel.Spread(row, p.Row(j))
			offer(i, j, pij, above)
			offer(j, i, pij, -below)
		}
	}
	return found
}

func (c candidate) cut(p *linalg.Dense) model.Cut {
	if c.third > 0 {
		other := p.Row(int(c.j))
		for h, pih := range p.Row(int(c.i)) {
			if pih-other[h] == c.third && int32(h) != c.i && int32(h) != c.j {
				return model.Cut{I: c.i, J: min(c.j, int32(h)), H: max(c.j, int32(h))}
			}
		}
	}
	return model.Cut{I: c.i, J: c.j, H: -1}
}

// union appends the cuts of two sorted lists to dst. Where both have one, old's stays.
func union(dst, old, fresh []model.Cut) []model.Cut {
	for len(old) > 0 && len(fresh) > 0 {
		order := compareCuts(old[0], fresh[0])
		if order <= 0 {
			dst, old = append(dst, old[0]), old[1:]
		} else {
			dst = append(dst, fresh[0])
		}
		if order >= 0 {
			fresh = fresh[1:]
		}
	}
	return append(append(dst, old...), fresh...)
}
