package kkt_test

import (
	"context"
	"fmt"
	"log"

	"github.com/sdpcluster/sdpcluster/kkt"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// Two separate edges are the best two clusters of their four nodes.
func Example() {
	w := linalg.NewDense(4, 4, []float64{
		0, 1, 0, 0,
		1, 0, 0, 0,
		0, 0, 0, 1,
		0, 0, 1, 0,
	})
	problem, err := kkt.NewProblem(w, 2, nil, false)
	if err != nil {
		log.Fatal(err)
	}
	x, err := problem.ClusterMatrix([]int{0, 0, 1, 1})
	if err != nil {
		log.Fatal(err)
	}
	report, err := problem.Check(context.Background(), x, kkt.Dual{Tau: 1})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("value %.6f, bound %.6f, optimal: %v\n", report.Value, report.Bound, report.Holds(1e-12))
	// Output: value 2.000000, bound 2.000000, optimal: true
}
