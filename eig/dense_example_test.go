package eig_test

import (
	"context"
	"fmt"
	"log"

	"github.com/sdpcluster/sdpcluster/eig"
	"github.com/sdpcluster/sdpcluster/linalg"
)

func ExampleSym() {
	values, vectors, err := eig.Sym(linalg.NewDense(2, 2, []float64{5, 2, 2, 2}))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("values %.3f\n", values)
	fmt.Printf("the top vector has slope %.3f\n", vectors.At(1, 1)/vectors.At(0, 1))
	// Output:
	// values [1.000 6.000]
	// the top vector has slope 0.500
}

func ExampleAbove() {
	triangle := linalg.NewDense(3, 3, []float64{0, 1, 1, 1, 0, 1, 1, 1, 0})
	values, vectors, err := eig.Above(triangle, 0)
	if err != nil {
		log.Fatal(err)
	}
	rows, cols := vectors.Dims()
	fmt.Printf("%.3f, with %d×%d vectors\n", values, rows, cols)
	// Output: [2.000], with 3×1 vectors
}

// Projecting on the semidefinite cone needs only the vectors of the positive
// eigenvalues, whose number is known once the values are.
func ExampleSolver() {
	ctx, ws := context.Background(), linalg.NewWorkspace(1)
	solver := eig.NewSolver(2, ws)
	a := linalg.NewDense(2, 2, []float64{1, 2, 2, 1})

	values, err := solver.Values(ctx, a)
	if err != nil {
		log.Fatal(err)
	}
	for len(values) > 0 && values[0] <= 0 {
		values = values[1:]
	}
	vectors, err := solver.Vectors(ctx, len(values))
	if err != nil {
		log.Fatal(err)
	}

	a.Zero()
	for j, value := range values {
		ws.Syrk(a, value, vectors.View(0, j, 2, 1), linalg.NoTrans, 1)
	}
	a.MirrorLower()
	fmt.Printf("%.2f %.2f\n", a.Row(0), a.Row(1))
	// Output: [1.50 1.50] [1.50 1.50]
}
