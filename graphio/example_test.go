package graphio_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"strings"

	"github.com/sdpcluster/sdpcluster/graphio"
)

func ExampleRead() {
	const file = `Source;Target;Weight
Ann;Bob;1,5
Bob;Cy;2
Cy;Cy;9
`
	graph, err := graphio.Read(context.Background(), strings.NewReader(file), graphio.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(graph.Format, graph.Names, graph.Weights.At(1, 0))
	fmt.Println(graph.Notices[0])
	// Output:
	// edges [Ann Bob Cy] 1.5
	// dropped 1 self-loop (first: "Cy"); Options.KeepLoops keeps them
}

func ExampleReadPoints() {
	const file = `city,latitude,longitude,founded
Oslo,59.9,10.8,1040
Rome,41.9,12.5,-753
`
	points, err := graphio.ReadPoints(context.Background(), strings.NewReader(file), graphio.Options{Drop: []string{"founded"}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(points.Names, points.Columns, points.Values.Row(1))
	// Output: [Oslo Rome] [latitude longitude] [41.9 12.5]
}

func ExampleReadLabels() {
	const file = "Cy blue\nAnn red\nBob red\n"
	labeling, err := graphio.ReadLabels(context.Background(), strings.NewReader(file), []string{"Ann", "Bob", "Cy"}, graphio.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(labeling.Labels)
	// Output: [0 0 1]
}

func ExampleWriteLabels() {
	if err := graphio.WriteLabels(os.Stdout, []string{"Ann", "=SUM(A1)"}, []int{0, -1}); err != nil {
		log.Fatal(err)
	}
	// Output:
	// node,cluster
	// Ann,0
	// "'=SUM(A1)",-1
}
