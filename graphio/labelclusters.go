package graphio

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/sdpcluster/sdpcluster/graphio/internal/input"
	"github.com/sdpcluster/sdpcluster/graphio/internal/list"
	"github.com/sdpcluster/sdpcluster/graphio/internal/message"
	"github.com/sdpcluster/sdpcluster/graphio/internal/numeral"
	"github.com/sdpcluster/sdpcluster/graphio/internal/table"
	"github.com/sdpcluster/sdpcluster/graphio/internal/text"
)

// clusterLine splits a line that lists a cluster's nodes. It has none if it is a comment.
func (l *labeler) clusterLine(words *table.Splitter, line []byte) []string {
	if !words.Split(line) {
		return []string{string(line)}
	}
	names := slices.DeleteFunc(table.ToStrings(words.Cells), func(name string) bool { return name == "" })
	if len(names) > 0 && (names[0][0] == '#' || names[0][0] == '%') && !l.has(names[0]) {
		return nil
	}
	return names
}

// findClusterLines reports whether the text has a cluster on each line, as MCL
// and SNAP write them, and what separates the nodes.
func (l *labeler) findClusterLines() (separator byte, found bool) {
	head, whole := l.in.Text.Head()
	separators := []byte("\t,; ")
	if l.in.Separator != input.DetectSeparator {
		separators = []byte{l.in.Separator}
	}
	canGuess := l.growing
	for _, separator := range separators {
		var lines [][]string
		words, t := table.Splitter{Separator: separator}, text.Of(head)
		for line, ok := t.Next(); ok; line, ok = t.Next() {
			if names := l.clusterLine(&words, line); len(names) > 0 {
				lines = append(lines, names)
			}
		}
		if l.areClusters(lines, whole) || canGuess && l.lookLikeClusters(lines) {
			return separator, true
		}
		// Once one separator splits a line, the later ones lie within names.
		canGuess = canGuess && list.All(lines, func(line []string) bool { return len(line) == 1 })
	}
	return 0, false
}

// areClusters tells clusters from labels that are also numbers of nodes: those
// repeat, in rows of one length.
func (l *labeler) areClusters(lines [][]string, whole bool) bool {
	names, widths := slices.Concat(lines...), map[int]bool{}
	for _, line := range lines {
		widths[len(line)] = true
	}
	known := list.Count(names, l.has)
	switch numbered := numeral.AreNumeric(names); {
	case len(names) == len(lines), 5*known < 4*len(names), len(lines) >= len(l.names) && len(widths) < 3:
		return false
	case len(widths) > 1:
		return len(widths) > 2 || !numbered || list.AreDistinct(names) || !widths[1] && !widths[2]
	case !numbered:
		return known == len(names) || !widths[2]
	}
	return len(lines) > 1 && list.AreDistinct(names) && (!widths[2] || whole && len(names) == len(l.names))
}

// lookLikeClusters judges lines whose nodes need not be known. A table repeats
// its labels, has a header or two columns, or has known nodes in its first column only.
func (l *labeler) lookLikeClusters(lines [][]string) bool {
	names, widths, knownFirsts := slices.Concat(lines...), map[int]bool{}, 0
	for i, line := range lines {
		if i <= table.MaxTitleRows && findNamed(line, labelColumnNames) >= 0 || strings.Contains(line[0], "|") {
			return false
		}
		if widths[len(line)] = true; l.has(line[0]) {
			knownFirsts++
		}
	}
	numbers := list.Count(names, numeral.IsNumber)
	alike := numbers == 0 || numbers == len(names)
	switch {
	case len(names) == len(lines), knownFirsts > 1 && knownFirsts == list.Count(names, l.has):
		return false
	case len(widths) > 3 && alike && list.AreDistinct(joinEach(lines)): // They may overlap, to be refused for that.
		return true
	case !list.AreDistinct(names), len(lines) == 1 && numbers > 0:
		return false
	}
	return slices.ContainsFunc(lines[min(1, len(lines)-1):], func(line []string) bool { return len(line) > 2 }) ||
		len(widths) > 1 && (alike || len(lines) == 2)
}

func joinEach(lines [][]string) []string {
	joined := make([]string, len(lines))
	for i, line := range lines {
		joined[i] = strings.Join(line, " ")
	}
	return joined
}

func (l *labeler) readClusterLines(separator byte) error {
	words := table.Splitter{Separator: separator}
	for line, ok := l.in.Text.Next(); ok; line, ok = l.in.Text.Next() {
		if err := l.setCluster(l.clusterLine(&words, line), l.in.Text.Line()); err != nil {
			return l.in.Text.Errorf("read as a cluster on each line: %w", err)
		}
	}
	l.in.Notef("read each line as the nodes of one cluster")
	l.leaveOthersOut()
	return nil
}

// setCluster gives the nodes a label that no others have, made of a number that is theirs alone.
func (l *labeler) setCluster(names []string, number int) error {
	for _, name := range names {
		if node, found := l.nodes.find(name); found && l.labels[node] != unlabelled {
			return fmt.Errorf("the node %s comes twice, but clusters must not overlap", message.Quote(name))
		}
		if err := l.setByName(name, strconv.Itoa(number)); err != nil {
			return err
		}
	}
	return nil
}

func (l *labeler) leaveOthersOut() {
	var absent message.Tally
	for node, label := range l.labels {
		if label == unlabelled {
			l.labels[node] = -1
			absent.Add(func() string { return message.Quote(l.nodes.names[node]) })
		}
	}
	l.in.Report(absent, "left", "node", " unassigned that no cluster lists", "")
}
