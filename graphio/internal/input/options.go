package input

import (
	"cmp"

	"github.com/sdpcluster/sdpcluster/graphio/internal/numeral"
)

// Options is what the user says about a file. The fields mean what those of
// graphio.Options do.
type Options struct {
	Separator  byte // a space stands for any run of spaces and tabs
	Header     Header
	Decimal    numeral.Mark
	Symmetrize Symmetrize
	Weight     string
	Nodes      [2]string
	Sheet      string
	Distances  bool
	ByNumber   bool
	KeepLoops  bool
	Drop       []string
	MaxMemory  int64

	WorkingMemory func(nodes, edges int64) float64
}

// DetectSeparator leaves the separator to be told from the text.
const DetectSeparator byte = 0

// Header says whether the first row of a table names its columns.
type Header int

// The settings for the first row.
const (
	DetectHeader Header = iota
	WithHeader
	NoHeader
)

// Symmetrize is the rule that merges u→v and v→u when their weights differ.
type Symmetrize int

// The rules for unequal directions.
const (
	SymmetrizeMax Symmetrize = iota
	SymmetrizeSum
	SymmetrizeMean
	SymmetrizeStrict
)

// HasNodes reports whether the user has chosen the columns of the nodes.
func (o Options) HasNodes() bool { return o.Nodes[0] != "" }

// PlainNumbers returns a reader for a format whose specification has decimal points.
func (in *File) PlainNumbers() numeral.Reader {
	return numeral.Reader{Mark: cmp.Or(in.Options.Decimal, numeral.Point)}
}
