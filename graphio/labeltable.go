package graphio

import (
	"bytes"
	"cmp"
	"slices"
	"strconv"

	"github.com/sdpcluster/sdpcluster/graphio/internal/input"
	"github.com/sdpcluster/sdpcluster/graphio/internal/list"
	"github.com/sdpcluster/sdpcluster/graphio/internal/message"
	"github.com/sdpcluster/sdpcluster/graphio/internal/naming"
	"github.com/sdpcluster/sdpcluster/graphio/internal/numeral"
	"github.com/sdpcluster/sdpcluster/graphio/internal/table"
)

// The usual names of the two columns, the likeliest first.
var (
	labelColumnNames = []string{"cluster", "community", "modularityclass", "membership", "class", "partition", "module", "group", "block",
		"clusterid", "communityid", "labels", "label"}
	nodeColumnNames = []string{"node", "name", "id", "vertex", "nodeid"}
)

func findNamed(header, names []string) int {
	for _, name := range names {
		if c := slices.IndexFunc(header, func(cell string) bool { return naming.Plain(cell) == name }); c >= 0 {
			return c
		}
	}
	return -1
}

func (l *labeler) readTable() error {
	s, err := table.TakeSample(l.in)
	if err != nil {
		return err
	}
	namesNodes := func(c int) bool {
		return list.AreDistinct(table.Column(s.Rows, c)) && slices.ContainsFunc(table.Column(s.Rows, c), l.has)
	}
	if l.isARFF && findNamed(s.Rows[0].Cells, nodeColumnNames) < 0 && !slices.ContainsFunc(l.in.TextColumns, namesNodes) {
		return l.readClassColumn(s)
	}
	firsts := table.Column(s.Rows, 0)
	// Words such as "class A" and "class B" are labels, not nodes with labels.
	oneLabelALine := list.All(list.LaterHalf(s.Rows), func(r table.Row) bool { return r.Width == 1 }) ||
		s.Separator == ' ' && !list.AreDistinct(firsts) && !slices.ContainsFunc(firsts, l.has)
	tooManyForAPair := len(l.names) > 2
	if l.growing {
		tooManyForAPair = s.Rows[0].Width > 2
	}
	if oneLabelALine || len(s.Rows) == 1 && tooManyForAPair {
		return l.readList(s)
	}
	return l.readPairs(s)
}

func (l *labeler) keep(labels *[]string, label []byte) error {
	return input.Append(l.in, labels, string(label), len(label), "the labels")
}

// readList reads labels in the nodes' order: one a line, or all on one line.
func (l *labeler) readList(s *table.Sample) error {
	t := s.Open(l.in, 0, 0)
	var labels []string
	most := l.mostListed()
	for len(labels) <= most+table.MaxTitleRows && t.Next() {
		if len(s.Rows) == 1 && (l.growing || len(t.Cells) >= len(l.names)) && len(t.Cells) <= most {
			labels = table.ToStrings(t.Cells)
		} else if err := l.keep(&labels, bytes.Join(t.Cells, []byte{' '})); err != nil {
			return err
		}
	}
	if t.Err != nil || len(labels) == 0 {
		return t.Err
	}
	skipped, numeric := 0, numeral.AreNumeric(list.LaterHalf(labels))
	for numeric && skipped < min(len(labels)-1, table.MaxTitleRows+1) && len(labels)-skipped != len(l.names) && numeral.IsText(labels[skipped]) {
		skipped++
	}
	if extra := len(labels) - len(l.names); skipped == 0 && extra == 1 && len(l.names) > 0 && !numeric && !slices.Contains(labels[1:], labels[0]) {
		skipped = 1
		l.in.Notef("read line %d (%s) as a header, since the file has one label too many", s.Rows[0].Line, message.Quote(labels[0]))
	}
	if skipped == 0 && (l.growing || len(labels) == len(l.names)) && findNamed(labels[:1], labelColumnNames) == 0 {
		skipped = 1 // even if a label is then missing
	}
	if err := l.setList(labels[skipped:]); err != nil {
		return t.Errorf("%w", err)
	}
	return nil
}

// readClassColumn reads an ARFF file that names no nodes. As in Weka, its class is the last attribute unless another is called so.
func (l *labeler) readClassColumn(s *table.Sample) error {
	header := s.Rows[0].Cells
	column := findNamed(header, labelColumnNames)
	if column < 0 {
		column = len(header) - 1
	}
	l.in.Notef("read the labels from %s", message.ColumnName(header, column))
	l.in.LabelColumn = cmp.Or(header[column], strconv.Itoa(column+1))
	return l.readColumn()
}

func (l *labeler) readPairs(s *table.Sample) error {
	top, first := l.findHeader(s)
	var header []string
	if first > top {
		header = s.Rows[top].Cells
		if s.Rows[top].Width < s.Rows[len(s.Rows)-1].Width { // R has no name for its row names.
			header = append([]string{""}, header...)
		}
	}
	node, label := l.findColumns(header, s.Rows[first:])
	if len(header) > 2 && first < len(s.Rows) {
		l.column = header[label]
		// No column names the nodes, so this is a table of points.
		if cells := table.Column(s.Rows[first:], node); node != findNamed(header, nodeColumnNames) && (!list.AreDistinct(cells) || numeral.HaveFractions(cells) && !l.has(cells[0])) {
			l.in.LabelColumn = cmp.Or(header[label], strconv.Itoa(label+1))
			return l.readColumn()
		}
	}
	l.in.Report(s.Titles(top), "skipped", "title row", " above the labels", "")
	t := s.Open(l.in, 0, first)
	for t.Next() {
		if t.Width <= max(node, label) {
			return t.Errorf("expected a node and its label, found %s", message.QuoteWords(t.Cells))
		}
		if err := l.setByName(string(t.Cell(node)), string(t.Cell(label))); err != nil {
			return t.Errorf("%w", err)
		}
	}
	return t.Err
}

// findHeader returns the first row that is not a title, and the first row of labels.
func (l *labeler) findHeader(s *table.Sample) (top, first int) {
	sh := s.Shape()
	for i, r := range s.Rows[:min(len(s.Rows), table.MaxTitleRows+2)] {
		if findNamed(r.Cells, labelColumnNames) >= 0 && findNamed(r.Cells, nodeColumnNames) >= 0 {
			return i, i + 1
		}
		if r.Width < 2 || r.Cells[0] == "" || findNamed(r.Cells[:1], nodeColumnNames) == 0 && !l.has(r.Cells[0]) {
			continue
		}
		// An unknown node is still data, to be refused as such, if its label is like the others.
		label := r.Cells[len(r.Cells)-1]
		shared := list.Count(s.Rows, func(other table.Row) bool { return other.Cell(len(r.Cells)-1) == label }) > 1
		if slices.ContainsFunc(r.Cells[:min(2, len(r.Cells))], l.has) || len(r.Cells) == sh.Widest && (numeral.IsNumber(label) || shared) {
			if above := s.Rows[max(i-1, 0)]; i > 0 && !numeral.IsNumber(label) && findNamed(above.Cells, labelColumnNames) < 0 {
				l.in.Notef("read line %d (%s) as a header", above.Line, message.Quote(above.String()))
			}
			return max(i-1, 0), i
		}
	}
	return 0, 0
}

// findColumns picks the label by its name, and the node as the other column
// that holds the most known names.
func (l *labeler) findColumns(header []string, body []table.Row) (node, label int) {
	label = findNamed(header, labelColumnNames)
	named := findNamed(header, nodeColumnNames)
	if len(header) <= 2 && (label != 0 || len(header) < 2) {
		if slices.ContainsFunc(body, func(r table.Row) bool { return r.Width > 2 }) {
			l.in.Notef("read the nodes from column 1 and the labels from column 2, and ignored the other columns")
		}
		return 0, 1
	}
	best := -1
	for c := range header {
		score := 2 * list.Count(table.Column(body, c), l.has)
		if c == named {
			score++
		}
		if c != label && score > best && list.AreDistinct(table.Column(body, c)) {
			node, best = c, score
		}
	}
	if label < 0 || label == node {
		if label = len(header) - 1; label == node {
			label = 0
		}
		l.in.Notef("read the labels from %s", message.ColumnName(header, label))
	}
	return node, label
}
