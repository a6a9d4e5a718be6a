package graphio

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/sdpcluster/sdpcluster/graphio/internal/input"
	"github.com/sdpcluster/sdpcluster/graphio/internal/message"
	"github.com/sdpcluster/sdpcluster/graphio/internal/numeral"
	"github.com/sdpcluster/sdpcluster/graphio/internal/text"
)

// Labeling is a clustering read from a file.
type Labeling struct {
	// Labels holds each node's cluster, or -1 if it is unassigned. Clusters count
	// from 0 in the order that the nodes first have them.
	Labels []int

	// Notices is as in Graph.
	Notices []string
}

// ReadLabelsFile reads the labels in a file, as ReadLabels does. Errors name the file.
func ReadLabelsFile(ctx context.Context, path string, names []string, opts Options) (*Labeling, error) {
	return withFile(path, func(r io.Reader) (*Labeling, error) { return ReadLabels(ctx, r, names, opts) })
}

// ReadLabels reads a label for each of the named nodes, from a table of nodes
// and labels in any order, one label a line in the order of names, a NumPy
// vector, or JSON with the arrays "nodes" and "labels".
//
// A label is any text. A negative number, an empty cell or NA leaves its node
// unassigned. A missing or unknown node is an error that names it. Of the
// options, Separator and MaxMemory apply.
func ReadLabels(ctx context.Context, r io.Reader, names []string, opts Options) (*Labeling, error) {
	in, err := open(ctx, r, opts)
	if err != nil {
		return nil, err
	}
	l := &labeler{in: in.File, nodeFinder: nodeFinder{names: names}, labels: slices.Repeat([]int{unlabelled}, len(names)), clusters: map[string]int{}}
	if err := in.Finish(l.read()); err != nil {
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
	in.Report(l.blank, "left", "node", " unassigned for an empty or NA label", "")
	return &Labeling{Labels: l.labels, Notices: in.Notices}, nil
}

const unlabelled = -2

// labeler gathers the labels of a graph's nodes.
type labeler struct {
	nodeFinder
	in       *input.File
	labels   []int
	clusters map[string]int
	listed   int // labels so far that came without a node
	blank    message.Tally
}

func (l *labeler) read() error {
	if l.in.Text == nil {
		return l.readNPY()
	}
	head, _ := l.in.Text.Head()
	if start := bytes.TrimSpace(head); len(start) > 0 && (start[0] == '{' || start[0] == '[') {
		return l.readJSON(start[0] == '[')
	}
	// What WriteLabels wrote needs no guess, which names of several lines could mislead.
	if l.in.Options.Separator == input.DetectSeparator && bytes.HasPrefix(head, []byte(labelsHeader)) {
		l.in.Options.Separator = ','
	}
	return l.readTable()
}

func (l *labeler) setByName(name, label string) error {
	node, err := l.require(name)
	if err != nil {
		return err
	}
	previous := l.labels[node]
	if l.set(node, label); previous != unlabelled && previous != l.labels[node] {
		return fmt.Errorf("the node %s has two different labels", message.Quote(name))
	}
	return nil
}

func (l *labeler) setNext(label string) error {
	if l.listed == len(l.names) {
		return fmt.Errorf("found more labels than the graph's %s; if the first is a header, remove it", message.Counted(len(l.names), "node"))
	}
	l.set(l.listed, label)
	l.listed++
	return nil
}

func (l *labeler) set(node int, label string) {
	number, err := numeral.ParseAlone(label)
	if numeral.IsMissing(label) && !strings.EqualFold(label, "none") {
		l.blank.Add(func() string { return message.Quote(l.names[node]) })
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

func (l *labeler) readNPY() error {
	header, err := readNPYHeader(l.in)
	if err != nil {
		return err
	}
	if min(header.rows, header.cols) != 1 || max(header.rows, header.cols) > int64(len(l.names)) {
		return fmt.Errorf("expected a vector of %s, found a %d×%d array", message.Counted(len(l.names), "label"), header.rows, header.cols)
	}
	array, err := readNPYData(l.in, header)
	if err != nil {
		return err
	}
	for node, label := range array.data {
		l.set(node, strconv.FormatFloat(label, 'f', -1, 64))
	}
	return nil
}

// jsonText is a JSON string, number or null, as text.
type jsonText string

func (t *jsonText) UnmarshalJSON(data []byte) error {
	if data[0] == '"' || data[0] == '[' || data[0] == '{' {
		return json.Unmarshal(data, (*string)(t))
	}
	*t = jsonText(data)
	return nil
}

func (l *labeler) readJSON(bareList bool) error {
	const bytesPerName = 4 << 10
	var file struct{ Nodes, Labels []jsonText }
	decoder := json.NewDecoder(io.LimitReader(l.in.Text, text.MaxLineBytes+bytesPerName*int64(len(l.names))))
	var err error
	if bareList {
		err = decoder.Decode(&file.Labels)
	} else {
		err = decoder.Decode(&file)
	}
	if err != nil || file.Labels == nil || file.Nodes != nil && len(file.Nodes) != len(file.Labels) {
		return errors.New(`expected JSON that is a list of labels, or has equally long lists "nodes" and "labels"`)
	}
	for i := 0; i < len(file.Labels) && err == nil; i++ {
		if file.Nodes == nil {
			err = l.setNext(string(file.Labels[i]))
		} else {
			err = l.setByName(string(file.Nodes[i]), string(file.Labels[i]))
		}
	}
	return err
}
