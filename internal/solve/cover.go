package solve

import (
	"context"
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/bounds"
	"github.com/sdpcluster/sdpcluster/internal/branchcut"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/internal/subsets"
)

// A subsetBounder has the stages that bound k-means by a cover of subsets. Each pass over the
// table splits it anew into larger subsets, a stretch at a time, and keeps whichever is better.
type subsetBounder struct {
	*run
	// memory is the bytes for the subsets, their proofs and their solvers.
	memory float64
	// lastGrade is that of the last subsets that were solved.
	lastGrade grade
}

// A grade is a size of subset, with the gap that it leaves and the work that it takes for each row.
type grade struct{ size, gap, work float64 }

// at returns the grade to expect of another size.
func (g grade) at(size float64) grade {
	return grade{size, g.gap * math.Pow(g.size/size, gapPower), g.work * math.Pow(size/g.size, workPower)}
}

// A coverer is one stage's work on the cover.
type coverer struct {
	*subsetBounder
	subsets.Stratifier
	// end is the run's work at which the budget is spent.
	end float64
	// leastSize is raised after a pass that gained little, where chance may have hidden a small step.
	leastSize float64
}

func (b *subsetBounder) newCoverer(work float64) *coverer {
	if len(b.cover) == 0 {
		b.cover = subsets.Whole(b.src.Items())
	}
	return &coverer{b, subsets.NewStratifier(b.src.Items(), b.src.Lower(b.best.Labels), b.src.K), b.work + work, 0}
}

// coverOnce returns the stage that gives every point a cheap bound, from small
// subsets, for at most about so much work.
func (b *subsetBounder) coverOnce(work float64) stage {
	return func(ctx context.Context) error {
		c, k := b.newCoverer(work), float64(b.src.K)
		size := min(max(firstSize, firstSizePerCluster*k), work/float64(b.cover.Size())/firstWorkPerPair)
		size = max(size, leastSizePerCluster*k)
		c.pass(ctx, size, func(old grade, _, _ float64) (grade, bool) {
			return grade{size: size, gap: max(firstGap, c.lastGrade.gap)}, old.gap == 1
		})
		return nil
	}
}

// coverWithin returns the stage that goes on to larger subsets, until they have
// taken so much work, have reached the goal or gain little more.
func (b *subsetBounder) coverWithin(work float64) stage {
	return func(ctx context.Context) error {
		c := b.newCoverer(work)
		for c.hasWork(ctx) && c.hasShareLeft(ctx) {
			before, usual := c.gap(), c.gradeOf(c.cover)
			if usual.work = firstWorkPerPair * usual.size; c.lastGrade.size > 0 {
				usual.work = c.lastGrade.at(usual.size).work
			}
			c.lastGrade = usual
			// Another bound may be better than any that subsets can give.
			if wanted, ok := c.choose(usual, 1, 0); !ok || wanted.gap > before || !c.pass(ctx, wanted.size, c.choose) {
				break
			}
			gained, bold := c.gap() <= keptByAPass*before, c.leastSize > 0 || c.lastGrade.size >= boldGrowth*usual.size
			if !gained && bold {
				break
			}
			if c.leastSize = 0; !gained {
				c.leastSize = boldGrowth * usual.size
			}
		}
		return nil
	}
}

// coverMerged returns the stage that gives so much work to the whole table as one
// subset, if merging its equal points leaves few enough for a proof to be likely.
func (b *subsetBounder) coverMerged(work float64) stage {
	return func(ctx context.Context) error {
		whole := subsets.Whole(b.src.Items())
		if n := whole.Size(); n > provableClusterSize*b.src.K || float64(n) > mergedShare*float64(b.src.Len()) || !b.hasRoomFor(n) {
			return nil
		}
		set := Settings{Gap: b.goal, MaxIter: b.set.MaxIter, Threads: b.set.Threads, Progress: func(Progress) { b.report(Proving) }}
		sub := b.solveSubset(ctx, &whole[0], b.best.Labels, min(work, autoWork+workPerPoint*float64(whole.Size())), set)
		if sub == nil {
			return nil
		}
		numbers, _ := b.src.Items().Distinct(b.src.Len())
		if labels := graph.Lower(sub.best.Labels, numbers); b.src.Allows(labels) == nil {
			b.offer(b.valued(labels))
		}
		if b.work += sub.work; whole.Least() > b.cover.Least() {
			b.keepCover(whole)
		}
		return nil
	}
}

func (b *subsetBounder) keepCover(cover subsets.Cover) {
	b.cover = cover
	b.tighten(bounds.Bound{Kind: bounds.Subsets, Value: -cover.Least() / b.src.Unit})
}

// hasRoomFor reports whether two subsets of so many rows can be solved side by side.
func (b *subsetBounder) hasRoomFor(rows int) bool {
	return 2*branchcut.LeastMemory(rows, b.src.K, b.set.MaxIter) <= b.memory/2
}

func (b *subsetBounder) hasShareLeft(context.Context) bool { return b.status != ShardDone }

// choose returns the grade for a stretch that has the old one, and reports whether
// that is worth splitting. So much of the table is left in this pass, and the rest
// of it has so much of the gap. It aims at just reaching the goal, within the budget.
func (c *coverer) choose(old grade, left, gapBehind float64) (grade, bool) {
	last, gap := c.lastGrade, max((goalShare*c.goal-gapBehind)/left, c.goal/2)
	wanted := max(last.size*math.Pow(last.gap/gap, 1/gapPower), leastGrowth*old.size, c.leastSize)
	affordable := last.size * math.Pow(budgetShare*c.workPerRow(left)/last.work, 1/workPower)
	size := min(wanted, affordable, mostGrowth*old.size)
	for size > old.size && !c.hasRoomFor(int(size)) {
		size *= 0.9
	}
	g := last.at(size)
	return g, g.size >= leastGrowth*old.size && old.gap > gap
}

// workPerRow returns what the budget has left for each row in a share of the table.
func (c *coverer) workPerRow(share float64) float64 {
	return max(c.end-c.work, 0) / (share * float64(c.cover.Size()))
}

// gradeOf returns the size and the gap of a stretch. The gap is 1 if it has no bound.
func (c *coverer) gradeOf(stretch subsets.Cover) grade {
	return grade{size: float64(stretch.Size()) / float64(len(stretch)), gap: max(1-stretch.Least()/c.Cost(stretch), OptimalGap)}
}

// pass goes through the table in stretches that suit subsets of about the given
// size, and splits anew those that choose picks. It reports whether there was room for such subsets.
func (c *coverer) pass(ctx context.Context, size float64, choose func(old grade, left, gapBehind float64) (grade, bool)) bool {
	shard, rows, count := c.set.Shard, float64(c.cover.Size()), 1
	for float64(count)*size*stretchParts < rows || count < shard.Count {
		count *= 2
	}
	if size*float64(max(count, 2)) > 1.2*rows {
		return false
	}
	if c.status = MemoryLimit; !c.hasRoomFor(int(size)) {
		return false
	}
	c.cover = c.Split(ctx, c.cover, count, c.pool)
	stretches, whole, gapBehind := c.cover.Stretches(count), c.Cost(c.cover), 0.0
	c.solved, c.subsetCount, c.status = 0, 0, WorkLimit
	// A batch is enough stretches to keep the threads busy, and few enough to learn from.
	for from, batch := 0, max(len(stretches)/mostBatches, 1); from < len(stretches) && c.hasWork(ctx); from += batch {
		if c.cover.Bytes() > c.memory/2 {
			c.status = MemoryLimit
			return false
		}
		left, these := 1-float64(from)/float64(len(stretches)), stretches[from:min(from+batch, len(stretches))]
		var jobs []job
		for at := range these {
			g, ok := choose(c.gradeOf(these[at]), left, gapBehind)
			// Shards must merge after a pass in which any of them had work.
			if ok && shard.Count > 1 {
				c.status = ShardDone
			}
			if ok && (from+at)%max(shard.Count, 1) == shard.Index {
				jobs = append(jobs, job{&these[at], g})
			}
		}
		c.renew(ctx, jobs, left, float64(len(stretches)-from)/float64(len(these)))
		for _, stretch := range these {
			gapBehind += (c.Cost(stretch) - stretch.Least()) / whole
		}
		c.keepCover(slices.Concat(stretches...))
		c.report(Covering)
	}
	return true
}

// A job is to split a stretch anew, at a grade.
type job struct {
	stretch *subsets.Cover
	grade
}

// renew does the jobs, and keeps the new subsets where they are better. There are so
// many batches left in the pass, with this one, and they hold so much of the table.
func (c *coverer) renew(ctx context.Context, jobs []job, left, batches float64) {
	fresh := make([]subsets.Cover, len(jobs))
	c.pool.For(len(jobs), func(at, _ int) {
		old := *jobs[at].stretch
		fresh[at] = c.Stratify(ctx, old.Pooled(), int(min(max(math.Round(float64(old.Size())/jobs[at].size), 1), subsets.MostParts)))
	})
	var all []*subsets.Subset
	for _, stretch := range fresh {
		for at := range stretch {
			all = append(all, &stretch[at])
		}
	}
	if len(all) == 0 {
		return
	}
	c.subsetCount = c.solved + int(float64(len(all))*batches)
	work := c.solveSubsets(ctx, all, c.Labels, subsetEffort{toleranceShare * jobs[0].gap, max(3*c.workPerRow(left), leastWorkPerRow)})
	joined := slices.Concat(fresh...)
	c.work, c.lastGrade = c.work+work, c.gradeOf(joined)
	c.lastGrade.work = work / float64(joined.Size())
	for at, j := range jobs {
		if fresh[at].Least() > j.stretch.Least() {
			*j.stretch = fresh[at]
		}
	}
}

// looksProvable reports whether small subsets leave so narrow a gap that the clusters must be compact.
func (b *subsetBounder) looksProvable(context.Context) bool { return b.gap() < provableGap }

// leavesSubsetsRoom reports whether subsets of a sparse table may narrow the gap. Their
// centres fit the noise of its many columns, which leaves them a gap of their own.
func (b *subsetBounder) leavesSubsetsRoom(context.Context) bool {
	const subsetsGap = 0.05
	return b.gap() > subsetsGap
}

// lackMemory ends the work where the whole problem would be next, but does not fit.
func (b *subsetBounder) lackMemory(context.Context) error {
	b.status = MemoryLimit
	return nil
}
