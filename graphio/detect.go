package graphio

import (
	"bytes"
	"errors"

	"github.com/sdpcluster/sdpcluster/graphio/internal/input"
	"github.com/sdpcluster/sdpcluster/graphio/internal/layout"
	"github.com/sdpcluster/sdpcluster/internal/wording"
)

// detectBinary returns NPY for a NumPy array, and DetectFormat for text.
func detectBinary(in *input.File) (Format, error) {
	if in.StartsWith(npyMagic) {
		return NPY, nil
	}
	for _, kind := range unreadable {
		if in.StartsWith(kind.signature) {
			return 0, errors.New("the file is " + kind.advice)
		}
	}
	return DetectFormat, nil
}

// detectFormat tells the format from the start of the content.
func (in *source) detectFormat() (Format, error) {
	if in.binary != DetectFormat {
		return in.binary, nil
	}
	head, whole := in.Text.Head()
	switch start := bytes.TrimSpace(head); {
	case in.tabular == fromARFF && !in.HasNodes():
		return 0, wording.Errorf("the file is ARFF, a table of measurements: use %v, or %v if its rows are edges", wording.ReadPoints, wording.Nodes)
	case in.tabular == plainText:
		if format := markedFormat(start); format != DetectFormat {
			return format, nil
		}
		if err := refuseForeign(start); err != nil {
			return 0, err
		}
		if declaresTwoSides(start) {
			in.TwoMode = true
			return EdgeList, nil
		}
	}
	if in.HasNodes() {
		return EdgeList, nil
	}
	return in.detectTableFormat(head, whole)
}

// markedFormat returns the format whose mark the text has, or else DetectFormat.
func markedFormat(start []byte) Format {
	for format, spec := range formats {
		if spec.recognizes != nil && spec.recognizes(start) {
			return Format(format)
		}
	}
	return DetectFormat
}

// detectTableFormat chooses among the formats that have no mark of their own.
func (in *source) detectTableFormat(head []byte, whole bool) (Format, error) {
	s, err := in.sampleTable()
	if err != nil {
		return 0, err
	}
	if in.TwoMode {
		return in.detectTwoModeTable(s), nil
	}
	layout.NarrowToMatrix(s, in.File)
	matrix, found := layout.FindMatrix(s, in.Header)
	switch {
	case s.Picked == nil && layout.IsTriangle(s, matrix, found):
		return Triangle, nil
	case s.Picked == nil && found == layout.LikelyMatrix && layout.MayLackDiagonal(s, matrix):
		if in.Distances { // whose diagonal would be 0
			return Triangle, nil
		}
		in.Notef("read the triangle as a %d×%d matrix with its diagonal; if it has none, use %v", matrix.N, matrix.N, wording.Triangle)
		return TextMatrix, nil
	case found == layout.SurelyMatrix, s.Picked != nil:
		return TextMatrix, nil
	case looksLikeMETIS(in.File, head, whole):
		return METIS, nil
	case found == layout.LikelyMatrix:
		if matrix.N <= layout.WidestEdgeList+1 {
			in.Notef("read the table as a %d×%d matrix; %v reads each row as an edge", matrix.N, matrix.N, wording.EdgeList)
		}
		return TextMatrix, nil
	case in.Weight == "" && layout.IsSIF(s, in.File):
		in.Notef("read the file as SIF: the nodes are in columns 1 and 3 and any after, and column 2 is the relation; %v picks two columns", wording.Nodes)
		return SIF, nil
	case in.Weight == "" && layout.FindAdjacency(s, in.File) == layout.SurelyAdjacency:
		in.Notef("read each row as a node and its neighbours, as in an adjacency list; %v reads each row as an edge", wording.EdgeList)
		return AdjacencyList, nil
	case found == layout.OnlySquare && matrix.First == 0 && !matrix.RowNames:
		in.Notef("read each row as an edge; %v reads the table as a %d×%d matrix", wording.TextMatrix, matrix.N, matrix.N)
	}
	return EdgeList, layout.CheckEdgeShape(s, in.File)
}

// textStart returns the start of the text, without the white space around it.
func (in *source) textStart() []byte {
	head, _ := in.Text.Head()
	return bytes.TrimSpace(head)
}
