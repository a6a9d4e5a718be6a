package main

import (
	"context"
	"errors"
	"io"
	"path/filepath"
	"strings"

	"github.com/sdpcluster/sdpcluster"
	"github.com/sdpcluster/sdpcluster/graphio"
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
	graphPath string
}

func (e *exports) define(f *flagSet) {
	f.add("export FILE", "save each node's cluster, runner-up and margin: with\nthe graph as FILE.graphml or FILE.gexf, or as FILE.csv", func(path string) error {
		if e.graphPath = path; exportFormats[extension(path)] == nil {
			return errors.New("expected a name that ends in .graphml, .gexf or .csv")
		}
		return nil
	})
}

func (j *job) exportOutputs() []output {
	return []output{{"export", j.exports.graphPath, j.writeExport}}
}

// checkExports says when the name given to -o promises what it will not hold.
func (j *job) checkExports(c *console) error {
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
		c.say("note: -o writes %s to %s, whatever its name; %s", holds, j.outPath, remedy)
	}
	return nil
}

func (j *job) writeExport(w io.Writer) (err error) {
	export := graphio.Export{Graph: j.graph, Labels: j.result.Labels}
	if j.options.Input != sdpcluster.Weights {
		export.Graph = &graphio.Graph{Names: j.graph.Names} // k-means has no edges
	}
	// An interrupted run still writes its files.
	export.RunnersUp, export.Margins, err = sdpcluster.Margins(context.Background(), j.matrix(), export.Labels, j.options)
	if err != nil {
		return err
	}
	return exportFormats[extension(j.exports.graphPath)](export, w)
}
