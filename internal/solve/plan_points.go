package solve

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/branchcut"
	"github.com/sdpcluster/sdpcluster/internal/search/centroid"
)

// This is the part of the ratioPlanner that concerns k-means on points.

const quickProof = "a saved proof by the quick method"

// needsPairs names what k-means cannot do without listing its weights, if anything.
func (p *ratioPlanner) needsPairs() string {
	switch {
	case p.set.Method == ADMM:
		return "ADMM"
	case p.set.KeepDual:
		return "a saved dual"
	case p.shape.Links > 0:
		return "links"
	case p.set.Claim != nil && p.shape.K == 1:
		return "a saved proof for one cluster"
	case p.set.Claim != nil && p.set.Resume == nil && p.set.Method == Quick:
		return quickProof
	}
	return ""
}

// refusal returns why there is no room to list the weights, or nil if there is.
func (p *ratioPlanner) refusal() error {
	if tooLarge, ok := errors.AsType[*MemoryError](p.tooLarge); ok && p.shape.Columns > 0 {
		tooLarge.Work = fmt.Sprintf("k-means with %s, which takes every pair of the %d points,", p.needsPairs(), p.shape.Given)
	}
	return p.tooLarge
}

// startsOnCoordinates reports whether the plan has an answer before it lists any weights, and may end there.
func (p *ratioPlanner) startsOnCoordinates() bool {
	need := p.needsPairs()
	return p.shape.Columns > 0 && (need == "" || need == quickProof)
}

// keepsToCoordinates reports whether it lists none, unless for a certificate. Listing
// them pays on few points; and on more for the bounds that feel size limits.
func (p *ratioPlanner) keepsToCoordinates() bool {
	most := cuttingNodes
	if p.set.Method == Quick {
		most = 0
	} else if p.shape.Limited() && p.asked == Auto {
		most = IteratingNodes
	}
	fits := p.factor && (p.set.Method != Exact || p.branching > 0)
	return p.shape.Columns > 0 && p.needsPairs() == "" && (!fits || p.shape.Nodes > most)
}

// takesSubsets reports whether a plan that lists the weights takes a bound from subsets too.
func (p *ratioPlanner) takesSubsets() bool {
	return p.shape.Columns > 0 && p.shape.Nodes > cuttingNodes && !p.set.KeepDual && (p.set.Method == Auto || p.set.Method == Exact)
}

// tableWork returns Auto's budget.
func (p *ratioPlanner) tableWork() float64 {
	return p.set.budgetShare() * min(max(workPerPoint*float64(p.shape.Given), autoWork), mostTableWork)
}

// firstOnCoordinates returns the stages that take time linear in the table.
func (p *ratioPlanner) firstOnCoordinates(find searches) []stage {
	stages := []stage{p.centres.boundByZero, find.first}
	switch {
	case p.set.Resume != nil:
		return stages
	case p.set.Claim == nil: // A proof has no form for this bound.
		stages = append(stages, p.centres.boundByScatter)
	}
	return append(stages, p.certifier.proveBySeparation)
}

// onCoordinates plans k-means in memory that is linear in the table, or in the stars.
func (p *ratioPlanner) onCoordinates(find searches) (plan, error) {
	r, n, k := p.run, p.shape.Nodes, p.shape.K
	need, limit := centroid.Memory(n, p.shape.Columns, k), p.set.limit()
	if p.shape.Sparse {
		need = centroid.SparseMemory(n, p.shape.Entries, p.shape.Columns, k)
	}
	if need > limit {
		return plan{}, &MemoryError{Work: fmt.Sprintf("k-means on %d points", n), Need: int64(need), Limit: int64(limit)}
	}
	*p.brancher, p.subsets.memory = *newBrancher(r, 0, polishCentres), limit-need
	if left := limit - need; left >= branchcut.LeastMemory(n, k, p.set.MaxIter) {
		p.brancher.settings.Memory = int64(left)
	}
	stages := p.firstOnCoordinates(find)
	switch r.status = MemoryLimit; {
	case p.set.Method != Quick:
		stages = slices.Concat(stages, p.boundTable(find), p.goOnWithTable())
	case n > IteratingNodes:
		r.status = NodeLimit
	case n > everyCertificateNodes || p.set.Resume != nil:
		r.status = NoIterations
	case p.factor:
		r.status, stages = NoIterations, append(stages, p.certifyPairs(find))
	}
	return p.finish(stages, when(r.isOptimal, solveLightPart(r, p.again))), nil
}

// certifyPairs returns the stage of the n×n certificates, for clusters whose separation admits one.
// Many points get it only from Exact.
func (p *ratioPlanner) certifyPairs(find searches) stage {
	if !p.factor || p.shape.Nodes > denseCertificateNodes && p.asked != Exact {
		return inTurn()
	}
	c, stages := p.certifier, []stage{p.search.listWeights, find.firstListed}
	if p.set.Method != Quick {
		stages = append(stages, find.deeperListed)
	}
	if p.iterate && p.shape.Nodes <= IteratingNodes {
		stages = append(stages, when(c.isUnrefuted, p.run.try(p.admm.iterateToVerdict)))
	}
	return when(c.isUnrefuted, when(c.canList, stages...))
}

// boundTable is Auto's work: bounds from ever larger subsets, and from the whole where a proof is likely.
// A resumed proof stands for it.
func (p *ratioPlanner) boundTable(find searches) []stage {
	if p.set.Resume != nil {
		return nil
	}
	s, try, n, work := p.subsets, p.run.try, p.shape.Nodes, p.tableWork()
	proving := []stage{p.certifyPairs(find)}
	if p.brancher.settings.Memory > 0 && n <= provableClusterSize*p.shape.K && workPerPoint*float64(n) <= mostTableWork && p.set.Gap <= provingGap {
		// Branch and cut takes less memory than a certificate, but cannot prove uniqueness.
		if proving = append(proving, try(when(s.looksProvable, p.certifier.release, p.brancher.branchWithin(work)))); n > IteratingNodes {
			slices.Reverse(proving)
		}
	}
	bounding := append([]stage{try(s.coverOnce(work)), try(s.coverMerged(work))}, proving...)
	if p.set.Gap == 0 {
		bounding = append(bounding, try(s.coverWithin(work)))
	}
	if p.shape.Sparse && p.set.Method != Exact && p.set.Gap == 0 {
		bounding, p.run.status = []stage{when(s.leavesSubsetsRoom, bounding...)}, WorkLimit
	}
	return append([]stage{find.deeper}, bounding...)
}

// goOnWithTable is what Exact does after that, with no budget.
func (p *ratioPlanner) goOnWithTable() []stage {
	if p.set.Method != Exact {
		return nil
	}
	r, s := p.run, p.subsets
	whole := r.try(p.branch())
	if p.brancher.settings.Memory == 0 {
		whole = s.lackMemory
	}
	return []stage{r.try(when(r.restsOnSubsets, s.coverOnce(math.Inf(1)), s.coverWithin(math.Inf(1)))), when(s.hasShareLeft, whole)}
}
