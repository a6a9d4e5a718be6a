// Peers compares this project with others, and prints Markdown tables:
//
//	networks     modularity and communities on four large networks, beside igraph and NetworKit
//	bounds       the default bound of modularity on large networks, and the time to the gap of lowrank.py
//	ratios       the low-rank bound of communities, beside lowrank_ratio.py
//	steps        the time and memory of its steps, on ten times the edges
//	tenfold      modularity on ten times the nodes
//	pairs        proofs of modularity and correlation, beside igraph's exact method
//	kinds        the search for directed and two-mode modularity and for CPM, beside leidenalg
//	quality      communities on labelled networks, beside Leiden and scikit-learn
//	kmeans       its clusters and its bound on large tables, beside scikit-learn
//	wide         the same on embeddings and on a sparse table
//	growth       its time and memory on ten times the rows
//	stars        its proofs on thousands of points
//	exact        proofs of ratios on small problems
//	subsets      the bound of kmeans, beside plain subsets
//	core         linear algebra, ADMM and proofs, beside OpenBLAS, gonum, admm.py and igraph
//	tables       centres, weighted sums of squares and assign, beside NumPy
//
// Run it from its own folder, or with "make bench-peers". Most tables need the data
// that bench/fetch gets, and are skipped without it. Tables of proofs also show a plain
// program of the same method, if the shared folder has that. The exit status is 1 if an
// answer is wrong or, with -targets, if a ratio is over its target.
//
// It is a module of its own, so that the library does not depend on gonum.
// Every timing runs in a fresh process, so no side's idle threads slow another.
package main

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"math"
	"os"
	"regexp"
	"runtime"
	"slices"
	"time"

	"github.com/sdpcluster/sdpcluster/internal/bytesize"
	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
)

func main() {
	log.SetFlags(0)
	log.SetPrefix("peers: ")
	var lab lab
	flag.StringVar(&lab.python, "python", "/usr/bin/python3", "a Python `interpreter` with SciPy on OpenBLAS, and threadpoolctl")
	flag.StringVar(&lab.coreType, "coretype", coreTypes[kernel.Active()], "the OpenBLAS `kernel` to ask for; empty lets OpenBLAS choose")
	flag.StringVar(&lab.sharedDir, "shared", "../../../shared", "the `folder` that holds data/ and reference/")
	flag.BoolVar(&lab.targets, "targets", false, "fail if a ratio is over its target")
	table := flag.String("table", "", "print only this `table`: networks, bounds, ratios, steps, tenfold, pairs, kinds, quality, kmeans, wide, growth, stars, exact, subsets, core or tables")
	only := flag.String("only", "", "run only the rows whose name, such as \"eig.QR 1000\", \"dblp\" or \"iris 3\", matches this `regexp`")
	job := flag.String("job", "", "time one `job` on the matrix file that follows, and print JSON; peers calls itself this way")
	flag.Parse()

	var err error
	if *job != "" {
		err = runJob(os.Stdout, *job, flag.Arg(0))
	} else {
		err = compare(os.Stdout, &lab, *table, *only)
	}
	if err != nil {
		log.Fatal(err)
	}
}

// A timing is the seconds or the bytes that one side took, and a number that
// sums up its answer.
type timing struct{ Seconds, Bytes, Value float64 }

func (t timing) cost() float64 { return cmp.Or(t.Seconds, t.Bytes) }

func (t timing) String() string {
	switch {
	case t.Bytes > 0:
		return bytesize.Format(t.Bytes)
	case t.Seconds >= 1:
		return fmt.Sprintf("%.3g s", t.Seconds)
	case t.Seconds >= 1e-3:
		return fmt.Sprintf("%.3g ms", t.Seconds*1e3)
	}
	return fmt.Sprintf("%.3g µs", t.Seconds*1e6)
}

// A side times one contestant on a problem of order n.
type side func(l *lab, n int) (timing, error)

// errSkipped says that a side cannot run here.
var errSkipped = errors.New("skipped")

type comparison struct {
	work, peer   string
	orders       []int
	ours, theirs side
	target       float64 // the largest ratio of our time to theirs
	agreement    float64 // the largest relative difference between the values
}

var (
	large = []int{1000, 2000}
	small = []int{8, 32, 128}
)

var comparisons = []comparison{
	{"GEMM", "OpenBLAS dgemm", large, goJob("gemm", ""), openBLAS("dgemm"), 1.15, 1e-10},
	{"GEMM, two threads", "GEMM, one thread", large, goJob("gemm2", ""), goJob("gemm1", ""), 1 / 1.6, 0},
	{"eig.Sym", "OpenBLAS dsyevd", large, goJob("sym", ""), openBLAS("dsyevd"), 1, 1e-10},
	{"eig.QR", "OpenBLAS dsyev", large, goJob("qr", ""), openBLAS("dsyev"), 0.25, 1e-10},
	{"eig.Sym, purego", "gonum EigenSym", large, goJob("sym", "purego"), goJob("gonum", ""), 0.3, 1e-10},
	{"eig.Sym", "gonum EigenSym", small, goJob("sym", ""), goJob("gonum", ""), 1, 1e-10},
	{"-method admm", "admm.py", large, (*lab).ourADMM, (*lab).referenceADMM, 0.33, 3 * admmTolerance},
	proofRow("dense", 200, 0.8), proofRow("dense", 100, 0.85), proofRow("sparse", 20, 0.95),
	{"proof: large", "igraph Leiden", []int{100_000}, largeProof(1), leiden, 2, 0},
	// Memory comes first, while this process is still small: see peakBytes.
	{"proof: large, memory", "a tenth the size", []int{1_000_000}, largeProofMemory(1), largeProofMemory(10), 15, 0.01},
	{"proof: large, time", "a tenth the size", []int{1_000_000}, largeProof(1), largeProof(10), 15, 0.01},
}

// A table prints some comparisons.
type table struct {
	name  string
	print func(out io.Writer, l *lab) error
}

// The tables of memory come first, while this process is still small: see peakBytes.
var tables = []table{
	{"core", coreTable}, {"growth", growthTable}, {"steps", stepsTable}, {"bounds", boundsTable}, {"ratios", ratiosTable}, {"stars", starsTable}, {"networks", networksTable}, {"pairs", pairsTable}, {"kinds", kindsTable}, {"quality", qualityTable}, {"exact", exactTable},
	{"subsets", subsetsTable}, {"kmeans", kMeansTable}, {"wide", wideTable}, {"tenfold", networkGrowthTable}, {"tables", tablesTable},
}

// compare prints the named table, or all of them.
func compare(out io.Writer, l *lab, name, only string) (err error) {
	chosen := slices.DeleteFunc(slices.Clone(tables), func(t table) bool { return name != "" && t.name != name })
	if len(chosen) == 0 {
		return fmt.Errorf("-table: there is no table %q", name)
	}
	if l.wanted, err = regexp.Compile(only); err != nil {
		return fmt.Errorf("-only: %w", err)
	}
	if l.dir, err = os.MkdirTemp("", "peers"); err != nil {
		return err
	}
	defer os.RemoveAll(l.dir)
	fmt.Fprintf(out, "%s, %s kernels, %d threads\n", runtime.Version(), kernel.Active(), runtime.GOMAXPROCS(0))
	var faults []error
	for _, t := range chosen {
		fmt.Fprintln(out)
		if err := t.print(out, l); errors.Is(err, errSkipped) {
			log.Printf("%s: %v", t.name, err)
		} else if err != nil {
			faults = append(faults, fmt.Errorf("%s: %w", t.name, err))
		}
	}
	return errors.Join(faults...)
}

func coreTable(out io.Writer, l *lab) error {
	blas, err := l.describeOpenBLAS()
	if err != nil {
		return err
	}
	fmt.Fprintf(out, "%s\n\n| Work | Peer | n | Ours | Theirs | Ratio |\n|---|---|--:|--:|--:|--:|\n", blas)
	var faults []error
	for _, c := range comparisons {
		for _, n := range c.orders {
			if row := fmt.Sprint(c.work, " ", n); l.wanted.MatchString(row) {
				if err := c.run(out, l, n); errors.Is(err, errSkipped) {
					log.Printf("%s: %v", row, err)
				} else if err != nil {
					faults = append(faults, fmt.Errorf("%s: %w", row, err))
				}
			}
		}
	}
	return errors.Join(faults...)
}

// The sides take turns, so that a slow spell of the machine meets both: for
// maxRounds rounds, or until they have taken rowBudget.
const (
	maxRounds = 5
	rowBudget = 10 * time.Second
)

// round times each side once, and fails if their answers differ.
func (c comparison) round(l *lab, n int) (ours, theirs timing, err error) {
	if theirs, err = c.theirs(l, n); err == nil {
		ours, err = c.ours(l, n)
	}
	if err == nil && !(math.Abs(ours.Value-theirs.Value) <= c.agreement*math.Abs(theirs.Value)) {
		err = fmt.Errorf("our answer sums to %v, but that of %s to %v", ours.Value, c.peer, theirs.Value)
	}
	return ours, theirs, err
}

// best returns each side's best round.
func (c comparison) best(l *lab, n int) (ours, theirs timing, err error) {
	var ourRounds, theirRounds []timing
	for start := time.Now(); len(ourRounds) < maxRounds && time.Since(start) < rowBudget; {
		if ours, theirs, err = c.round(l, n); err != nil {
			return ours, theirs, err
		}
		ourRounds, theirRounds = append(ourRounds, ours), append(theirRounds, theirs)
	}
	byCost := func(a, b timing) int { return cmp.Compare(a.cost(), b.cost()) }
	return slices.MinFunc(ourRounds, byCost), slices.MinFunc(theirRounds, byCost), nil
}

// run prints one row of the core table.
func (c comparison) run(out io.Writer, l *lab, n int) error {
	ours, theirs, err := c.best(l, n)
	if err != nil {
		return err
	}
	ratio := ours.cost() / theirs.cost()
	fmt.Fprintf(out, "| %s | %s | %d | %s | %s | %.3g |\n", c.work, c.peer, n, ours, theirs, ratio)
	return l.judge("beside "+c.peer, ratio, c.target)
}

func geometricMean(xs []float64) float64 {
	sum := 0.0
	for _, x := range xs {
		sum += math.Log(x)
	}
	return math.Exp(sum / float64(len(xs)))
}
