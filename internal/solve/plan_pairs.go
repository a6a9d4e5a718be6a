package solve

import (
	"fmt"

	"github.com/sdpcluster/sdpcluster/internal/branchcut"
	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/search/leiden"
)

// A pairPlanner chooses the stages for a pair sum. They search as Leiden does, and then
// bound each part: in low rank if the network is large, and by branch and cut.
type pairPlanner struct {
	run      *run
	shape    problem.Shape
	search   *pairSearch
	recorder *recorder
}

func newPairPlanner(r *run, s problem.Shape) *pairPlanner {
	r.status = NoIterations
	return &pairPlanner{r, s, &pairSearch{r, leiden.Network.Deepen}, newRecorder(r)}
}

func (p *pairPlanner) fromProofs() (plan, error) {
	res := &resumer{recorder: p.recorder}
	res.merge = res.mergeParts
	return p.plan(res.resume)
}

// withoutSearch plans for clusters that come from the given stage alone.
func (p *pairPlanner) withoutSearch(find stage) (plan, error) {
	p.search.deepen = nil
	return p.plan(find)
}

// plan takes the stage that finds the first clustering.
func (p *pairPlanner) plan(find stage) (plan, error) {
	r, need, limit := p.run, searchMemory(p.shape), p.run.set.limit()
	if need > limit {
		return plan{}, &MemoryError{Work: fmt.Sprintf(searchWork, p.shape.Nodes), Need: int64(need), Limit: int64(limit)}
	}
	stages, memory := []stage{p.search.boundByEdges, find}, int64(need)
	if r.set.method() != Quick {
		b := p.newPartBounder(limit - need)
		stages, memory = append(stages, p.boundParts(b)...), memory+max(b.brancher.settings.Memory, int64(b.lowRank.budget.memory))
	}
	if stages = append(stages, r.conclude); r.set.Claim != nil {
		stages = append(stages, p.recorder.keepProof)
	}
	return plan{stages, memory}, nil
}

// newPartBounder takes the bytes that the search leaves.
func (p *pairPlanner) newPartBounder(memory float64) *partBounder {
	set, b := p.run.set, newBrancher(p.run, int64(memory), nil)
	if b.settings.Steps, b.settings.Tips = branchcut.SDP, pairTips; set.method() == Auto {
		// Auto sets aside what its budget can fill with branches.
		b.settings.Work = autoWork * set.budgetShare()
		b.settings.Memory = int64(min(memory, autoBranchingShares*branchcut.Memory(min(p.shape.Nodes, cuttingNodes), set.MaxIter)))
	}
	l := &lowRanker{run: p.run, budget: newLowRankBudget(p.shape, set, memory), branchingMemory: b.settings.Memory}
	l.budget.work *= set.budgetShare()
	return &partBounder{run: p.run, brancher: b, lowRank: l, search: p.search}
}

func (p *pairPlanner) boundParts(b *partBounder) (stages []stage) {
	r, branching := p.run, stage(b.branchInParts)
	if p.shape.Nodes > cuttingPairNodes {
		stages = append(stages, r.try(p.search.searchAfresh), r.try(b.boundSmallParts), r.try(b.boundPartsInLowRank))
	}
	if r.set.method() == Auto {
		branching = when(b.hasSmallParts, branching)
	}
	return append(stages, when(r.mayGoOn, r.try(branching)), when(b.lowRank.wantsFactor, b.fitParts))
}
