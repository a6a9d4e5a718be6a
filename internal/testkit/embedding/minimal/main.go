// Minimal is the least program that clusters a graph. docs/embedding.md gives
// the size of its binary.
package main

import (
	"context"
	"fmt"
	"log"

	"github.com/sdpcluster/sdpcluster"
	"github.com/sdpcluster/sdpcluster/linalg"
)

func main() {
	pairs, err := linalg.NewSparse(4, []linalg.Entry{{Row: 0, Col: 1, Value: 1}, {Row: 2, Col: 3, Value: 1}})
	if err != nil {
		log.Fatal(err)
	}
	res, err := sdpcluster.Cluster(context.Background(), pairs, 2, sdpcluster.Options{Threads: 1})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(res.Labels, res.Verdict)
}
