// Peers times this project beside OpenBLAS, gonum, igraph and the reference script,
// and prints each ratio with its target. Run it from its own folder, or with
// "make bench-peers". It exits with status 1 if an answer is wrong or a target is
// missed.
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

	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/internal/display/bytesize"
)

func main() {
	log.SetFlags(0)
	log.SetPrefix("peers: ")
	var lab lab
	flag.StringVar(&lab.python, "python", "/usr/bin/python3", "a Python `interpreter` with SciPy on OpenBLAS, and threadpoolctl")
	flag.StringVar(&lab.coreType, "coretype", coreTypes[kernel.Active()], "the OpenBLAS `kernel` to ask for; empty lets OpenBLAS choose")
	flag.StringVar(&lab.reference, "reference", "../../../shared/reference/admm.py", "the reference ADMM `script`")
	only := flag.String("only", "", "run only the rows whose work and order, such as \"eig.QR 1000\", match this `regexp`")
	job := flag.String("job", "", "time one `job` on the matrix file that follows, and print JSON; peers calls itself this way")
	flag.Parse()

	var err error
	if *job != "" {
		err = runJob(os.Stdout, *job, flag.Arg(0))
	} else {
		err = compare(os.Stdout, &lab, *only)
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
	{"-method admm", "reference/admm.py", large, (*lab).ourADMM, (*lab).referenceADMM, 0.33, 3 * admmTolerance},
	proofRow("dense", 200, 0.8), proofRow("dense", 100, 0.85), proofRow("sparse", 20, 0.95),
	{"proof: large", "igraph Leiden", []int{100_000}, largeProof(1), leiden, 2, 0},
	// Memory comes first, while this process is still small: see peakBytes.
	{"proof: large, memory", "a tenth the size", []int{1_000_000}, largeProofMemory(1), largeProofMemory(10), 15, 0.01},
	{"proof: large, time", "a tenth the size", []int{1_000_000}, largeProof(1), largeProof(10), 15, 0.01},
}

func compare(out io.Writer, l *lab, only string) error {
	wanted, err := regexp.Compile(only)
	if err != nil {
		return fmt.Errorf("-only: %w", err)
	}
	if l.dir, err = os.MkdirTemp("", "peers"); err != nil {
		return err
	}
	defer os.RemoveAll(l.dir)
	blas, err := l.describeOpenBLAS()
	if err != nil {
		return err
	}
	fmt.Fprintf(out, "%s, %s kernels, %d threads; %s\n\n", runtime.Version(), kernel.Active(), runtime.GOMAXPROCS(0), blas)
	fmt.Fprintln(out, "| Work                  | Peer               |       n |       Ours |     Theirs |  Ratio | Target |")
	fmt.Fprintln(out, "|-----------------------|--------------------|--------:|-----------:|-----------:|-------:|-------:|")
	var faults []error
	for _, c := range comparisons {
		for _, n := range c.orders {
			if row := fmt.Sprint(c.work, " ", n); wanted.MatchString(row) {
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

// run prints one row, from each side's best round.
func (c comparison) run(out io.Writer, l *lab, n int) error {
	var ourRounds, theirRounds []timing
	for start := time.Now(); len(ourRounds) < maxRounds && time.Since(start) < rowBudget; {
		ours, theirs, err := c.round(l, n)
		if err != nil {
			return err
		}
		ourRounds, theirRounds = append(ourRounds, ours), append(theirRounds, theirs)
	}
	byCost := func(a, b timing) int { return cmp.Compare(a.cost(), b.cost()) }
	ours, theirs := slices.MinFunc(ourRounds, byCost), slices.MinFunc(theirRounds, byCost)
	ratio := ours.cost() / theirs.cost()
	fmt.Fprintf(out, "| %-21s | %-18s | %7d | %10s | %10s | %6.3g | %6.3g |\n", c.work, c.peer, n, ours, theirs, ratio, c.target)
	if ratio > c.target {
		return fmt.Errorf("the ratio to %s is %.3f, over the target of %.3g", c.peer, ratio, c.target)
	}
	return nil
}
