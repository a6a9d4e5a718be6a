package main

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/sdpcluster/sdpcluster"
	"github.com/sdpcluster/sdpcluster/graphio"
	"github.com/sdpcluster/sdpcluster/internal/display/plot"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// namesFor returns the names of all the file's nodes, escaped if the path leads to a terminal.
func (j *job) namesFor(c *console, path string) []string {
	names := j.source.allNames(j.graph.Names)
	if path != standardStream || !c.stdoutIsTerminal {
		return names
	}
	escaped := make([]string, len(names))
	for i, name := range names {
		escaped[i] = printable(name)
	}
	return escaped
}

func (j *job) writeResult(w io.Writer, names []string) error {
	if j.asJSON {
		return j.writeJSON(w, names)
	}
	if j.result.Levels != nil {
		return graphio.WriteLevels(w, names, j.allLevels())
	}
	return graphio.WriteLabels(w, names, j.source.allLabels(j.result.Labels))
}

// allLevels returns the result's, with a label for every row of the file.
func (j *job) allLevels() (levels [][]int) {
	for _, labels := range j.result.Levels {
		levels = append(levels, j.source.allLabels(labels))
	}
	return levels
}

func (j *job) writeDual(w io.Writer) error {
	dual := j.result.Dual
	return graphio.WriteCertificate(w, graphio.Certificate{
		Labels: j.result.Labels, Mass: j.result.Masses, Tau: dual.Tau, Lambda: dual.Lambda, Xi: dual.Xi,
	})
}

// writeFactor gives a row that was not clustered zeros, so that the rows are those of the result's nodes.
func (j *job) writeFactor(w io.Writer) error {
	factor := j.result.Factor
	if factor == nil {
		return errors.New("the work ended without a solution of the relaxation, or that is over -max-memory; -method admm has one once it has iterated")
	}
	n, rank := factor.Dims()
	if rows := j.source.allLabels(indices(n)); len(rows) > n {
		factor = linalg.NewDense(len(rows), rank, nil)
		for at, i := range rows {
			if i >= 0 {
				copy(factor.Row(at), j.result.Factor.Row(i))
			}
		}
	}
	return graphio.WriteNPY(w, factor)
}

func indices(n int) []int {
	list := make([]int, n)
	for i := range list {
		list[i] = i
	}
	return list
}

func (j *job) writeProof(w io.Writer) error {
	if j.noProof != nil {
		return j.noProof
	}
	return j.writeProofTree(w, j.result.ProofTree)
}

func (j *job) writeProofTree(w io.Writer, proof *sdpcluster.ProofTree) error {
	proof.Note = j.reading.note()
	_, err := proof.WriteTo(w)
	return err
}

func (j *job) pictureTitle() string {
	res := j.result
	verdict := "gap " + percent(res.Gap)
	if res.Verdict == sdpcluster.Optimal {
		verdict = "proved optimal"
	}
	limits := strings.Replace(scope(j.options), "meets", "meet", 1)
	return fmt.Sprintf("%s, %s%s: %s", plot.Counted(len(res.Labels), "node"), plot.Counted(res.K, "cluster"), limits, verdict)
}

func (j *job) writePlot(w io.Writer) error {
	if j.profile != nil {
		return j.plotProfile(w)
	}
	res, title := j.result, j.pictureTitle()
	if j.source.points != nil {
		points, columns := j.source.picture()
		return plot.Scatter(points, res.Labels, columns, title).Write(w, j.plotFormat)
	}
	return plot.Matrix(j.graph.Weights, res.Labels, j.graph.Names, title).Write(w, j.plotFormat)
}
