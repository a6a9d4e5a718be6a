package graphio

import "github.com/sdpcluster/sdpcluster/graphio/internal/build"

// Format is a file format.
type Format int

// The formats that Read knows.
const (
	DetectFormat Format = iota // "auto": told from the content
	EdgeList                   // "edges": one edge a row
	TextMatrix                 // "matrix": a square table, with or without names
	MatrixMarket               // "mtx"
	NPY                        // "npy": NumPy's array format
	GML                        // "gml"
	GraphML                    // "graphml"
	Pajek                      // "pajek"
	METIS                      // "metis"
)

// formatSpec says how to recognise and read a format.
type formatSpec struct {
	name string // as Set takes it
	read func(*source) (*build.Graph, error)

	// recognizes reports whether the start of a text, without the white space
	// around it, has the format's mark. It is nil for a format that has none.
	recognizes func(start []byte) bool

	// A binary format starts with its magic, and errors call a file of it by its noun.
	magic, noun string

	namedWeights bool // Options.Weight can pick a column or an attribute
}

// formats has a row for each Format. Detection tries them in this order.
var formats = [...]formatSpec{
	DetectFormat: {name: "auto"},
	EdgeList:     {name: "edges", read: readEdgeList, namedWeights: true},
	TextMatrix:   {name: "matrix", read: readTextMatrix},
	MatrixMarket: {name: "mtx", read: readMatrixMarket, recognizes: isMatrixMarket},
	NPY:          {name: "npy", read: readNPYGraph, magic: npyMagic, noun: "a NumPy array"},
	GML:          {name: "gml", read: readGML, recognizes: isGML, namedWeights: true},
	GraphML:      {name: "graphml", read: readGraphML, recognizes: isXML, namedWeights: true},
	Pajek:        {name: "pajek", read: readPajek, recognizes: isPajek},
	METIS:        {name: "metis", read: readMETIS},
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
