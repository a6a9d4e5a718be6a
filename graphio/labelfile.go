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
	"github.com/sdpcluster/sdpcluster/graphio/internal/list"
	"github.com/sdpcluster/sdpcluster/graphio/internal/message"
	"github.com/sdpcluster/sdpcluster/graphio/internal/numeral"
	"github.com/sdpcluster/sdpcluster/graphio/internal/table"
)

// A LabelList is a file of labels, read without its graph.
type LabelList struct {
	// Labels counts the clusters from 0 in the order that the file first has them.
	Labeling
	// Nodes holds the names that go with the labels. If the file gives none,
	// Numbered is set, and they count from "1".
	Nodes    []string
	Numbered bool
	// Clusters holds each cluster's label as the file spells it.
	Clusters []string
}

// ReadLabelList reads any file that [ReadLabels] does, whatever nodes it has.
// The likely nodes, which may be nil, only help to tell a header from a label and
// to choose among columns.
func ReadLabelList(ctx context.Context, r io.Reader, likely []string, opts Options) (*LabelList, error) {
	in, err := open(ctx, r, opts)
	if err != nil {
		return nil, err
	}
	l := &labelLister{guide: labeler{in: in.File, nodeFinder: nodeFinder{names: likely}}}
	l.found.clusters, l.found.index = map[string]int{}, map[string]int{}
	if err := in.Finish(l.read()); err != nil {
		return nil, err
	}
	found := &l.found
	if len(found.labels) == 0 {
		return nil, errors.New("the file has no labels")
	}
	in.Report(found.blank, "left", "node", " unassigned for an empty or NA label", "")
	result := &LabelList{Labeling{found.labels, in.Notices}, found.names, found.listed > 0, make([]string, len(found.clusters))}
	for label, q := range found.clusters {
		result.Clusters[q] = label
	}
	return result, nil
}

// labelLister gathers nodes as well as labels.
type labelLister struct {
	guide labeler // knows the likely nodes, and so judges the layout
	found labeler // grows by each new node
}

func (l *labelLister) read() error {
	in := l.guide.in
	if in.Text == nil {
		return l.readNPY()
	}
	head, _ := in.Text.Head()
	if start := bytes.TrimSpace(head); len(start) > 0 && (start[0] == '{' || start[0] == '[') {
		return l.readJSON(start[0] == '[')
	}
	if in.Options.Separator == input.DetectSeparator && bytes.HasPrefix(head, []byte(strings.TrimSpace(labelsHeader))) {
		in.Options.Separator = ','
	}
	s, err := table.TakeSample(in)
	if err != nil {
		return err
	}
	firsts := table.Column(s.Rows, 0)
	if list.All(list.LaterHalf(s.Rows), func(r table.Row) bool { return r.Width == 1 }) || len(s.Rows) == 1 && s.Rows[0].Width > 2 ||
		s.Separator == ' ' && !list.AreDistinct(firsts) && !slices.ContainsFunc(firsts, l.guide.has) {
		return l.readList(s)
	}
	return l.readPairs(s)
}

func (l *labelLister) addNode(name string) error {
	found := &l.found
	found.names, found.labels = append(found.names, name), append(found.labels, unlabelled)
	return l.guide.in.CheckGraphSize(int64(len(found.names)), 0)
}

func (l *labelLister) addNamed(name, label string) error {
	found := &l.found
	if _, seen := found.index[name]; seen {
		return found.setByName(name, label)
	}
	node := len(found.names)
	found.index[name] = node
	err := l.addNode(name)
	found.set(node, label)
	return err
}

func (l *labelLister) addListed(labels []string) error {
	for i, label := range labels {
		if err := errors.Join(l.addNode(strconv.Itoa(i+1)), l.found.setNext(label)); err != nil {
			return err
		}
	}
	return nil
}

func (l *labelLister) readNPY() error {
	header, err := readNPYHeader(l.guide.in)
	if err != nil {
		return err
	}
	if min(header.rows, header.cols) != 1 {
		return fmt.Errorf("expected a vector of labels, found a %d×%d array", header.rows, header.cols)
	}
	array, err := readNPYData(l.guide.in, header)
	if err != nil {
		return err
	}
	labels := make([]string, len(array.data))
	for i, x := range array.data {
		labels[i] = strconv.FormatFloat(x, 'f', -1, 64)
	}
	return l.addListed(labels)
}

func (l *labelLister) readJSON(bareList bool) error {
	var file struct{ Nodes, Labels []jsonText }
	decoder := json.NewDecoder(l.guide.in.Text)
	var err error
	if bareList {
		err = decoder.Decode(&file.Labels)
	} else {
		err = decoder.Decode(&file)
	}
	if err != nil || file.Nodes != nil && len(file.Nodes) != len(file.Labels) {
		return errors.New(`expected a JSON list of labels, or an object whose "nodes" and "labels" are equally long`)
	}
	labels := make([]string, len(file.Labels))
	for i, label := range file.Labels {
		labels[i] = string(label)
	}
	if file.Nodes == nil {
		return l.addListed(labels)
	}
	for i := 0; i < len(labels) && err == nil; i++ {
		err = l.addNamed(string(file.Nodes[i]), labels[i])
	}
	return err
}

func (l *labelLister) readList(s *table.Sample) error {
	in := l.guide.in
	t := s.Open(in, 0, 0)
	var labels []string
	for t.Next() {
		if len(s.Rows) == 1 {
			labels = table.ToStrings(t.Cells)
		} else {
			labels = append(labels, string(bytes.Join(t.Cells, []byte{' '})))
		}
		if err := in.CheckGraphSize(int64(len(labels)), 0); err != nil {
			return err
		}
	}
	if t.Err != nil || len(labels) == 0 {
		return t.Err
	}
	titles, numeric, expected := 0, numeral.AreNumeric(list.LaterHalf(labels)), len(l.guide.names)
	for numeric && titles < min(len(labels)-1, table.MaxTitleRows) && len(labels)-titles != expected && numeral.IsText(labels[titles]) {
		titles++
	}
	oneTooMany := expected > 0 && len(labels) == expected+1 && !numeric && !slices.Contains(labels[1:], labels[0])
	if titles == 0 && (oneTooMany || findNamed(labels[:1], labelColumnNames) == 0) {
		titles = 1
		in.Notef("read line %d (%s) as a header", s.Rows[0].Line, message.Quote(labels[0]))
	}
	return l.addListed(labels[titles:])
}

func (l *labelLister) readPairs(s *table.Sample) error {
	top, first := l.guide.findHeader(s)
	var header []string
	if first > top {
		// R has no name for its row names.
		header = append(make([]string, min(max(s.Rows[len(s.Rows)-1].Width-s.Rows[top].Width, 0), 1)), s.Rows[top].Cells...)
	}
	node, label := l.guide.findColumns(header, s.Rows[first:])
	t := s.Open(l.guide.in, top, first)
	for t.Next() {
		if t.Width <= max(node, label) || len(t.Cell(node)) == 0 {
			return t.Errorf("expected a node and its label, found %s", message.QuoteWords(t.Cells))
		}
		name := string(t.Cell(node))
		if bare, guarded := strings.CutPrefix(name, "'"); guarded && needsGuard(bare) {
			name = bare
		}
		if err := l.addNamed(name, string(t.Cell(label))); err != nil {
			return t.Errorf("%w", err)
		}
	}
	return t.Err
}
