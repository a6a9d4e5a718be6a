package solve

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/branchcut"
	"github.com/sdpcluster/sdpcluster/internal/search/centroid"
)

// This is the part of the choice of a plan that concerns k-means on points.

// needsPairs names what k-means cannot do without listing its weights, if anything.
func (d *draft) needsPairs() string {
	switch {
	case d.set.Method == ADMM:
		return "ADMM"
	case d.set.KeepDual:
		return "a saved dual"
	case d.shape.Links > 0:
		return "links"
	case d.set.Claim != nil && d.set.Resume == nil && d.set.Method == Quick:
		return "a saved proof by the quick method"
	case d.set.Claim != nil && d.shape.K == 1:
		return "a saved proof for one cluster"
	}
	return ""
}

// refusal returns why there is no room to list the weights, or nil if there is.
func (d *draft) refusal() error {
	if tooLarge, ok := errors.AsType[*MemoryError](d.tooLarge); ok && d.shape.Columns > 0 {
		tooLarge.Work = fmt.Sprintf("k-means with %s, which takes every pair of the %d points,", d.needsPairs(), d.shape.Given)
	}
	return d.tooLarge
}

// startsOnCoordinates reports whether the plan can have an answer before it lists any weights.
func (d *draft) startsOnCoordinates() bool { return d.shape.Columns > 0 && d.needsPairs() == "" }

// keepsToCoordinates reports whether it lists none, unless for a certificate. Listing
// them pays on few points; and on more for the bounds that feel size limits.
func (d *draft) keepsToCoordinates() bool {
	most := cuttingNodes
	if d.set.Method == Quick {
		most = 0
	} else if d.shape.Limited() && d.asked == Auto {
		most = IteratingNodes
	}
	fits := d.factor && (d.set.Method != Exact || d.room.branching > 0)
	return d.startsOnCoordinates() && (!fits || d.shape.Nodes > most)
}

// firstOnCoordinates returns the stages that take time linear in the table.
func (d *draft) firstOnCoordinates() []stage {
	switch {
	case d.set.Resume != nil:
		return []stage{(*run).boundByZero, (*run).resume}
	case d.set.Claim != nil:
		return []stage{(*run).boundByZero, (*run).searchCentres, (*run).proveBySeparation}
	}
	return []stage{(*run).boundByZero, (*run).searchCentres, (*run).boundByScatter, (*run).proveBySeparation}
}

// dealsSubsets reports whether a plan that lists the weights takes a bound from subsets too.
func (d *draft) dealsSubsets() bool {
	return d.shape.Columns > 0 && d.shape.Nodes > cuttingNodes && !d.set.KeepDual && (d.set.Method == Auto || d.set.Method == Exact)
}

// tableWork returns Auto's budget.
func (d *draft) tableWork() float64 {
	return d.set.budgetShare() * min(max(workPerPoint*float64(d.shape.Given), autoWork), mostTableWork)
}

// onCoordinates plans k-means in memory that is linear in the table, or in the stars.
func (d *draft) onCoordinates() (*plan, error) {
	n, k := d.shape.Nodes, d.shape.K
	need, limit := centroid.Memory(n, d.shape.Columns, k), d.set.limit()
	if d.shape.Sparse {
		need = centroid.SparseMemory(n, d.shape.Entries, d.shape.Columns, k)
	}
	if need > limit {
		return nil, &MemoryError{Work: fmt.Sprintf("k-means on %d points", n), Need: int64(need), Limit: int64(limit)}
	}
	d.polish, d.plan.branching.Steps, d.plan.branching.Work, d.plan.branching.Memory = (*run).polishCentres, branchcut.Either, 0, 0
	if left := limit - need; left >= branchcut.LeastMemory(n, k, d.set.MaxIter) {
		d.plan.branching.Memory = int64(left)
	}
	d.subsetMemory = limit - need
	stages := d.firstOnCoordinates()
	switch d.plan.skipped = MemoryLimit; {
	case d.set.Method != Quick:
		stages = append(stages, d.boundTable()...)
	case n > IteratingNodes:
		d.plan.skipped = NodeLimit
	case n > everyCertificateNodes || d.set.Resume != nil:
		d.plan.skipped = NoIterations
	case d.factor:
		d.plan.skipped, stages = NoIterations, append(stages, d.certifyPairs())
	}
	d.stages = slices.Concat(stages, d.lastStages(when((*run).isOptimal, (*run).solveLightPart)))
	return &d.plan, nil
}

// certifyPairs returns the stage of the n×n certificates, for clusters whose separation admits one.
// Many points get it only if the caller asks for a proof.
func (d *draft) certifyPairs() stage {
	if !d.factor || d.shape.Nodes > denseCertificateNodes && d.set.Method != Exact && d.set.Claim == nil {
		return skip
	}
	stages := d.searchAndProve()
	if d.searchesOn && d.set.Method != Quick {
		stages = append(stages, (*run).deepen)
	}
	if d.iterate && d.shape.Nodes <= IteratingNodes {
		stages = append(stages, when((*run).isUnrefuted, try((*run).iterateToVerdict)))
	}
	return when((*run).isUnrefuted, when((*run).canList, stages...))
}

// boundTable takes the bounds from ever larger subsets, and from the whole where its
// clusters are small enough for a proof to be likely. Exact does all that Auto does first.
func (d *draft) boundTable() (stages []stage) {
	work, fits := d.tableWork(), d.plan.branching.Memory > 0
	if d.set.Resume == nil {
		if d.searchesOn {
			stages = append(stages, when((*run).hasWork, (*run).deepenCentres, (*run).proveBySeparation))
		}
		bounding, n := []stage{try(coverOnce(work)), try(coverMerged(work)), d.certifyPairs()}, d.shape.Nodes
		if fits && n <= provableClusterSize*d.shape.K && workPerPoint*float64(n) <= mostTableWork && d.set.Gap <= provingGap {
			// Branch and cut takes less memory than a certificate, but cannot prove uniqueness.
			if bounding = append(bounding, try(when((*run).looksProvable, branchWithin(work)))); n > IteratingNodes {
				slices.Reverse(bounding[len(bounding)-2:])
			}
		}
		if d.set.Gap == 0 {
			bounding = append(bounding, try(coverWithin(work)))
		}
		if d.shape.Sparse && d.set.Method != Exact && d.set.Gap == 0 {
			bounding, d.plan.skipped = []stage{when((*run).leavesSubsetsRoom, bounding...)}, WorkLimit
		}
		stages = append(stages, bounding...)
	}
	if d.set.Method == Exact {
		stages = append(stages, try(when((*run).restsOnSubsets, coverOnce(math.Inf(1)), coverWithin(math.Inf(1)))))
	}
	if d.set.Method == Exact && fits {
		stages = append(stages, try(when((*run).hasShareLeft, (*run).branch)))
	} else if d.set.Method == Exact {
		stages = append(stages, when((*run).hasShareLeft, (*run).lackMemory))
	}
	return stages
}
