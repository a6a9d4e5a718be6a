package graphio

import (
	"bytes"
	"slices"
)

// The usual names of the two columns, the likeliest first.
var (
	labelColumnNames = []string{"cluster", "community", "modularityclass", "membership", "class", "partition", "module", "group", "block",
		"clusterid", "communityid", "labels", "label"}
	nodeColumnNames = []string{"node", "name", "id", "vertex", "nodeid"}
)

func findNamed(header, names []string) int {
	for _, name := range names {
		if c := slices.IndexFunc(header, func(cell string) bool { return plainName(cell) == name }); c >= 0 {
			return c
		}
	}
	return -1
}

func (l *labeler) readTable() error {
	s, err := l.in.sampleTable()
	if err != nil {
		return err
	}
	firsts := column(s.rows, 0)
	// Words such as "class A" and "class B" are labels, not nodes with labels.
	oneLabelALine := all(laterHalf(s.rows), func(r row) bool { return r.width == 1 }) ||
		s.separator == ' ' && !areDistinct(firsts) && !slices.ContainsFunc(firsts, l.isNode)
	if oneLabelALine || len(s.rows) == 1 && len(l.names) > 2 {
		return l.readList(s)
	}
	return l.readPairs(s)
}

func (l *labeler) isNode(name string) bool {
	_, found := l.find(name)
	return found
}

// readList reads labels in the nodes' order: one a line, or all on one line.
func (l *labeler) readList(s *sample) error {
	t := s.open(l.in, 0, 0)
	var labels []string
	for len(labels) <= len(l.names)+maxTitleRows && t.next() {
		if len(s.rows) == 1 && len(t.cells) == len(l.names) {
			labels = toStrings(t.cells)
		} else {
			labels = append(labels, string(bytes.Join(t.cells, []byte{' '})))
		}
	}
	if t.err != nil {
		return t.err
	}
	skipped, numeric := 0, isNumeric(laterHalf(labels))
	for numeric && skipped < len(labels)-1 && len(labels)-skipped != len(l.names) && isText(labels[skipped]) {
		skipped++
	}
	if extra := len(labels) - len(l.names); skipped == 0 && extra == 1 && !numeric && !slices.Contains(labels[1:], labels[0]) {
		skipped = 1
		l.in.notef("read line %d (%s) as a header, since the file has one label too many", s.rows[0].line, quote(labels[0]))
	}
	if len(labels) == len(l.names) && findNamed(labels[:1], labelColumnNames) == 0 {
		skipped = 1 // and a label is missing
	}
	for _, label := range labels[skipped:] {
		if err := l.setNext(label); err != nil {
			return t.errorf("%w", err)
		}
	}
	if !countsUp(l.names) {
		l.in.notef("matched the labels to the nodes in the graph file's order, which starts %s; give \"node,cluster\" rows to match by name",
			quoteList(l.names[:min(len(l.names), 3)]))
	}
	return nil
}

func (l *labeler) readPairs(s *sample) error {
	top, first := l.findHeader(s)
	var header []string
	if first > top {
		header = s.rows[top].cells
		if s.rows[top].width < s.rows[len(s.rows)-1].width { // R has no name for its row names.
			header = append([]string{""}, header...)
		}
	}
	node, label := l.findColumns(header, s.rows[first:])
	l.in.report(s.titles(top), "skipped", "title row", " above the labels", "")
	t := s.open(l.in, 0, first)
	for t.next() {
		if t.width <= max(node, label) {
			return t.errorf("expected a node and its label, found %s", quoteWords(t.cells))
		}
		if err := l.setByName(string(t.cell(node)), string(t.cell(label))); err != nil {
			return t.errorf("%w", err)
		}
	}
	return t.err
}

// findHeader returns the first row that is not a title, and the first row of labels.
func (l *labeler) findHeader(s *sample) (top, first int) {
	sh := s.shape()
	for i, r := range s.rows[:min(len(s.rows), maxTitleRows+2)] {
		if findNamed(r.cells, labelColumnNames) >= 0 && findNamed(r.cells, nodeColumnNames) >= 0 {
			return i, i + 1
		}
		if r.width < 2 || r.cells[0] == "" || findNamed(r.cells[:1], nodeColumnNames) == 0 && !l.isNode(r.cells[0]) {
			continue
		}
		// An unknown node is still data, to be refused as such, if its label is like the others.
		label := r.cells[len(r.cells)-1]
		shared := count(s.rows, func(other row) bool { return other.cell(len(r.cells)-1) == label }) > 1
		if slices.ContainsFunc(r.cells[:min(2, len(r.cells))], l.isNode) || len(r.cells) == sh.widest && (isNumber(label) || shared) {
			if above := s.rows[max(i-1, 0)]; i > 0 && !isNumber(label) && findNamed(above.cells, labelColumnNames) < 0 {
				l.in.notef("read line %d (%s) as a header", above.line, quote(above.String()))
			}
			return max(i-1, 0), i
		}
	}
	return 0, 0
}

// findColumns picks the label by its name, and the node as the other column
// that holds the most known names.
func (l *labeler) findColumns(header []string, body []row) (node, label int) {
	label = findNamed(header, labelColumnNames)
	named := findNamed(header, nodeColumnNames)
	if len(header) <= 2 && (label != 0 || len(header) < 2) {
		return 0, 1
	}
	best := -1
	for c := range header {
		score := 2 * count(column(body, c), l.isNode)
		if c == named {
			score++
		}
		if c != label && score > best && areDistinct(column(body, c)) {
			node, best = c, score
		}
	}
	if label < 0 || label == node {
		if label = len(header) - 1; label == node {
			label = 0
		}
		l.in.notef("read the labels from %s", columnName(header, label))
	}
	return node, label
}
