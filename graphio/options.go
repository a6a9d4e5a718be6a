package graphio

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/sdpcluster/sdpcluster/graphio/internal/input"
	"github.com/sdpcluster/sdpcluster/graphio/internal/numeral"
	"github.com/sdpcluster/sdpcluster/internal/wording"
)

// Options tells a reader what it cannot see in a file. The zero value detects
// everything. Errors and notices name the option that would change a decision.
type Options struct {
	Format     Format
	Symmetrize Symmetrize
	Separator  Separator
	Header     Header
	Decimal    Decimal

	// Weight names the column or attribute that holds the weights. A column may
	// also be given by its number from 1, and "none" gives every edge weight 1.
	// For ReadPoints it is the column of Points.Weights, and there is none by default.
	Weight string

	// Nodes gives the two columns of an edge list that hold the nodes, by name
	// or by number from 1.
	Nodes [2]string

	// Sheet picks a workbook's sheet, by name or by number from 1. By default it
	// is the first with data.
	Sheet string

	// Distances says that the weights are distances. The only column or
	// attribute of numbers is then taken whatever its name, and an edge
	// without one is an error.
	Distances bool

	// ByNumber makes ReadLabels match a list of labels to nodes that are named by
	// numbers in the order of those numbers, not in the order of the names.
	ByNumber bool

	// KeepLoops keeps the diagonal, which is otherwise set to zero. Set it for modularity, as the command does.
	KeepLoops bool

	// EarlierRules reads a file as the first releases did, for a proof that one of them saved. Then 2 and 2.0
	// are two nodes, an edge list has no types, units or totals, and a workbook's row over any table is a total.
	EarlierRules bool
	// Directed makes Read keep each edge's direction, in Graph.Arcs. An edge that the file
	// declares to have none leads both ways.
	Directed bool

	// TwoMode says that the two columns of an edge list, or the rows and columns of a matrix,
	// are different sides, whose ids may overlap. A file that declares two sides needs no such word.
	TwoMode bool

	// KeepAttributes makes Read keep the other attributes of nodes and edges, for an [Export]:
	// those of GraphML, GEXF, GML and JSON, and an edge list's further columns if it has a header.
	// ReadPoints then keeps all the cells of a text table.
	KeepAttributes bool

	// Drop lists the columns that ReadPoints leaves out, by name or by number from 1.
	Drop []string

	// Columns, if not empty, lists the only columns that ReadPoints takes, in
	// that order, by name or by number from 1. True and false are then 1 and 0.
	Columns []string

	// Categories lists the columns that ReadPoints turns into one of 0 or 1 for each value, by name
	// or by number from 1. They are taken whether or not Columns has them.
	Categories []string

	// Transpose makes the table's columns the points. Drop and Columns still choose among those.
	Transpose bool

	// KeepSparse lets ReadPoints return Points.Sparse in place of Values: for a large table, mostly of
	// zeros and without gaps or categories, in a format that lists its entries.
	KeepSparse bool

	// Missing is what ReadPoints does about a cell without a number.
	Missing Missing

	// LabelColumn makes ReadLabels take the labels from that column of a table,
	// by name or by number from 1. The rows are those that ReadPoints would
	// find, and that leaves the column out.
	LabelColumn string

	// MaxMemory bounds, in bytes, what a reader may need for its result and
	// its working space. Zero means 8 GiB.
	MaxMemory int64

	// WorkingMemory, if not nil, returns the least bytes that the caller's work on
	// a graph will need. A file that declares a size for which that is past
	// MaxMemory is refused before it is read.
	WorkingMemory func(nodes, edges int64) float64
}

// Symmetrize is the rule that merges u→v and v→u. Under every rule one
// direction alone stands. Equal ones count once, but under SymmetrizeSum.
type Symmetrize int

// The rules for two directions.
const (
	SymmetrizeMax    = Symmetrize(input.SymmetrizeMax)    // "max": the larger magnitude; in a tie, the positive
	SymmetrizeSum    = Symmetrize(input.SymmetrizeSum)    // "sum"
	SymmetrizeMean   = Symmetrize(input.SymmetrizeMean)   // "mean"
	SymmetrizeStrict = Symmetrize(input.SymmetrizeStrict) // "strict": an error
)

// Missing is a rule for the gaps in a table of measurements.
type Missing int

// The rules for gaps. Under the last two, text in a column of numbers is a gap too.
const (
	RefuseMissing = Missing(input.RefuseMissing) // "error"
	DropMissing   = Missing(input.DropMissing)   // "drop": the row goes to Points.Incomplete
	MeanMissing   = Missing(input.MeanMissing)   // "mean": the column's mean, under the rows' weights
)

// Separator is what stands between the cells of a table.
type Separator int

// The separators.
const (
	DetectSeparator Separator = iota // "auto"
	Tab                              // "tab"
	Semicolon                        // "semicolon"
	Pipe                             // "pipe": a vertical bar
	Comma                            // "comma"
	Space                            // "space": any run of spaces and tabs
)

// Header says whether the first row of a table names its columns.
type Header int

// The settings for the first row.
const (
	DetectHeader = Header(input.DetectHeader) // "auto"
	WithHeader   = Header(input.WithHeader)   // "yes"
	NoHeader     = Header(input.NoHeader)     // "no": nor is any row skipped as a title
)

// Decimal is the mark between the whole part of a number and its fraction.
// The other mark may group thousands.
type Decimal int

// The decimal marks.
const (
	DetectDecimal = Decimal(numeral.UnknownMark) // "auto"
	DecimalPoint  = Decimal(numeral.Point)       // "point": 1,234.5
	DecimalComma  = Decimal(numeral.Comma)       // "comma": 1.234,5
)

var (
	symmetrizeNames = []string{"max", "sum", "mean", "strict"}
	separatorNames  = []string{"auto", "tab", "semicolon", "pipe", "comma", "space"}
	headerNames     = []string{"auto", "yes", "no"}
	decimalNames    = []string{"auto", "point", "comma"}
	missingNames    = []string{"error", "drop", "mean"}
)

// String returns the rule's name, as Set takes it.
func (m Missing) String() string { return enumName(m, missingNames) }

// Set selects a rule by name. With String it implements flag.Value.
func (m *Missing) Set(name string) error { return setEnum(m, name, missingNames) }

// String returns the rule's name, as Set takes it.
func (s Symmetrize) String() string { return enumName(s, symmetrizeNames) }

// Set selects a rule by name. With String it implements flag.Value.
func (s *Symmetrize) Set(name string) error { return setEnum(s, name, symmetrizeNames) }

// String returns the separator's name, as Set takes it.
func (s Separator) String() string { return enumName(s, separatorNames) }

// Set selects a separator by name. With String it implements flag.Value.
func (s *Separator) Set(name string) error { return setEnum(s, name, separatorNames) }

// String returns the setting's name, as Set takes it.
func (h Header) String() string { return enumName(h, headerNames) }

// Set selects a setting by name. With String it implements flag.Value.
func (h *Header) Set(name string) error { return setEnum(h, name, headerNames) }

// String returns the mark's name, as Set takes it.
func (d Decimal) String() string { return enumName(d, decimalNames) }

// Set selects a mark by name. With String it implements flag.Value.
func (d *Decimal) Set(name string) error { return setEnum(d, name, decimalNames) }

func enumName[E ~int](e E, names []string) string {
	if e < 0 || int(e) >= len(names) {
		return fmt.Sprintf("invalid(%d)", int(e))
	}
	return names[e]
}

func setEnum[E ~int](e *E, name string, names []string) error {
	i := slices.Index(names, strings.ToLower(name))
	if i < 0 {
		return fmt.Errorf("expected one of %s", strings.Join(names, ", "))
	}
	*e = E(i)
	return nil
}

// validate rejects values that no constant of their type has.
func (o Options) validate() error {
	for _, option := range []struct {
		name  string
		value int
		names []string
	}{
		{"Format", int(o.Format), formatNames},
		{"Symmetrize", int(o.Symmetrize), symmetrizeNames},
		{"Separator", int(o.Separator), separatorNames},
		{"Header", int(o.Header), headerNames},
		{"Decimal", int(o.Decimal), decimalNames},
		{"Missing", int(o.Missing), missingNames},
	} {
		if option.value < 0 || option.value >= len(option.names) {
			return wording.Errorf("%v has the unknown value %d", wording.Field(option.name), option.value)
		}
	}
	if o.MaxMemory < 0 {
		return wording.Errorf("%v is negative: %d", wording.MaxMemory, o.MaxMemory)
	}
	if (o.Nodes[0] == "") != (o.Nodes[1] == "") {
		return wording.Errorf("%v needs two columns", wording.Nodes)
	}
	if o.Directed && o.TwoMode {
		return wording.Errorf("%v leads every edge from the first side to the second, so it rules out %v", wording.TwoMode, wording.Directed)
	}
	if (o.Directed || o.TwoMode) && (o.Distances || o.Symmetrize != SymmetrizeMax) {
		return wording.Errorf("%v and %v keep directions, which %v and %v merge", wording.Directed, wording.TwoMode, wording.Symmetrize, wording.Distances)
	}
	if o.Transpose && (len(o.Categories) > 0 || o.Weight != "" && !strings.EqualFold(o.Weight, "none")) {
		return wording.Errorf("%v makes each column a point, so it goes with neither %v nor %v", wording.Transpose, wording.Categories, wording.Weight)
	}
	if o.Distances && strings.EqualFold(o.Weight, "none") {
		return wording.Errorf("%v needs weights, but %v is none", wording.Distances, wording.Weight)
	}
	return nil
}

// newFile checks the options, and returns a file that is to be read under them.
func (o Options) newFile(ctx context.Context) (*input.File, error) {
	if err := o.validate(); err != nil {
		return nil, err
	}
	return &input.File{
		Ctx: ctx, Separator: [...]byte{Tab: '\t', Semicolon: ';', Pipe: '|', Comma: ',', Space: ' '}[o.Separator],
		Header: input.Header(o.Header), Decimal: numeral.Mark(o.Decimal), Symmetrize: input.Symmetrize(o.Symmetrize),
		Weight: o.Weight, Sheet: o.Sheet, Nodes: o.Nodes, Drop: o.Drop, Distances: o.Distances, ByNumber: o.ByNumber,
		Directed: o.Directed, TwoMode: o.TwoMode,
		KeepLoops: o.KeepLoops, KeepAttributes: o.KeepAttributes, MaxMemory: o.MaxMemory, WorkingMemory: o.WorkingMemory,
		Columns: append([]string(nil), o.Columns...), Missing: input.Missing(o.Missing), LabelColumn: o.LabelColumn,
		EarlierRules: o.EarlierRules,
		Categories:   append([]string(nil), o.Categories...), Transpose: o.Transpose,
	}, nil
}
