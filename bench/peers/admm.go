package main

import (
	"errors"
	"fmt"
	"time"
)

const (
	admmClusters  = 10
	admmTolerance = 1e-4
	admmMaxIter   = 1000
)

// admmInstance is the paper's dense graph with p = 0.8.
func admmInstance(n int) instance { return paperInstance("dense", n, n/admmClusters, 0.8) }

// ourADMM times the whole command, reading and rounding included.
func (l *lab) ourADMM(n int) (timing, error) {
	graph, err := l.draw(admmInstance(n))
	if err != nil {
		return timing{}, err
	}
	cmd, err := l.command("cluster", "-json", "-quiet", "-method", "admm",
		"-k", fmt.Sprint(admmClusters), "-tol", fmt.Sprint(admmTolerance), "-max-iter", fmt.Sprint(admmMaxIter), graph)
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
	result, err := decode[report](cmd)
	if err == nil && result.Relaxation.Status != "converged" {
		err = fmt.Errorf("our solver ended with the status %q", result.Relaxation.Status)
	}
	return timing{Seconds: time.Since(start).Seconds(), Value: result.Relaxation.Value}, err
}

// referenceADMM takes the script's own time, which leaves out starting Python
// and reading the graph.
func (l *lab) referenceADMM(n int) (timing, error) {
	graph, err := l.draw(admmInstance(n))
	if err != nil {
		return timing{}, err
	}
	type report struct {
		timing
		Converged bool
	}
	result, err := decode[report](l.script("admm.py", graph, fmt.Sprint(admmClusters),
		"--tol", fmt.Sprint(admmTolerance), "--max-iter", fmt.Sprint(admmMaxIter)))
	if err == nil && !result.Converged {
		err = errors.New("the reference script did not converge")
	}
	return result.timing, err
}
