package graphio

import (
	"bytes"
	"errors"
	"regexp"

	"github.com/sdpcluster/sdpcluster/graphio/internal/input"
	"github.com/sdpcluster/sdpcluster/graphio/internal/layout"
	"github.com/sdpcluster/sdpcluster/graphio/internal/text"
)

var (
	konectBipartite = text.Pattern(`^% bip\b`)

	// foreignFormats would otherwise pass for edge lists with odd names.
	foreignFormats = []struct {
		start func() *regexp.Regexp
		name  string
	}{
		{text.Pattern(`^(?:\{\s*"|\[\s*[\[{"])`), "JSON"},
		{text.Pattern(`^(?:/[*/].*\n)*(?:strict\s+)?(?:di)?graph\b[^\n,]*\s*\{`), "Graphviz's DOT"},
		{text.Pattern(`^(?i:dl)[\s,]+(?i:n|format)\s*=`), "UCINET's DL"},
		{text.Pattern(`^LEDA\.GRAPH`), "LEDA"},
		{text.Pattern(`^(?:# \S+\n(?:[^#\s\d][^\s,;|]*(?: [-+.\de]+)?(?:\n|$))+){2}`), "LGL"},
		{text.Pattern(`^#.*\n# GMT .*\n#`), "an adjacency list from networkx"},
		{text.Pattern(`^nodedef>`), "GDF"},
		{text.Pattern(`^(?:c\b.*\n)*p \w+ \d+ \d+\s*\n`), "DIMACS"},
	}
)

// unreadable lists the signatures of binary files that people may try.
var unreadable = []struct{ signature, advice string }{
	{"PK\x03\x04", "a zip archive (such as .xlsx, .ods or .npz): save the data as CSV or .npy"},
	{"\xd0\xcf\x11\xe0", "an Excel workbook: save the sheet as CSV"},
	{"\xfd7zXZ\x00", "compressed with xz: unpack it, or use gzip"},
	{"\x28\xb5\x2f\xfd", "compressed with zstd: unpack it, or use gzip"},
	{"BZh91AY", "compressed with bzip2: unpack it, or use gzip"},
	{"\x89HDF", "an HDF5 file: save the data as CSV or .npy"},
	{"MATLAB 5.0 MAT", "a MATLAB file: save the data as CSV or Matrix Market"},
}

// detectBinary returns the format whose magic starts the file, or else DetectFormat.
func detectBinary(in *input.File) (Format, error) {
	for format, spec := range formats {
		if spec.magic != "" && in.StartsWith(spec.magic) {
			return Format(format), nil
		}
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
	start := bytes.TrimSpace(head)
	for format, spec := range formats {
		if spec.recognizes != nil && spec.recognizes(start) {
			return Format(format), nil
		}
	}
	if konectBipartite().Match(start) {
		return 0, errors.New("line 1: KONECT marks this graph as bipartite, so one number may name two nodes; -format edges reads them as one")
	}
	for _, foreign := range foreignFormats {
		if foreign.start().Match(start[:min(len(start), 4096)]) {
			return 0, errors.New("the file looks like " + foreign.name + ", which is not a known format: " +
				"save it as an edge list, GML or GraphML; -format edges reads it as it is")
		}
	}
	return in.detectTableFormat(head, whole)
}

// detectTableFormat chooses among the formats that have no mark of their own.
func (in *source) detectTableFormat(head []byte, whole bool) (Format, error) {
	s, err := in.sampleTable()
	if err != nil {
		return 0, err
	}
	layout.NarrowToMatrix(s, in.File)
	matrix, found := layout.FindMatrix(s, in.Options.Header)
	switch {
	case found == layout.SurelyMatrix, s.Picked != nil:
		return TextMatrix, nil
	case looksLikeMETIS(in.File, head, whole):
		return METIS, nil
	case found == layout.LikelyMatrix:
		if matrix.N <= layout.WidestEdgeList+1 {
			in.Notef("read the table as a %d×%d matrix; -format edges reads each row as an edge", matrix.N, matrix.N)
		}
		return TextMatrix, nil
	case found == layout.OnlySquare && matrix.First == 0 && !matrix.RowNames:
		in.Notef("read each row as an edge; -format matrix reads the table as a %d×%d matrix", matrix.N, matrix.N)
	}
	return EdgeList, layout.CheckEdgeShape(s, in.File)
}
