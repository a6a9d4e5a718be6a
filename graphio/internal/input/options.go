package input

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/sdpcluster/sdpcluster/graphio/internal/list"
	"github.com/sdpcluster/sdpcluster/graphio/internal/message"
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
	KeepLoops  bool
	Drop       []string
	MaxMemory  int64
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

// Unweighted reports whether the file's weights are to be ignored.
func (o Options) Unweighted() bool { return strings.EqualFold(o.Weight, "none") }

// WeightIndex finds the weight among the names of columns or attributes: the
// one that the option names, else "weight", else "value". It is -1 for none.
func (o Options) WeightIndex(names []string) int {
	if o.Weight != "" {
		return list.IndexFold(names, o.Weight)
	}
	if i := list.IndexFold(names, "weight"); i >= 0 {
		return i
	}
	return list.IndexFold(names, "value")
}

// NoSuchWeight returns the error for a weight that is not among the file's names of a kind.
func NoSuchWeight(weight, kind string, names []string) error {
	if len(names) == 0 {
		return fmt.Errorf("-weight %s: the file names no %s", message.Quote(weight), kind)
	}
	return fmt.Errorf("-weight %s: no such %s among %s", message.Quote(weight), kind, message.QuoteList(names))
}

// PlainNumbers returns a reader for a format whose specification has decimal points.
func (in *File) PlainNumbers() numeral.Reader {
	return numeral.Reader{Mark: cmp.Or(in.Options.Decimal, numeral.Point)}
}
