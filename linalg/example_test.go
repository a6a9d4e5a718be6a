package linalg_test

import (
	"fmt"
	"log"

	"github.com/sdpcluster/sdpcluster/linalg"
)

func ExampleMul() {
	a := linalg.NewDense(2, 3, []float64{1, 2, 3, 4, 5, 6})
	b := linalg.NewDense(3, 2, []float64{1, 0, 0, 1, 1, 1})
	product := linalg.NewDense(2, 2, nil)
	linalg.Mul(product, a, b)
	fmt.Println(product.Row(0), product.Row(1))
	// Output: [4 5] [10 11]
}

func ExampleWorkspace_Cholesky() {
	ws := linalg.NewWorkspace(1)
	x := linalg.NewDense(2, 3, []float64{2, 0, 0, 1, 3, 4})
	gram := linalg.NewDense(2, 2, nil)
	ws.Syrk(gram, 1, x, linalg.NoTrans, 0) // the lower triangle of x·xᵀ
	if err := ws.Cholesky(gram); err != nil {
		log.Fatal(err)
	}
	fmt.Println(gram.Row(0), gram.Row(1))
	// Output: [2 0] [1 5]
}

// The weighted degrees of a path are its matrix times a vector of ones.
func ExampleSparse_Apply() {
	path, err := linalg.NewSparse(3, []linalg.Entry{{Row: 0, Col: 1, Value: 2}, {Row: 1, Col: 2, Value: 5}})
	if err != nil {
		log.Fatal(err)
	}
	degrees := make([]float64, 3)
	path.Apply(nil, linalg.NewDense(3, 1, degrees), linalg.NewDense(3, 1, []float64{1, 1, 1}))
	fmt.Println(degrees)
	// Output: [2 7 5]
}
