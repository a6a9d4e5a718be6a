package graphio

import (
	"context"
	"errors"

	"github.com/sdpcluster/sdpcluster/graphio/internal/build"
	"github.com/sdpcluster/sdpcluster/graphio/internal/xmlscan"
	"github.com/sdpcluster/sdpcluster/internal/wording"
)

// Format is a file format.
type Format int

// The formats that Read knows. A workbook or an archive has the format of what it holds.
const (
	DetectFormat  Format = iota // "auto": told from the content
	EdgeList                    // "edges": one edge a row
	TextMatrix                  // "matrix": a square table, with or without names
	MatrixMarket                // "mtx"
	NPY                         // "npy": NumPy's array format
	GML                         // "gml"
	GraphML                     // "graphml"
	Pajek                       // "pajek"
	METIS                       // "metis"
	GEXF                        // "gexf"
	NodeLinkJSON                // "json": lists of nodes and edges, from d3, networkx or Cytoscape
	SIF                         // "sif": Cytoscape's simple interaction format
	AdjacencyList               // "adjlist": a node and its neighbours on each row
	Triangle                    // "triangle": PHYLIP's distances, or any triangle of a matrix
	SparseNPZ                   // "npz": SciPy's sparse matrices
)

// formatSpec says how to recognise and read a format.
type formatSpec struct {
	name string // as Set takes it
	read func(*source) (*build.Graph, error)

	// recognizes reports whether the start of a text, without the white space
	// around it, has the format's mark. It is nil for a format that has none.
	recognizes func(start []byte) bool

	// title is what errors call the format, unless it is just a table.
	title string

	// A binary format also serves for points, and errors call a file of it by its noun.
	readArray func(*source) (npyArray, error)
	noun      string

	namedWeights bool // Options.Weight can pick a column or an attribute
}

// formats has a row for each Format.
var formats = [...]formatSpec{
	DetectFormat:  {name: "auto"},
	EdgeList:      {name: "edges", read: readEdgeList, namedWeights: true},
	TextMatrix:    {name: "matrix", read: readTextMatrix},
	MatrixMarket:  {name: "mtx", title: "Matrix Market", read: readMatrixMarket, recognizes: isMatrixMarket},
	NPY:           {name: "npy", title: "NumPy's .npy", read: readNPYGraph, readArray: readNPYArray, noun: "a NumPy array"},
	GML:           {name: "gml", title: "GML", read: readGML, recognizes: isGML, namedWeights: true},
	GraphML:       {name: "graphml", title: "GraphML", read: readGraphML, recognizes: isGraphML, namedWeights: true},
	Pajek:         {name: "pajek", title: "Pajek", read: readPajek, recognizes: isPajek},
	METIS:         {name: "metis", title: "METIS", read: readMETIS},
	GEXF:          {name: "gexf", title: "GEXF", read: readGEXF, recognizes: isGEXF, namedWeights: true},
	NodeLinkJSON:  {name: "json", title: "node-link JSON", read: readNodeLink, recognizes: isJSON, namedWeights: true},
	SIF:           {name: "sif", title: "SIF", read: readSIF},
	AdjacencyList: {name: "adjlist", title: "an adjacency list", read: readAdjacencyList},
	Triangle:      {name: "triangle", title: "PHYLIP or a triangle of a matrix", read: readTriangle},
	SparseNPZ:     {name: "npz", title: "SciPy's sparse .npz", read: readSparseNPZ, readArray: readSparseNPZArray, noun: "a SciPy sparse matrix"},
}

var formatNames = func() (names []string) {
	for _, spec := range formats {
		names = append(names, spec.name)
	}
	return names
}()

// String returns the format's name, as Set takes it.
func (f Format) String() string { return enumName(f, formatNames) }

// Set selects a format by name. With String it implements flag.Value.
func (f *Format) Set(name string) error { return setEnum(f, name, formatNames) }

// explain adds the format to a reader's error, and a way out if it has none.
func (spec formatSpec) explain(err error) error {
	switch {
	case spec.title == "", errors.Is(err, context.Canceled), errors.Is(err, context.DeadlineExceeded):
		return err
	case wording.NamesOption(err), errors.Is(err, xmlscan.ErrEncoding):
		return wording.Errorf("%w (read as %s)", err, spec.title)
	case spec.noun != "":
		return wording.Errorf("%w (read as %s; save the file again)", err, spec.title)
	}
	return wording.Errorf("%w (read as %s; mend the file, export it again, or name another %v)", err, spec.title, wording.Format)
}
