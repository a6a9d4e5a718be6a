package affinity_test

import (
	"context"
	"fmt"
	"log"

	"github.com/sdpcluster/sdpcluster/affinity"
	"github.com/sdpcluster/sdpcluster/linalg"
)

func Example() {
	points := linalg.NewDense(4, 2, []float64{
		0, 0,
		0, 1,
		5, 5,
		9, 9,
	})
	w, err := affinity.FromPoints(context.Background(), points, affinity.Options{Neighbors: 1})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(w.At(0, 1), w.At(1, 2), w.At(2, 3))
	// Output: 1 0 1
}
