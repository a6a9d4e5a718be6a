package main

import (
	"context"
	"errors"
	"io"
	"math"
	"path/filepath"
	"strings"

	"github.com/sdpcluster/sdpcluster"
	"github.com/sdpcluster/sdpcluster/graphio"
	"github.com/sdpcluster/sdpcluster/internal/display/plot"
)

// exportFormats holds the writer for each extension.
var exportFormats = map[string]func(graphio.Export, io.Writer) error{
	".graphml": graphio.Export.WriteGraphML, ".gexf": graphio.Export.WriteGEXF, ".csv": graphio.Export.WriteCSV,
}

// extension returns that of a path in lower case, less any .gz.
func extension(path string) string {
	return strings.ToLower(filepath.Ext(strings.TrimSuffix(path, ".gz")))
}

// exports are the files that take a result to other tools and to readers.
type exports struct {
	graphPath, drawPath string
	drawFormat          plot.Format
}

func (e *exports) define(f *flagSet) {
	f.add("export FILE", "save each node's cluster, membership, runner-up, margin\nand own attributes: with the graph as FILE.graphml or\nFILE.gexf, or as FILE.csv", func(path string) error {
		if e.graphPath = path; exportFormats[extension(path)] == nil {
			return errors.New("expected a name that ends in .graphml, .gexf or .csv")
		}
		return nil
	})
	f.add("draw FILE", "draw the nodes and edges in their clusters' colours,\nas FILE.png or FILE.svg", func(path string) (err error) {
		e.drawPath = path
		e.drawFormat, err = plot.FormatOf(path)
		return err
	})
}

func (j *job) exportOutputs() []output {
	return []output{{"export", j.exports.graphPath, j.writeExport}, {"draw", j.exports.drawPath, j.writeDrawing}}
}

// checkExports refuses a drawing of nothing, and says when the name given to -o
// promises what it will not hold.
func (j *job) checkExports(c *console) error {
	if j.exports.drawPath != "" && j.options.Input == sdpcluster.KMeansDistances {
		return usagef("k-means on distances has neither edges nor points for -draw; -plot draws its matrix")
	}
	holds, remedy := "CSV", ""
	if j.asJSON {
		holds = "JSON"
	}
	switch extension(j.outPath) {
	case ".json":
		if !j.asJSON {
			remedy = "add -json for JSON"
		}
	case ".graphml", ".gexf":
		remedy = "-export FILE writes the graph in that format"
	case ".svg", ".png":
		remedy = "-draw FILE draws the graph"
	}
	if remedy != "" {
		c.warn("note: -o writes %s to %s, whatever its name; %s", holds, j.outPath, remedy)
	}
	return nil
}

func (j *job) writeExport(w io.Writer) (err error) {
	if j.undescribed != nil {
		return j.undescribed
	}
	export := graphio.Export{Graph: j.graph, Labels: j.result.Labels, Levels: j.result.Levels, Membership: j.result.Membership}
	if j.options.Input != sdpcluster.Weights {
		export.Graph = new(*j.graph)
		export.Graph.Weights = nil // k-means has no edges
	}
	// An interrupted run still writes its files.
	export.RunnersUp, export.Margins, err = sdpcluster.Margins(context.Background(), j.matrix(), export.Labels, j.options)
	if err != nil {
		return err
	}
	if s := &j.source; s.isPoints && (export.Graph.Weights == nil || extension(j.exports.graphPath) == ".csv") { // A graph has no node for an incomplete row.
		export = graphio.Export{
			Graph: &graphio.Graph{Names: s.allNames(j.graph.Names)}, Labels: s.allLabels(export.Labels), RunnersUp: s.allLabels(export.RunnersUp),
			Levels: j.allLevels(), Margins: s.allNumbers(export.Margins), Membership: s.allNumbers(export.Membership),
		}
	}
	if export.Graph.Weights != nil && extension(j.exports.graphPath) == ".gexf" {
		for _, spot := range j.network().Spots() {
			export.Marks = append(export.Marks, graphio.Mark(spot))
		}
	}
	if export.Table = j.source.points; j.options.Input != sdpcluster.Weights {
		export.Distances = withIncomplete(&j.source, j.description.Distances, func(graphio.IncompleteRow) float64 { return math.NaN() })
	}
	return exportFormats[extension(j.exports.graphPath)](export, w)
}

func (j *job) writeDrawing(w io.Writer) error {
	if j.options.Input == sdpcluster.KMeansPoints { // k-means has no edges
		points, columns := j.source.picture()
		return plot.Scatter(points, j.result.Labels, columns, j.pictureTitle()).Write(w, j.exports.drawFormat)
	}
	return j.network().Figure(j.pictureTitle()).Write(w, j.exports.drawFormat)
}

func (j *job) network() plot.Network {
	return plot.Network{Weights: j.graph.Weights, Labels: j.result.Labels, Names: j.graph.Names, Membership: j.result.Membership}
}

// allNumbers gives the rows that were not clustered NaN. Nil stays nil.
func (s *source) allNumbers(values []float64) []float64 {
	if values == nil {
		return nil
	}
	return withIncomplete(s, values, func(graphio.IncompleteRow) float64 { return math.NaN() })
}
