package verify

import (
	"fmt"
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/eig"
	"github.com/sdpcluster/sdpcluster/internal/compute/operator"
	"github.com/sdpcluster/sdpcluster/internal/compute/parallel"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// Work is counted in units of which the eigenvalues of an n×n matrix take n³.
const (
	// A step of a plain loop is worth this many.
	stepWork = 100
	// Any proof may ask for a minute or so.
	freeWork = 1e12
	// Each stored number buys more. A leaf with R asks for 2n a number, far less.
	workPerNumber = 1e5
	// A long run of Lanczos asks for this much for each edge and multiplier. So a low-rank
	// leaf pays for its own numbers, but a file cannot have many read the same edges.
	lanczosWork = 5e4
)

// A Budget limits the work of checking.
type Budget struct {
	// MaxMemory is the most bytes to use beside the proof. It must be positive.
	MaxMemory int64
	// Threads is the most goroutines at work; 0 means GOMAXPROCS.
	Threads int
}

// A MemoryError reports work that needs more bytes than the limit.
type MemoryError struct {
	Work        string
	Need, Limit int64
}

func (e *MemoryError) Error() string {
	return fmt.Sprintf("%s needs %d bytes, over the memory limit of %d", e.Work, e.Need, e.Limit)
}

// Allow returns a [*MemoryError] if the work needs too many bytes.
func (b Budget) Allow(work string, need float64) error {
	if limit := min(b.MaxMemory, math.MaxInt); need > float64(limit) {
		return &MemoryError{work, int64(min(need, 1<<62)), limit}
	}
	return nil
}

// room is what checking a proof needs.
type room struct {
	// order and subsetOrder are those of the largest SDP leaves in the tree and in the subsets.
	order, subsetOrder int
	// workers is the number of subsets to check at once.
	workers int
}

// Bytes for each node, each node on each thread, each link or branch, each cut, and each weight that is listed again.
const perNode, perThreadNode, perPair, perCut, perEdge = 256, 48, 48, 4 * (MaxTips + 2), 24

// perColumn is the bytes for each column of sparse points.
const perColumn = 24

// afford refuses a proof whose trees are not well formed, or that would take too
// much memory, or time out of all proportion to its size.
func (p *Proof) afford(budget Budget) (room, error) {
	rows, cols := p.Data.Dims()
	threads := parallel.Threads(budget.Threads)
	whole := treeCost{n: float64(rows), k: float64(p.K), links: float64(len(p.Together) + len(p.Apart))}
	numbers := whole.n * float64(cols)
	if sparse, ok := p.Data.(*linalg.Sparse); ok {
		numbers = float64(sparse.NonZeros())
	}
	if whole.entries = numbers; p.Objective == Points {
		whole.dims, whole.entries = float64(cols), whole.n*whole.n
	}
	if table, ok := p.Data.(*linalg.SparseRows); ok {
		// A weight merges two rows, and the value of a clustering clears a row of every column.
		_, _, values := table.Raw()
		numbers, whole.dims, whole.columns = float64(len(values)), 2*math.Ceil(float64(len(values))/whole.n), float64(cols)
	}
	if err := whole.add(p.Tree, threads); err != nil {
		return room{}, err
	}
	memory := whole.memory + sdpMemory(whole.order) + perNode*whole.n + 16*whole.k*whole.dims + perColumn*whole.columns
	if p.Objective.IsPairSum() || p.MinComponent > 0 {
		memory += perEdge * numbers
	}
	part := treeCost{k: whole.k, dims: whole.dims, columns: whole.columns}
	degrees := p.mostEdges()
	for at, s := range p.Subsets {
		part.n = float64(len(s.Rows))
		if part.entries = part.n * part.n; p.Objective.IsPairSum() {
			// Every leaf of a part reads all its edges, and so do its joins.
			edges := 0.0
			for _, a := range s.Rows {
				edges += degrees[a]
			}
			part.entries = min(part.entries, edges)
			part.k, part.work = part.n, part.work+stepWork*part.entries
		}
		if err := part.add(s.Tree, 1); err != nil {
			return room{}, p.inSubset(at, err)
		}
		memory += perPair * float64(1+len(s.Tree))
	}
	r := room{order: whole.order, subsetOrder: part.order}
	if len(p.Subsets) > 0 {
		each := part.memory + sdpMemory(part.order)
		r.workers = int(max(1, min(float64(min(threads, len(p.Subsets))), (float64(budget.MaxMemory)-memory)/each)))
		if p.Objective.IsPairSum() {
			r.workers = 1
		}
		memory += float64(r.workers) * each
	}
	if err := budget.Allow("checking the proof", memory); err != nil {
		return room{}, err
	}
	if work := whole.work + part.work; work > freeWork+workPerNumber*(numbers+whole.numbers+part.numbers) {
		return room{}, fmt.Errorf("checking the proof would take about %.0e operations, out of all proportion to its size", work)
	}
	return r, nil
}

// mostEdges returns, for a pair sum, the most edges that each group of linked nodes can
// have. Zeros pad the list to one for each node.
func (p *Proof) mostEdges() []float64 {
	if !p.Objective.IsPairSum() {
		return nil
	}
	data, edges := rowsOf(p.Data), make([]float64, len(p.Masses))
	of, groups := leastOfClass(len(edges), p.Together), int32(0)
	for i, first := range of {
		if p.isAside(i) {
			continue
		}
		if of[i] = of[first]; int(first) == i {
			of[i], groups = groups, groups+1
		}
		_, values := data.row(i)
		for _, w := range values {
			if w != 0 {
				edges[of[i]] = min(edges[of[i]]+1, float64(len(edges)))
			}
		}
	}
	return edges
}

func sdpMemory(order int) float64 { return float64(eig.Memory(order, 1)) }

// lowRankMemory returns the bytes that testing the leaf takes, in a part with so many edges.
func (leaf *Leaf) lowRankMemory(edges float64) float64 {
	const perFloor, outerRank = 16, 6
	pairs := min(leaf.mostPairs(edges)+float64(len(leaf.G)+len(leaf.Low)+len(leaf.High)), math.MaxInt/2)
	return operator.Memory(leaf.groups(), int(pairs), leaf.patchCount()+outerRank) + perFloor*float64(len(leaf.Floors))
}

// A treeCost adds up the work of trees, and keeps the most memory that one needs.
type treeCost struct {
	// The problem has n nodes, so many entries in W, and dims coordinates if it has points.
	// Sparse ones have dims for each pair, among so many columns.
	n, k, links, entries, dims, columns float64

	work, numbers, memory float64
	order                 int
}

func (t *treeCost) add(tree []Branch, threads int) error {
	if len(tree) == 0 {
		return nil
	}
	cuts, lowRank := 0, 0.0
	err := walk(tree, int(t.n), func(at int, path []decision) error {
		leaf, rules := tree[at].Leaf, t.links+float64(len(path))
		t.numbers++
		t.work += stepWork * (10*t.n + rules)
		if leaf.IsEmpty() {
			// A leaf of k groups needs their value, and each rule takes away one group at most.
			if !tree[at].Split && t.n-rules <= t.k {
				t.work += stepWork * (t.entries + t.n*t.dims + t.columns)
			}
			return nil
		}
		groups := float64(leaf.groups())
		t.numbers += groups + float64(len(leaf.R)+len(leaf.Cuts))
		if cuts = max(cuts, len(leaf.Cuts)); leaf.Kind == RowSums {
			t.work += stepWork * t.entries
			return nil
		} else if leaf.Kind == Additive && t.dims > 0 {
			// Points have two regrets for each pair of clusters, and a scatter for each one.
			const perClusterPair = 16
			order := min(t.n, t.dims)
			t.order, t.work = max(t.order, int(order)), t.work+t.n*t.dims*(stepWork*t.k+2*order)
			lowRank = max(lowRank, perClusterPair*t.k*(t.k+t.dims))
			return nil
		} else if leaf.Kind >= LowRank {
			t.numbers += float64(leaf.lowRankNumbers())
			t.work += lanczosWork * (t.entries + groups + float64(len(leaf.Cuts)+len(leaf.Theta)+len(leaf.Floors)+len(leaf.G)))
			lowRank = max(lowRank, leaf.lowRankMemory(t.entries/2))
			return nil
		}
		if t.work += (stepWork+t.dims)*t.entries + stepWork*t.n*groups; leaf.Kind == SDP {
			t.order = max(t.order, min(len(leaf.Y), int(t.n)))
			t.work += groups * groups * groups
		}
		return nil
	})
	perRow := perNode + perThreadNode*float64(threads) + 8*t.dims
	if slices.ContainsFunc(tree, Branch.readsPairs) {
		perRow += 8 * t.dims // The points are copied by axis too.
	}
	t.memory = max(t.memory, perRow*t.n+perColumn*t.columns+perPair*(t.links+float64(len(tree)))+perCut*float64(cuts)+lowRank)
	return err
}
