package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/sdpcluster/sdpcluster/graphio"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// The largest ratios to igraph's time: of each network, and in geometric mean.
const communityTarget, communityMeanTarget = 10, 3

var timedNetworks = []struct {
	file string
	k    int
}{{"communities/facebook.mtx.gz", 4}, {"communities/papers-all.mtx.gz", 70}, {"networks/dblp.txt.gz", 100}}

// networkName returns a file's name up to its first dot.
func networkName(file string) string {
	name, _, _ := strings.Cut(filepath.Base(file), ".")
	return name
}

// communitiesTable times the whole command, bound included, beside igraph reading
// the same edge list and running two rounds of Leiden.
func communitiesTable(out io.Writer, l *lab) error {
	if _, err := l.shared("data"); err != nil {
		return err
	}
	fmt.Fprint(out, "| Network | Nodes | Edges | k | Gap | Ours | igraph Leiden | Ratio |\n|---|--:|--:|--:|--:|--:|--:|--:|\n")
	var ratios []float64
	var faults []error
	for _, network := range timedNetworks {
		name := networkName(network.file)
		if !l.wanted.MatchString(name) {
			continue
		}
		edges, err := l.edgeList(network.file)
		if err != nil {
			return err
		}
		var last result
		c := comparison{peer: "igraph", target: communityTarget}
		c.theirs = func(l *lab, _ int) (timing, error) { return l.leidenOn(edges) }
		c.ours = func(l *lab, _ int) (_ timing, err error) {
			last, err = l.run("communities", "-k", fmt.Sprint(network.k), edges)
			return timing{Seconds: last.seconds, Value: last.Graph.Edges / last.Graph.Nodes}, err
		}
		ours, theirs, err := c.best(l, 0)
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		ratio := ours.cost() / theirs.cost()
		ratios, faults = append(ratios, ratio), append(faults, l.judge(name, ratio, c.target))
		fmt.Fprintf(out, "| %s | %.0f | %.0f | %d | %.1f%% | %s | %s | %.3g |\n",
			name, last.Graph.Nodes, last.Graph.Edges, network.k, 100*last.Gap, ours, theirs, ratio)
	}
	if len(ratios) > 0 {
		fmt.Fprintf(out, "| Geometric mean | | | | | | | %.3g |\n", geometricMean(ratios))
		faults = append(faults, l.judge("the geometric mean", geometricMean(ratios), communityMeanTarget))
	}
	return errors.Join(faults...)
}

// edgeList writes a network as plain pairs, numbered from 0 without gaps: igraph
// would take each unused number for a node.
func (l *lab) edgeList(file string) (string, error) {
	source, err := l.shared(filepath.Join("data", file))
	if err != nil {
		return "", err
	}
	return l.file(networkName(file)+".txt", func(path string) error {
		graph, err := graphio.ReadFile(context.Background(), source, graphio.Options{})
		if err != nil {
			return err
		}
		weights, ok := graph.Weights.(*linalg.Sparse)
		if !ok {
			return fmt.Errorf("%s is not sparse", source)
		}
		var text bytes.Buffer
		n, _ := weights.Dims()
		for i := range n {
			cols, _ := weights.Row(i)
			for _, j := range cols {
				if int(j) > i {
					fmt.Fprintln(&text, i, j)
				}
			}
		}
		return os.WriteFile(path, text.Bytes(), 0o600)
	})
}
