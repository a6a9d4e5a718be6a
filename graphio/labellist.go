package graphio

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/sdpcluster/sdpcluster/graphio/internal/input"
	"github.com/sdpcluster/sdpcluster/graphio/internal/list"
	"github.com/sdpcluster/sdpcluster/graphio/internal/message"
	"github.com/sdpcluster/sdpcluster/graphio/internal/numeral"
	"github.com/sdpcluster/sdpcluster/internal/wording"
)

// findNumbers reads the nodes' names as numbers, if labels are to be matched by those.
func (l *labeler) findNumbers() error {
	if !l.in.ByNumber {
		return nil
	}
	for _, name := range l.names {
		number, ok := numeral.ParseCount([]byte(name))
		if !ok || name[0] == '0' && name != "0" {
			return wording.Errorf("%v needs nodes that are named by whole numbers, but one is %s", wording.ByNumber, message.Quote(name))
		}
		l.numbers = append(l.numbers, number)
	}
	return nil
}

// mostListed is the length of the longest list that could be matched to the nodes.
func (l *labeler) mostListed() int {
	if l.growing {
		return input.MaxNodes
	}
	if l.numbers == nil {
		return len(l.names)
	}
	return int(min(slices.Max(l.numbers)+1, input.MaxNodes))
}

// setList takes the labels of a file that names no nodes.
func (l *labeler) setList(labels []string) error {
	l.nameless = labels
	if l.growing {
		return l.in.CheckGraphSize(int64(len(labels)), 0)
	}
	if len(labels) > l.mostListed() {
		return l.tooManyLabels()
	}
	return nil
}

func (l *labeler) tooManyLabels() error {
	err := fmt.Errorf("found more labels than the graph's %s; if the first is a header, remove it", message.Counted(len(l.names), "node"))
	if l.numbers == nil && list.All(l.names, numeral.IsCount) && !numeral.CountUp(l.names) {
		return wording.Errorf("%w; if the graph lacks some numbers, use %v", err, wording.ByNumber)
	}
	return err
}

// matchList gives the nodes the labels of a list, if the file was one.
func (l *labeler) matchList() error {
	switch {
	case l.nameless == nil:
		return nil
	case l.numbers != nil:
		return l.matchByNumber()
	case l.growing:
		l.labels = make([]int, len(l.nameless))
		for node := range l.nameless {
			l.nodes.names = append(l.nodes.names, strconv.Itoa(node+1))
		}
	}
	for node, label := range l.nameless {
		l.set(node, label)
	}
	if l.growing || numeral.CountUp(l.names) {
		return nil
	}
	if list.All(l.names, numeral.IsCount) {
		if i := l.firstOutOfOrder(); i > 0 {
			l.in.Notef("matched the labels to the nodes in the graph file's order, which is not 0, 1, 2, …: node %s comes before %s; "+
				"%v matches them by the nodes' numbers", l.names[i-1], l.names[i], wording.ByNumber)
			return nil
		}
	}
	l.in.Notef("matched the labels to the nodes in the graph file's order, which starts %s; give \"node,cluster\" rows to match by name",
		message.QuoteList(l.names[:min(len(l.names), 3)]))
	return nil
}

// firstOutOfOrder returns the first node whose number is lower than the one before it, or 0.
func (l *labeler) firstOutOfOrder() int {
	for i := 1; i < len(l.names); i++ {
		if a, b := l.names[i-1], l.names[i]; len(a) > len(b) || len(a) == len(b) && a > b {
			return i
		}
	}
	return 0
}

// matchByNumber takes a label for each node in the order of their numbers, or
// one for each number up to the highest, as an edge list lacks the nodes without edges.
func (l *labeler) matchByNumber() error {
	sorted := slices.Sorted(slices.Values(l.numbers))
	first := sorted[len(sorted)-1] + 1 - int64(len(l.nameless))
	hasGaps := len(l.nameless) != len(l.names)
	if hasGaps && first > min(sorted[0], 1) {
		return wording.Errorf("%v: expected a label for each of the %s, or for each number from 0 or 1 to %d, found %d", wording.ByNumber,
			message.Counted(len(l.names), "node"), sorted[len(sorted)-1], len(l.nameless))
	}
	if hasGaps {
		l.in.Notef("counted the labels from %d, and passed over %d whose numbers are no nodes", first, len(l.nameless)-len(l.names))
	}
	for node, number := range l.numbers {
		place, _ := slices.BinarySearch(sorted, number)
		if hasGaps {
			place = int(number - first)
		}
		l.set(node, l.nameless[place])
	}
	return nil
}

// expected says for an error how many labels there should be.
func (l *labeler) expected() string {
	if l.growing {
		return "labels"
	}
	return message.Counted(len(l.names), "label")
}

func (l *labeler) readNPY() error {
	header, err := readNPYHeader(l.in)
	if err != nil {
		return err
	}
	if min(header.rows, header.cols) != 1 {
		return fmt.Errorf("expected a vector of %s, found a %d×%d array", l.expected(), header.rows, header.cols)
	}
	array, err := readNPYData(l.in, header)
	if err != nil {
		return err
	}
	labels := make([]string, min(len(array.data), l.mostListed()+1))
	for i := range labels {
		labels[i] = strconv.FormatFloat(array.data[i], 'f', -1, 64)
	}
	return l.setList(labels)
}
