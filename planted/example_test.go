package planted_test

import (
	"context"
	"fmt"
	"log"

	"github.com/sdpcluster/sdpcluster/planted"
)

func Example() {
	model := planted.Model{Sizes: []int{3, 3}, Unassigned: 1, Within: 0.9, Between: 0.2}
	w, labels, err := model.Dense(context.Background(), planted.Options{Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	for i, label := range labels {
		fmt.Println(w.Row(i), label)
	}
	// Output:
	// [0 1 1 0 0 0 0] 0
	// [1 0 1 0 1 0 0] 0
	// [1 1 0 0 1 0 0] 0
	// [0 0 0 0 1 1 0] 1
	// [0 1 1 1 0 1 0] 1
	// [0 0 0 1 1 0 0] 1
	// [0 0 0 0 0 0 0] -1
}

func ExampleModel_Condition() {
	model, err := planted.DenseNoise(1000, 200, 0.8)
	if err != nil {
		log.Fatal(err)
	}
	c, err := model.Condition()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("signal %.2f, noise %.1f\n", c.Signal, c.Noise)
	// Output: signal 66.25, noise 15.7
}
