package wording

import "fmt"

// An Option is a setting that a message is about, or offers as a way out.
type Option struct {
	// Name is that of the field of Options, or of the function to call.
	Name string
	// Value is what to set it to, as a user would type that. It may be empty.
	Value string

	inGo string
}

// String returns the library's words.
func (o Option) String() string { return o.inGo }

// Field returns a field of Options, with no value.
func Field(name string) Option { return Option{name, "", "Options." + name} }

func setting(name, value, inGo string) Option {
	return Option{name, value, "Options." + name + " = " + inGo}
}

// The options that messages name.
var (
	ByNumber    = Field("ByNumber")
	Categories  = Field("Categories")
	Transpose   = Field("Transpose")
	Columns     = Field("Columns")
	LabelColumn = Field("LabelColumn")
	Missing     = Field("Missing")
	Directed    = Field("Directed")
	TwoMode     = Field("TwoMode")
	Distances   = Field("Distances")
	Drop        = Field("Drop")
	Format      = Field("Format")
	KeepLoops   = Field("KeepLoops")
	MaxMemory   = Field("MaxMemory")
	Nodes       = Field("Nodes")
	Sheet       = Field("Sheet")
	Symmetrize  = Field("Symmetrize")
	Weight      = Field("Weight")

	EdgeList       = setting("Format", "edges", "EdgeList")
	TextMatrix     = setting("Format", "matrix", "TextMatrix")
	Triangle       = setting("Format", "triangle", "Triangle")
	AdjacencyList  = setting("Format", "adjlist", "AdjacencyList")
	WithHeader     = setting("Header", "yes", "WithHeader")
	NoHeader       = setting("Header", "no", "NoHeader")
	DecimalComma   = setting("Decimal", "comma", "DecimalComma")
	DecimalPoint   = setting("Decimal", "point", "DecimalPoint")
	CommaSeparator = setting("Separator", "comma", "Comma")
	DropMissing    = setting("Missing", "drop", "DropMissing")
	MeanMissing    = setting("Missing", "mean", "MeanMissing")
	SymmetrizeSum  = setting("Symmetrize", "sum", "SymmetrizeSum")
	NoWeight       = setting("Weight", "none", `"none"`)
	MergingRules   = setting("Symmetrize", "max, sum or mean", "SymmetrizeMax, SymmetrizeSum or SymmetrizeMean")

	AllRules   = Option{"Symmetrize", "max|sum|mean|strict", "Options.Symmetrize"}
	DropColumn = Option{"Drop", "the column", "put the column in Options.Drop"}
	ReadPoints = Option{"ReadPoints", "", "ReadPoints"}
)

// The options that warnings about a result name.
var (
	AssignAll  = Field("AssignAll")
	MinSize    = Field("MinSize")
	Gap        = Field("Gap")
	Init       = Field("Init")
	Normalized = setting("Objective", "normalized", "Normalized")
	Quick      = setting("Method", "quick", "Quick")
	ADMM       = setting("Method", "admm", "ADMM")

	K            = Option{"K", "", "k"}
	SomeMinSize  = Option{"MinSize", "N", "Options.MinSize"}
	SomeMaxSize  = Option{"MaxSize", "N", "Options.MaxSize"}
	Communities  = Option{"ForCommunities", "", "Options.ForCommunities"}
	Standardize  = Option{"Standardize", "", "affinity.Standardize"}
	DropWhenRead = Option{"Drop", "", "graphio.Options.Drop"}
)

// ColumnName is the Name of a [Column].
const ColumnName = "Column"

// Column is a column of the points, counted from 0, whose name only the caller knows.
func Column(index int) Option {
	return Option{ColumnName, fmt.Sprint(index), fmt.Sprintf("column %d", index+1)}
}

// RowName is the Name of a [Row].
const RowName = "Row"

// Row is a point, counted from 0, whose name only the caller knows.
func Row(index int) Option { return Option{RowName, fmt.Sprint(index), fmt.Sprintf("point %d", index)} }

// WeightIn takes the weights from a column, counted from 1.
func WeightIn(column int) Option {
	return setting("Weight", fmt.Sprint(column), fmt.Sprintf(`"%d"`, column))
}

// NodesIn takes the nodes from two columns, counted from 1.
func NodesIn(a, b int) Option {
	return setting("Nodes", fmt.Sprintf("%d,%d", a, b), fmt.Sprintf(`{"%d", "%d"}`, a, b))
}
