package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os/exec"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/sdpcluster/sdpcluster/eig"
	"github.com/sdpcluster/sdpcluster/graphio"
	"github.com/sdpcluster/sdpcluster/internal/testkit/testmat"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// Each side repeats its work for this long, in batches that are long enough to
// include their share of garbage collection, and reports its best batch.
const (
	budget   = 500 * time.Millisecond
	minBatch = 10 * time.Millisecond
)

// goJob runs one of the jobs in a copy of this command built with the given tags.
func goJob(name, tags string) side {
	return func(l *lab, n int) (timing, error) {
		self, err := l.build("github.com/sdpcluster/sdpcluster/bench/peers", tags)
		if err != nil {
			return timing{}, err
		}
		matrix, err := l.randomMatrix(n)
		if err != nil {
			return timing{}, err
		}
		return decode[timing](exec.Command(self, "-job", name, matrix))
	}
}

// A job times some work on a symmetric matrix, and checks the answer.
type job func(a *linalg.Dense) (timing, error)

var jobs = map[string]job{
	"gemm": squareJob(0), "gemm1": squareJob(1), "gemm2": squareJob(2),
	"sym": eigenJob(eig.Sym), "qr": eigenJob(eig.QR), "gonum": eigenJob(gonumSym),
}

func runJob(out io.Writer, name, path string) error {
	graph, err := graphio.ReadFile(context.Background(), path, graphio.Options{KeepLoops: true})
	if err != nil {
		return err
	}
	a, dense := graph.Weights.(*linalg.Dense)
	if jobs[name] == nil || !dense {
		return fmt.Errorf("cannot run job %q on %s", name, path)
	}
	result, err := jobs[name](a)
	if err != nil {
		return err
	}
	return json.NewEncoder(out).Encode(result)
}

func bestSeconds(work func()) float64 {
	best := math.Inf(1)
	for start := time.Now(); time.Since(start) < budget; {
		batch, runs := time.Now(), 0
		for ; time.Since(batch) < minBatch; runs++ {
			work()
		}
		best = min(best, time.Since(batch).Seconds()/float64(runs))
	}
	return best
}

func sumOfMagnitudes(x []float64) (sum float64) {
	for _, v := range x {
		sum += math.Abs(v)
	}
	return sum
}

func squareJob(threads int) job {
	return func(a *linalg.Dense) (timing, error) {
		ws, b, square := linalg.NewWorkspace(threads), a.Clone(), a.Clone()
		seconds := bestSeconds(func() { ws.Gemm(square, 1, a, linalg.NoTrans, b, linalg.NoTrans, 0) })
		data, _ := square.Raw()
		return timing{Seconds: seconds, Value: sumOfMagnitudes(data)}, nil
	}
}

func eigenJob(solve func(*linalg.Dense) ([]float64, *linalg.Dense, error)) job {
	return func(a *linalg.Dense) (_ timing, err error) {
		var values []float64
		var vectors *linalg.Dense
		seconds := bestSeconds(func() { values, vectors, err = solve(a) })
		if err != nil {
			return timing{}, err
		}
		if residual, orthogonality := testmat.EigenErrors(a, values, vectors); !(max(residual, orthogonality) < testmat.EigenLimit) {
			return timing{}, fmt.Errorf("the residual is %g and the loss of orthogonality %g, in units of nε", residual, orthogonality)
		}
		return timing{Seconds: seconds, Value: sumOfMagnitudes(values)}, nil
	}
}

func gonumSym(a *linalg.Dense) ([]float64, *linalg.Dense, error) {
	data, n := a.Raw()
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(n, data), true) {
		return nil, nil, errors.New("gonum did not converge")
	}
	return eigen.RawValues(), linalg.NewDense(n, n, eigen.RawQ().(*mat.Dense).RawMatrix().Data), nil
}
