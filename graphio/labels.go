package graphio

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/sdpcluster/sdpcluster/graphio/internal/input"
	"github.com/sdpcluster/sdpcluster/graphio/internal/message"
	"github.com/sdpcluster/sdpcluster/graphio/internal/numeral"
)

// Labeling is a clustering read from a file.
type Labeling struct {
	// Labels holds each node's cluster, or -1 if it is unassigned. Clusters count
	// from 0 in the order that the nodes first have them.
	Labels []int

	// Column names the column that held the labels, if the table is wider than two.
	Column string

	// Notices and Notes are as in Graph.
	Notices []string
	Notes   []Note
}

// ReadLabelsFile reads the labels in a file, as ReadLabels does. Errors name the file.
func ReadLabelsFile(ctx context.Context, path string, names []string, opts Options) (*Labeling, error) {
	return withFile(path, func(r io.Reader) (*Labeling, error) { return ReadLabels(ctx, r, names, opts) })
}

// ReadLabels reads a label for each of the named nodes, from a table of nodes
// and labels in any order, a cluster on each line, a list of labels in the order
// of names (as text or a NumPy vector), or JSON of any of these shapes. A table
// may be in a workbook, in ARFF or in an archive.
//
// A label is any text. A negative number, an empty cell or NA leaves its node
// unassigned, as does a list of clusters that lacks it. Any other missing or
// unknown node is an error that names it. Of the options, Separator, Sheet,
// ByNumber and MaxMemory apply. With LabelColumn, so do those of ReadPoints.
func ReadLabels(ctx context.Context, r io.Reader, names []string, opts Options) (*Labeling, error) {
	l := &labeler{nodeFinder: nodeFinder{names: names}, labels: slices.Repeat([]int{unlabelled}, len(names))}
	l.nodes = &l.nodeFinder
	if err := l.readFile(ctx, r, opts); err != nil {
		return nil, err
	}
	var missing message.Tally
	renumbered := map[int]int{-1: -1}
	for i, label := range l.labels {
		if label == unlabelled {
			missing.Add(func() string { return message.Quote(names[i]) })
			continue
		}
		if _, found := renumbered[label]; !found {
			renumbered[label] = len(renumbered) - 1
		}
		l.labels[i] = renumbered[label]
	}
	if missing.Count > 0 {
		return nil, fmt.Errorf("no label for the node %s (%d of %s have none); give -1 to leave a node unassigned",
			missing.First, missing.Count, message.Counted(len(names), "node"))
	}
	return &Labeling{Labels: l.labels, Column: l.column, Notices: l.in.Notices.Lines(), Notes: l.in.Notices}, nil
}

const unlabelled = -2

// labeler gathers the labels of a graph's nodes, or of whatever nodes a file names.
type labeler struct {
	nodeFinder             // of the nodes that are expected, which tell the file's layout
	nodes      *nodeFinder // those that get labels: the same, unless growing
	growing    bool        // each new name adds a node

	in       *input.File
	source   *source
	column   string
	labels   []int
	clusters map[string]int
	nameless []string // the labels of a file that names no nodes
	numbers  []int64  // that name the nodes, under the option ByNumber
	isARFF   bool
	blank    message.Tally
}

func (l *labeler) readFile(ctx context.Context, r io.Reader, opts Options) error {
	in, err := open(ctx, r, opts)
	if err != nil {
		return err
	}
	l.in, l.source, l.clusters = in.File, in, map[string]int{}
	if err := in.Finish(l.readFrom(in)); err != nil {
		return err
	}
	in.Report(l.blank, "left", "node", " unassigned for an empty or NA label", "")
	return nil
}

func (l *labeler) readFrom(in *source) error {
	if in.binary == SparseNPZ && in.LabelColumn == "" {
		return errors.New("the file is a SciPy sparse matrix, not labels: save them as CSV or .npy")
	}
	if in.binary == DetectFormat && !isJSON(in.textStart()) && !isPajek(in.textStart()) {
		if err := in.refuseOtherThanTable("labels"); err != nil {
			return err
		}
	}
	l.isARFF = in.tabular == fromARFF
	if err := l.findNumbers(); err != nil {
		return err
	}
	if err := l.read(); err != nil {
		return err
	}
	return l.matchList()
}

func (l *labeler) read() error {
	if l.in.LabelColumn != "" {
		return l.readColumn()
	}
	if l.in.Text == nil {
		return l.readNPY()
	}
	head, _ := l.in.Text.Head()
	if start := bytes.TrimSpace(head); len(start) > 0 && (start[0] == '{' || start[0] == '[' || isJSON(start)) {
		return l.readJSON()
	}
	// What WriteLabels wrote needs no guess, which names of several lines could mislead.
	if l.in.Separator == input.DetectSeparator && bytes.HasPrefix(head, []byte(labelsHeader)) {
		l.in.Separator = ','
	} else if separator, found := l.findClusterLines(); found {
		return l.readClusterLines(separator)
	}
	return l.readTable()
}

// node returns the index of a node that the file names.
func (l *labeler) node(name string) (int, error) {
	if _, found := l.nodes.find(name); found || !l.growing {
		return l.nodes.require(name)
	}
	if name == "" {
		return 0, errors.New("a label's node has no name")
	}
	l.nodes.add(name)
	l.labels = append(l.labels, unlabelled)
	return len(l.labels) - 1, cmp.Or(l.in.HoldEntry(len(name), "the nodes"), l.in.CheckGraphSize(int64(len(l.labels)), 0))
}

func (l *labeler) setByName(name, label string) error {
	node, err := l.node(name)
	if err != nil {
		return err
	}
	previous, clusters := l.labels[node], len(l.clusters)
	if l.set(node, label); previous != unlabelled && previous != l.labels[node] {
		return fmt.Errorf("the node %s has two different labels", message.Quote(name))
	}
	if len(l.clusters) > clusters {
		return l.in.HoldEntry(len(label), "the labels")
	}
	return nil
}

func (l *labeler) set(node int, label string) {
	number, err := numeral.ParseAlone(label)
	if numeral.IsMissing(label) && !strings.EqualFold(label, "none") {
		l.blank.Add(func() string { return message.Quote(l.nodes.names[node]) })
		number = -1
	}
	if number < 0 {
		l.labels[node] = -1
		return
	}
	// 1.0 and 1.000e+00 are 1, but 1.10 may be a path in a tree and is not 1.1.
	if err == nil && !numeral.IsCount(label) && number < 1<<53 && number == float64(int64(number)) {
		label = strconv.FormatInt(int64(number), 10)
	}
	if _, found := l.clusters[label]; !found {
		l.clusters[label] = len(l.clusters)
	}
	l.labels[node] = l.clusters[label]
}
