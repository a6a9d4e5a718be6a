package graphio

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/sdpcluster/sdpcluster/graphio/internal/archive"
	"github.com/sdpcluster/sdpcluster/graphio/internal/input"
	"github.com/sdpcluster/sdpcluster/graphio/internal/list"
	"github.com/sdpcluster/sdpcluster/graphio/internal/numeral"
	"github.com/sdpcluster/sdpcluster/graphio/internal/text"
	"github.com/sdpcluster/sdpcluster/internal/wording"
)

// foreignFormats would otherwise pass for tables with odd names.
var foreignFormats = []struct {
	name  string
	hint  string // in lower case; a text without it is spared the pattern's compiling
	start func() *regexp.Regexp
}{
	{"Graphviz's DOT", "graph", text.Pattern(`^(?:(?:/[*/]|#).*\n\s*)*(?i:(?:strict\s+)?(?:di)?graph)\b[^\n,]*\s*\{`)},
	{"UCINET's DL", "dl", text.Pattern(`^(?i:dl)[\s,]+(?i:n[rcm]?|format)\s*=`)},
	{"UCINET's VNA", " data", text.Pattern(`^(?i:\*(?:node|tie) data)`)},
	{"LEDA", "leda.", text.Pattern(`^(?:#.*\n)*LEDA\.GRAPH`)},
	{"GDF", "def>", text.Pattern(`^(?i:nodedef|edgedef)>`)},
	{"DIMACS", "p ", text.Pattern(`^(?:c\b.*\n)*p \w+ \d+ \d+\s*\n`)},
	{"Tulip's TLP", "(tlp", text.Pattern(`^\(tlp\s`)},
	{"NEXUS", "#nexus", text.Pattern(`^(?i:#nexus)\b`)},
	{"MEGA", "#mega", text.Pattern(`^(?i:#mega)\s`)},
	{"graph6", "6<<", text.Pattern(`^>>(?:di)?(?:graph|sparse)6<<`)},
	{"Mermaid", "-", text.Pattern(`^(?:graph|flowchart) (?:TD|TB|BT|LR|RL)\b`)},
	{"TSPLIB", "dimension", text.Pattern(`^NAME\s*:.*\n(?:.*\n)*?DIMENSION\s*:`)},
	{"RDF's Turtle", "@", text.Pattern(`^(?:#.*\n\s*)*@(?:prefix|base)\s.*<`)},
	{"YAML", ":", text.Pattern(`^(?:---\s*\n)?(?:!!python/|(?:\w+:.*\n)*(?:nodes|edges|links):\s*\n\s*- )`)},
	{"Harwell-Boeing", "   ", text.Pattern(`^.*\n(?: +\d+){4,5} *\n(?i:[rcpi][suhzr][ae])(?: +\d+){3,4} *\n`)},
	{"the Trivial Graph Format", "\n#", text.Pattern(`^(?:\d+ [^\d\s].*\n){2,}#[ \t]*\n\d+ \d+\b`)},
}

var networkxAdjacency = text.Pattern(`^#.*\n# GMT .*\n#`)

const foreignBytes = 4096 // at the start of a text, in which a format's mark is sought

// foreignName returns the name of the format that the text starts as, if it is
// one that is not read.
func foreignName(start []byte) string {
	start = start[:min(len(start), foreignBytes)]
	lower := string(bytes.ToLower(start))
	for _, foreign := range foreignFormats {
		if strings.Contains(lower, foreign.hint) && foreign.start().Match(start) {
			return foreign.name
		}
	}
	return ""
}

const lfsPointer = "version https://git-lfs.github.com/spec/"

var errLFSPointer = errors.New(`the file is a Git LFS pointer, not the data: fetch that with "git lfs pull"`)

// refuseForeign returns an error for a text that is no graph in a known format.
func refuseForeign(start []byte) error {
	name := foreignName(start)
	if isLGL(start) {
		name = "LGL"
	}
	switch {
	case bytes.HasPrefix(start, []byte(lfsPointer)):
		return errLFSPointer
	case bytes.HasPrefix(start, []byte("#")) && networkxAdjacency().Match(start):
		return wording.Errorf("the file looks like an adjacency list from networkx: %v reads it if it has one line for each node; "+
			"otherwise save it as an edge list, GML or GraphML", wording.AdjacencyList)
	case name != "":
		return wording.Errorf("the file looks like %s, which is not a known format: "+
			"save it as an edge list, GML or GraphML; %v reads it as it is", name, wording.EdgeList)
	}
	return nil
}

// refuseOtherThanTable returns an error for a text with the mark of any format.
func (in *source) refuseOtherThanTable(content string) error {
	if in.tabular != plainText || in.Separator != input.DetectSeparator {
		return nil
	}
	start := in.textStart()
	name := foreignName(start)
	switch format := markedFormat(start); {
	case bytes.HasPrefix(start, []byte(lfsPointer)):
		return errLFSPointer
	case format == NodeLinkJSON:
		name = "JSON"
	case format == GraphML:
		name = "XML"
	case format != DetectFormat:
		name = formats[format].title
	case name == "":
		return nil
	}
	return fmt.Errorf("the file looks like %s, not a table of %s: save them as CSV", name, content)
}

// isLGL reports whether the text is blocks of "# node" above that node's
// neighbours, each perhaps with a weight. Rows under headings such as "# 2019"
// differ in that no heading is a node, or a heading is its own neighbour.
func isLGL(start []byte) bool {
	if !bytes.HasPrefix(start, []byte("# ")) {
		return false
	}
	var heads []string
	blockOf, lone := map[string]int{}, true
	t := text.Of(start)
	for words, ok := t.NextWords(nil, ""); ok; words, ok = t.NextWords(words, "") {
		switch name := string(words[0]); {
		case name == "#" && len(words) == 2:
			heads = append(heads, string(words[1]))
		case len(heads) == 0, len(words) > 2, name[0] == '#', strings.ContainsAny(name, ",;|"), name == heads[len(heads)-1],
			blockOf[name] == len(heads), len(words) == 2 && !numeral.IsNumber(string(words[1])):
			return false
		default:
			blockOf[name], lone = len(heads), lone && len(words) == 1
		}
	}
	return len(heads) > 1 && len(blockOf) > 0 &&
		(lone && !list.All(heads, numeral.IsText) || !list.All(slices.Collect(maps.Keys(blockOf)), numeral.IsNumber) ||
			slices.ContainsFunc(heads, func(head string) bool { return blockOf[head] > 0 }))
}

// unreadable lists the signatures of binary files that people may try.
var unreadable = []struct{ signature, advice string }{
	{"\xd0\xcf\x11\xe0", "an Excel workbook in the old .xls format, or with a password: save the sheet as .xlsx or CSV"},
	{"\xfd7zXZ\x00", "compressed with xz: unpack it, or use gzip"},
	{"\x28\xb5\x2f\xfd", "compressed with zstd: unpack it, or use gzip"},
	{"7z\xbc\xaf\x27\x1c", "a 7z archive: unpack it"},
	{"Rar!\x1a\x07", "a RAR archive: unpack it"},
	{"\x89HDF", "an HDF5 file: save the data as CSV or .npy"},
	{"MATLAB 5.0 MAT", "a MATLAB file: save the data as CSV or Matrix Market"},
	{"MATLAB 7.3 MAT", "a MATLAB file: save the data as CSV or Matrix Market"},
	{"PAR1\x15", "a Parquet file: save the data as CSV"},
	{"ARROW1\x00", "an Arrow or Feather file: save the data as CSV"},
	{"SQLite format 3\x00", "an SQLite database: save the table as CSV"},
	{"\x80\x02", pickleAdvice}, {"\x80\x03", pickleAdvice}, {"\x80\x04\x95", pickleAdvice}, {"\x80\x05\x95", pickleAdvice},
	{"X\n\x00\x00\x00", rDataAdvice}, {"RDX2\nX\n", rDataAdvice}, {"RDX3\nX\n", rDataAdvice},
	{"%PDF-", "a PDF document: save the data as CSV"},
	{"\x89PNG", "a PNG picture: give the data that it shows"},
}

const (
	pickleAdvice = "a Python pickle: save the data as CSV, GraphML or .npy"
	rDataAdvice  = "R's .rds or .RData: save the data as CSV or GraphML"
)

// refuseDocument returns an error for an archive that is a document of another program.
func refuseDocument(a *archive.Archive) error {
	for _, kind := range []struct{ part, name string }{
		{"META-INF/manifest.xml", "an OpenDocument file, such as .ods"},
		{"xl/workbook.bin", "a binary Excel workbook (.xlsb)"},
		{"Index/Document.iwa", "a Numbers document"},
		{"[Content_Types].xml", "an Office document without an .xlsx workbook"},
	} {
		if a.Has(kind.part) {
			return errors.New("the file is " + kind.name + ": save the table as .xlsx or CSV")
		}
	}
	return nil
}
