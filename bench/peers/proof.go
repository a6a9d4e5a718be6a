package main

import (
	"context"
	"fmt"
	"math"
	"path/filepath"

	"github.com/sdpcluster/sdpcluster/graphio"
	"github.com/sdpcluster/sdpcluster/internal/testkit/partition"
)

// An instance is a planted graph that the command draws, and must then prove.
type instance struct {
	file string
	k    int
	args []string
}

func paperInstance(model string, n, size int, p float64) instance {
	return instance{
		file: fmt.Sprintf("%s-%d-%d-%g.npy", model, n, size, p), k: n / size,
		args: []string{"-model", model, "-n", fmt.Sprint(n), "-size", fmt.Sprint(size), "-p", fmt.Sprint(p)},
	}
}

// largeInstance has clusters of 100 and ten noise edges a node.
func largeInstance(n int) instance {
	return instance{
		file: fmt.Sprintf("large-%d.txt", n), k: n / 100,
		args: []string{"-n", fmt.Sprint(n), "-k", fmt.Sprint(n / 100), "-p", "0.85", "-noise", "10"},
	}
}

// draw returns the graph's path. The planted labels are beside it.
func (l *lab) draw(in instance) (string, error) {
	return l.file(in.file, func(path string) error {
		cmd, err := l.command(append([]string{"generate", "-seed", "1", "-shuffle", "-o", path, "-labels", path + ".csv"}, in.args...)...)
		if err == nil {
			_, err = output(cmd)
		}
		return err
	})
}

// prove fails unless the command proves the planted clusters the only optimum.
func (l *lab) prove(in instance, flags ...string) (result, error) {
	graph, err := l.draw(in)
	if err != nil {
		return result{}, err
	}
	result, err := l.run("cluster", append([]string{"-k", fmt.Sprint(in.k), graph}, flags...)...)
	if err != nil {
		return result, err
	}
	truth, err := graphio.ReadLabelsFile(context.Background(), graph+".csv", result.Nodes, graphio.Options{})
	if err == nil && !(result.Unique && partition.Same(truth.Labels, result.Labels)) {
		err = fmt.Errorf("the planted clusters of %s were not found and proved", in.file)
	}
	return result, err
}

// proofRow compares a proof on one of the paper's graphs with the reference
// script's run at the paper's settings, which may end at its iteration limit.
func proofRow(model string, size int, p float64) comparison {
	ours := func(l *lab, n int) (timing, error) {
		in := paperInstance(model, n, size, p)
		result, err := l.prove(in)
		if err == nil {
			err = l.checkDual(in)
		}
		return timing{Seconds: result.seconds, Value: result.Value}, err
	}
	theirs := func(l *lab, n int) (timing, error) {
		in := paperInstance(model, n, size, p)
		graph, err := l.draw(in)
		if err != nil {
			return timing{}, err
		}
		return decode[timing](l.script("admm.py", graph, fmt.Sprint(in.k)))
	}
	return comparison{
		fmt.Sprintf("proof: %s %d %g", model, size, p), "admm.py", []int{1000}, ours, theirs, 1.0 / 20, 1e-3,
	}
}

// checkDual has the independent script confirm the proof, once.
func (l *lab) checkDual(in instance) error {
	_, err := l.file(in.file+".npz", func(dual string) error {
		found, err := l.prove(in, "-dual", dual)
		if err != nil {
			return err
		}
		checked, err := decode[result](l.script("check_dual.py", filepath.Join(l.dir, in.file), dual))
		if err == nil && !(math.Abs(checked.Bound-found.Bound)+math.Abs(checked.Value-found.Value) <= 1e-10*found.Value) {
			err = fmt.Errorf("check_dual.py finds the value %v and the bound %v, not %v", checked.Value, checked.Bound, found.Value)
		}
		return err
	})
	return err
}

// largeProof times the proof on n/divisor nodes. Its value is the edges a node.
func largeProof(divisor int) side {
	return func(l *lab, n int) (timing, error) {
		result, err := l.prove(largeInstance(n / divisor))
		return timing{Seconds: result.seconds, Value: result.Graph.Edges / result.Graph.Nodes}, err
	}
}

// largeProofMemory is largeProof for the peak memory.
func largeProofMemory(divisor int) side {
	return func(l *lab, n int) (timing, error) {
		result, err := l.prove(largeInstance(n / divisor))
		switch {
		case err != nil:
		case result.bytes == 0:
			err = fmt.Errorf("%w: peak memory is measured on Linux only", errSkipped)
		case result.bytes > result.Graph.Nodes/100_000*(1<<30):
			err = fmt.Errorf("the proof took %.0f bytes, over 1 GiB for each 100,000 nodes", result.bytes)
		}
		return timing{Bytes: result.bytes, Value: result.Graph.Edges / result.Graph.Nodes}, err
	}
}

func leiden(l *lab, n int) (timing, error) {
	graph, err := l.draw(largeInstance(n))
	if err != nil {
		return timing{}, err
	}
	if err := l.needModules("igraph"); err != nil {
		return timing{}, err
	}
	found, err := decode[struct{ Seconds, EdgesPerNode float64 }](l.script("networks.py", "leiden", graph))
	return timing{Seconds: found.Seconds, Value: found.EdgesPerNode}, err
}
