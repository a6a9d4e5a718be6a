package graphio

import (
	"slices"
	"strconv"

	"github.com/sdpcluster/sdpcluster/graphio/internal/input"
	"github.com/sdpcluster/sdpcluster/graphio/internal/list"
	"github.com/sdpcluster/sdpcluster/graphio/internal/table"
	"github.com/sdpcluster/sdpcluster/internal/wording"
)

// readColumn takes the labels from one column of a table of points. Where the rows
// have names that are those of the nodes, they are matched by name, and otherwise in order.
func (l *labeler) readColumn() error {
	if l.source.binary != DetectFormat {
		return l.readArrayColumn()
	}
	l.in.Missing = input.DropMissing // Gaps in the other columns do not matter here.
	r, err := l.source.openPoints(nil)
	if err != nil {
		return err
	}
	l.column = r.name(r.label)
	var labels []string
	names := make(rowNames, len(r.naming))
	err = r.each(func() error {
		if err := l.keep(&labels, r.Cell(r.label)); err != nil {
			return err
		}
		return names.add(r)
	})
	if err != nil {
		return err
	}
	at := slices.IndexFunc(names, func(cells []string) bool {
		return list.AreDistinct(cells) && (len(l.names) == 0 || 2*list.Count(cells, l.has) > min(len(cells), len(l.names)))
	})
	if at < 0 {
		return l.setList(labels)
	}
	for i, name := range names[at] {
		if err := l.setByName(name, labels[i]); err != nil {
			return err
		}
	}
	return nil
}

func (l *labeler) readArrayColumn() error {
	array, err := formats[l.source.binary].readArray(l.source)
	if err != nil {
		return err
	}
	c, err := table.FindColumn(wording.LabelColumn, l.in.LabelColumn, nil, array.cols)
	if err != nil {
		return err
	}
	l.column = unnamedColumn(c)
	labels := make([]string, array.rows)
	for i := range labels {
		labels[i] = strconv.FormatFloat(array.data[i*array.cols+c], 'f', -1, 64)
	}
	return l.setList(labels)
}
