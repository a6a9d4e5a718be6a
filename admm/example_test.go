package admm_test

import (
	"context"
	"fmt"
	"log"

	"github.com/sdpcluster/sdpcluster/admm"
	"github.com/sdpcluster/sdpcluster/kkt"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// path returns the problem of two clusters in a path with a weak middle edge.
func path() *kkt.Problem {
	w := linalg.NewDense(4, 4, []float64{
		0, 2, 0, 0,
		2, 0, 1, 0,
		0, 1, 0, 3,
		0, 0, 3, 0,
	})
	problem, err := kkt.NewProblem(w, 2, nil, false)
	if err != nil {
		log.Fatal(err)
	}
	return problem
}

func ExampleSolve() {
	solution, err := admm.Solve(context.Background(), path(), admm.Settings{Tol: 1e-6})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v: no clustering beats %.3f\n", solution.Status, solution.Bound)
	for i := range 4 {
		fmt.Printf("%.2f\n", solution.X.Row(i))
	}
	// Output:
	// converged: no clustering beats 5.000
	// [0.50 0.50 0.00 0.00]
	// [0.50 0.50 0.00 0.00]
	// [0.00 0.00 0.50 0.50]
	// [0.00 0.00 0.50 0.50]
}

// Every iterate gives a true bound, so a caller can stop as soon as one is good enough.
func ExampleSolver() {
	ctx, problem := context.Background(), path()
	solver := admm.NewSolver(problem.N(), 1)
	if err := solver.Reset(problem, admm.Settings{}); err != nil {
		log.Fatal(err)
	}
	for {
		if _, err := solver.Step(ctx); err != nil {
			log.Fatal(err)
		}
		bound, err := solver.Bound(ctx)
		if err != nil {
			log.Fatal(err)
		}
		if bound < 5.1 {
			fmt.Println("no clustering reaches 5.1")
			return
		}
	}
	// Output: no clustering reaches 5.1
}
