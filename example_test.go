package sdpcluster_test

import (
	"context"
	"fmt"
	"log"

	"github.com/sdpcluster/sdpcluster"
	"github.com/sdpcluster/sdpcluster/linalg"
)

func ExampleCluster() {
	w, err := linalg.DenseFromRows([][]float64{ // two triangles, joined by a light edge
		{0, 1, 1, 0, 0, 0},
		{1, 0, 1, 0, 0, 0},
		{1, 1, 0, 0.5, 0, 0},
		{0, 0, 0.5, 0, 1, 1},
		{0, 0, 0, 1, 0, 1},
		{0, 0, 0, 1, 1, 0},
	})
	if err != nil {
		log.Fatal(err)
	}
	res, err := sdpcluster.Cluster(context.Background(), w, 2, sdpcluster.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(res.Labels, res.Value, res.Verdict, res.Unique)
	// Output: [0 0 0 1 1 1] 4 optimal true
}

func ExampleCertify() {
	w, err := linalg.DenseFromRows([][]float64{ // two triangles, joined by a light edge
		{0, 1, 1, 0, 0, 0},
		{1, 0, 1, 0, 0, 0},
		{1, 1, 0, 0.5, 0, 0},
		{0, 0, 0.5, 0, 1, 1},
		{0, 0, 0, 1, 0, 1},
		{0, 0, 0, 1, 1, 0},
	})
	if err != nil {
		log.Fatal(err)
	}
	labels := []int{0, 0, 0, 0, 1, 1}
	res, err := sdpcluster.Certify(context.Background(), w, labels, sdpcluster.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(res.Verdict, res.Value, "of at most", res.Bound)
	fmt.Println("better:", res.Better.Labels)
	// Output:
	// bounded 2.75 of at most 4
	// better: [0 0 0 1 1 1]
}

func ExampleChooseK() {
	points, err := linalg.DenseFromRows([][]float64{{0, 0}, {0, 1}, {1, 0}, {9, 9}, {9, 10}, {10, 9}, {0, 20}, {1, 20}, {0, 21}})
	if err != nil {
		log.Fatal(err)
	}
	res, _, err := sdpcluster.ChooseK(context.Background(), points, sdpcluster.Options{Input: sdpcluster.KMeansPoints})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(res.K, res.Labels, res.Verdict)
	// Output: 3 [0 0 0 1 1 1 2 2 2] optimal
}

func ExampleMemory() {
	_, err := sdpcluster.Memory(100_000, 10_000_000, 1000, sdpcluster.Options{MaxMemory: 100 << 20})
	fmt.Println(err)
	// Output: searching a graph of 100000 nodes needs about 404 MiB of memory, over the limit of 100 MiB
}

func ExampleModularity() {
	w, err := linalg.NewSparse(6, []linalg.Entry{ // two triangles, joined by a light edge
		{Row: 0, Col: 1, Value: 1}, {Row: 0, Col: 2, Value: 1}, {Row: 1, Col: 2, Value: 1},
		{Row: 3, Col: 4, Value: 1}, {Row: 3, Col: 5, Value: 1}, {Row: 4, Col: 5, Value: 1},
		{Row: 2, Col: 3, Value: 0.5},
	})
	if err != nil {
		log.Fatal(err)
	}
	res, err := sdpcluster.Modularity(context.Background(), w, sdpcluster.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v %.4f %v\n", res.Labels, res.Value, res.Verdict)
	// Output: [0 0 0 1 1 1] 0.4231 optimal
}

func ExampleCommunities() {
	w, err := linalg.NewSparse(6, []linalg.Entry{ // two triangles, joined by a light edge
		{Row: 0, Col: 1, Value: 1}, {Row: 0, Col: 2, Value: 1}, {Row: 1, Col: 2, Value: 1},
		{Row: 3, Col: 4, Value: 1}, {Row: 3, Col: 5, Value: 1}, {Row: 4, Col: 5, Value: 1},
		{Row: 2, Col: 3, Value: 0.5},
	})
	if err != nil {
		log.Fatal(err)
	}
	res, err := sdpcluster.Communities(context.Background(), w, 0, sdpcluster.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(res.K, res.Labels, res.Verdict)
	// Output: 2 [0 0 0 1 1 1] optimal
}

// ring stands for any matrix with Dims and At, such as gonum's. It is a ring of so many triangles.
type ring int

func (r ring) Dims() (rows, cols int) { return 3 * int(r), 3 * int(r) }

func (r ring) At(i, j int) float64 {
	if n := 3 * int(r); i != j && i/3 == j/3 || (i+1)%n == j || (j+1)%n == i {
		return 1
	}
	return 0
}

func ExampleModularity_gonum() {
	w, err := linalg.SparseFrom(ring(4))
	if err != nil {
		log.Fatal(err)
	}
	res, err := sdpcluster.Modularity(context.Background(), w, sdpcluster.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v %.4f %v\n", res.Labels, res.Value, res.Verdict)
	// Output: [0 0 0 1 1 1 2 2 2 3 3 3] 0.5000 optimal
}

func ExampleCompareResolutions() {
	w, err := linalg.NewSparse(6, []linalg.Entry{ // two triangles, joined by a light edge
		{Row: 0, Col: 1, Value: 1}, {Row: 0, Col: 2, Value: 1}, {Row: 1, Col: 2, Value: 1},
		{Row: 3, Col: 4, Value: 1}, {Row: 3, Col: 5, Value: 1}, {Row: 4, Col: 5, Value: 1},
		{Row: 2, Col: 3, Value: 0.5},
	})
	if err != nil {
		log.Fatal(err)
	}
	_, stretches, err := sdpcluster.CompareResolutions(context.Background(), w, 0.1, 2, sdpcluster.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, s := range stretches {
		fmt.Printf("%.3f to %.3f: %v %v\n", s.From, s.To, s.Labels, s.Verdict)
	}
	// Output:
	// 0.100 to 0.154: [0 0 0 0 0 0] optimal
	// 0.154 to 2.000: [0 0 0 1 1 1] optimal
}

func ExampleKMeans() {
	points, err := linalg.DenseFromRows([][]float64{{1, 1}, {1, 3}, {8, 2}, {10, 2}, {9, 5}})
	if err != nil {
		log.Fatal(err)
	}
	res, err := sdpcluster.KMeans(context.Background(), points, 2, sdpcluster.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v %.1f %.1f %v\n", res.Labels, res.Centers, res.SumOfSquares.Value, res.Verdict)
	// Output: [1 1 0 0 0] [[9.0 3.0] [1.0 2.0]] 10.0 optimal
}

func ExampleVerify() {
	w, err := linalg.NewSparse(6, []linalg.Entry{ // two triangles, joined by a light edge
		{Row: 0, Col: 1, Value: 1}, {Row: 0, Col: 2, Value: 1}, {Row: 1, Col: 2, Value: 1},
		{Row: 3, Col: 4, Value: 1}, {Row: 3, Col: 5, Value: 1}, {Row: 4, Col: 5, Value: 1},
		{Row: 2, Col: 3, Value: 0.5},
	})
	if err != nil {
		log.Fatal(err)
	}
	res, err := sdpcluster.Modularity(context.Background(), w, sdpcluster.Options{KeepProof: true})
	if err != nil {
		log.Fatal(err)
	}
	proved, err := sdpcluster.Verify(context.Background(), w, res.ProofTree, sdpcluster.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v %.4f %v\n", proved.Objective, proved.Value, proved.Verdict)
	// Output: modularity 0.4231 optimal
}

func ExampleModel() {
	ages, err := linalg.DenseFromRows([][]float64{{20}, {24}, {61}, {65}})
	if err != nil {
		log.Fatal(err)
	}
	res, err := sdpcluster.KMeans(context.Background(), ages, 2, sdpcluster.Options{Masses: []float64{3, 1, 1, 1}})
	if err != nil {
		log.Fatal(err)
	}
	model := sdpcluster.Model{Centers: res.Centers}
	cluster, err := model.Assign([]float64{50})
	fmt.Println(model.Centers, cluster, err)
	// Output: [[21] [63]] 1 <nil>
}
