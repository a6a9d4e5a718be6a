// Peers times this project beside OpenBLAS, gonum and the reference ADMM script,
// and prints each ratio with its target. Run it from its own folder, or with
// "make bench-peers". It exits with status 1 if an answer is wrong or a target is
// missed.
//
// It is a module of its own, so that the library does not depend on gonum.
// Every timing runs in a fresh process, so no side's idle threads slow another.
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"math"
	"os"
	"regexp"
	"runtime"
	"time"

	"github.com/sdpcluster/sdpcluster/internal/kernel"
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

// A timing is the seconds that one side took, and a number that sums up its
// answer.
type timing struct{ Seconds, Value float64 }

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
	fmt.Fprintln(out, "| Work               | Peer               |    n |       Ours |     Theirs | Ratio | Target |")
	fmt.Fprintln(out, "|--------------------|--------------------|-----:|-----------:|-----------:|------:|-------:|")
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
func (c comparison) round(l *lab, n int) (ourSeconds, theirSeconds float64, err error) {
	theirs, err := c.theirs(l, n)
	if err != nil {
		return 0, 0, err
	}
	ours, err := c.ours(l, n)
	if err != nil {
		return 0, 0, err
	}
	if !(math.Abs(ours.Value-theirs.Value) <= c.agreement*math.Abs(theirs.Value)) {
		return 0, 0, fmt.Errorf("our answer sums to %v, but that of %s to %v", ours.Value, c.peer, theirs.Value)
	}
	return ours.Seconds, theirs.Seconds, nil
}

// run prints one row, from each side's best round.
func (c comparison) run(out io.Writer, l *lab, n int) error {
	ours, theirs := math.Inf(1), math.Inf(1)
	for rounds, start := 0, time.Now(); rounds < maxRounds && time.Since(start) < rowBudget; rounds++ {
		ourSeconds, theirSeconds, err := c.round(l, n)
		if err != nil {
			return err
		}
		ours, theirs = min(ours, ourSeconds), min(theirs, theirSeconds)
	}
	ratio := ours / theirs
	fmt.Fprintf(out, "| %-18s | %-18s | %4d | %10s | %10s | %5.2f | %6.3g |\n",
		c.work, c.peer, n, duration(ours), duration(theirs), ratio, c.target)
	if ratio > c.target {
		return fmt.Errorf("the ratio to %s is %.3f, over the target of %.3g", c.peer, ratio, c.target)
	}
	return nil
}

func duration(seconds float64) string {
	switch {
	case seconds >= 1:
		return fmt.Sprintf("%.3g s", seconds)
	case seconds >= 1e-3:
		return fmt.Sprintf("%.3g ms", seconds*1e3)
	}
	return fmt.Sprintf("%.3g µs", seconds*1e6)
}
