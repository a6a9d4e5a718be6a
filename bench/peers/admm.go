package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"time"

	"github.com/sdpcluster/sdpcluster/planted"
)

const (
	admmClusters  = 10
	admmTolerance = 1e-4
	admmMaxIter   = 1000
)

// plantedGraph writes the paper's dense graph with p = 0.8.
func (l *lab) plantedGraph(n int) (string, error) {
	return l.file(fmt.Sprintf("planted%d.npy", n), func(path string) error {
		model, err := planted.DenseNoise(n, n/admmClusters, 0.8)
		if err != nil {
			return err
		}
		w, _, err := model.Dense(context.Background(), planted.Options{Seed: 1})
		if err != nil {
			return err
		}
		return writeMatrix(path, w)
	})
}

// ourADMM times the whole command, reading and rounding included.
func (l *lab) ourADMM(n int) (timing, error) {
	command, err := l.build("github.com/sdpcluster/sdpcluster/cmd/sdpcluster", "")
	if err != nil {
		return timing{}, err
	}
	graph, err := l.plantedGraph(n)
	if err != nil {
		return timing{}, err
	}
	type report struct {
		Relaxation struct {
			Value  float64
			Status string
		}
	}
	start := time.Now()
	result, err := decode[report](exec.Command(command, "cluster", "-json", "-quiet", "-method", "admm",
		"-k", fmt.Sprint(admmClusters), "-tol", fmt.Sprint(admmTolerance), "-max-iter", fmt.Sprint(admmMaxIter), graph))
	if err == nil && result.Relaxation.Status != "converged" {
		err = fmt.Errorf("our solver ended with the status %q", result.Relaxation.Status)
	}
	return timing{time.Since(start).Seconds(), result.Relaxation.Value}, err
}

// referenceADMM takes the script's own time, which leaves out starting Python
// and reading the graph.
func (l *lab) referenceADMM(n int) (timing, error) {
	if _, err := os.Stat(l.reference); err != nil {
		return timing{}, fmt.Errorf("%w: the reference script %s is absent", errSkipped, l.reference)
	}
	graph, err := l.plantedGraph(n)
	if err != nil {
		return timing{}, err
	}
	type report struct {
		timing
		Converged bool
	}
	result, err := decode[report](l.pythonCommand(l.reference, graph, fmt.Sprint(admmClusters),
		"--tol", fmt.Sprint(admmTolerance), "--max-iter", fmt.Sprint(admmMaxIter)))
	if err == nil && !result.Converged {
		err = errors.New("the reference script did not converge")
	}
	return result.timing, err
}
