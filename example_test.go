package sdpcluster_test

import (
	"context"
	"fmt"
	"log"

	"github.com/sdpcluster/sdpcluster"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// bridgedTriangles returns two triangles joined by a light edge.
func bridgedTriangles() *linalg.Sparse {
	w, err := linalg.NewSparse(6, []linalg.Entry{
		{Row: 0, Col: 1, Value: 1}, {Row: 0, Col: 2, Value: 1}, {Row: 1, Col: 2, Value: 1},
		{Row: 3, Col: 4, Value: 1}, {Row: 3, Col: 5, Value: 1}, {Row: 4, Col: 5, Value: 1},
		{Row: 2, Col: 3, Value: 0.5},
	})
	if err != nil {
		log.Fatal(err)
	}
	return w
}

func ExampleCluster() {
	res, err := sdpcluster.Cluster(context.Background(), bridgedTriangles(), 2, sdpcluster.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(res.Labels, res.Value, res.Verdict, res.Unique)
	// Output: [0 0 0 1 1 1] 4 optimal true
}

func ExampleCertify() {
	labels := []int{0, 0, 0, 0, 1, 1}
	res, err := sdpcluster.Certify(context.Background(), bridgedTriangles(), labels, sdpcluster.Options{})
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
	res, _, err := sdpcluster.ChooseK(context.Background(), bridgedTriangles(), sdpcluster.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(res.K, res.Verdict)
	// Output: 2 optimal
}

func ExampleMemory() {
	_, err := sdpcluster.Memory(100_000, 10_000_000, 1000, sdpcluster.Options{MaxMemory: 100 << 20})
	fmt.Println(err)
	// Output: searching a graph of 100000 nodes needs about 404 MiB of memory, over the limit of 100 MiB
}

func ExampleModularity() {
	res, err := sdpcluster.Modularity(context.Background(), bridgedTriangles(), sdpcluster.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v %.4f %v\n", res.Labels, res.Value, res.Verdict)
	// Output: [0 0 0 1 1 1] 0.4231 optimal
}

func ExampleCommunities() {
	res, err := sdpcluster.Communities(context.Background(), bridgedTriangles(), 0, sdpcluster.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(res.K, res.Labels, res.Verdict)
	// Output: 2 [0 0 0 1 1 1] optimal
}

func ExampleModel() {
	ages := linalg.NewDense(4, 1, []float64{20, 24, 61, 65})
	res, err := sdpcluster.KMeans(context.Background(), ages, 2, sdpcluster.Options{Masses: []float64{3, 1, 1, 1}})
	if err != nil {
		log.Fatal(err)
	}
	model := sdpcluster.Model{Centers: res.Centers}
	cluster, err := model.Assign([]float64{50})
	fmt.Println(model.Centers, cluster, err)
	// Output: [[21] [63]] 1 <nil>
}
