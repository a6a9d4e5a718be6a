package graphio

import (
	"context"
	"errors"
	"io"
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
// The likely nodes, which may be nil, only help to tell the file's layout.
// Clusters that a file lists are labelled by their line, or from 0 in JSON.
func ReadLabelList(ctx context.Context, r io.Reader, likely []string, opts Options) (*LabelList, error) {
	opts.ByNumber = false
	l := &labeler{nodeFinder: nodeFinder{names: likely}, nodes: &nodeFinder{}, growing: true}
	if err := l.readFile(ctx, r, opts); err != nil {
		return nil, err
	}
	if len(l.labels) == 0 {
		return nil, errors.New("the file has no labels")
	}
	result := &LabelList{Labeling{l.labels, l.column, l.in.Notices.Lines(), l.in.Notices}, l.nodes.names, l.nameless != nil, make([]string, len(l.clusters))}
	for label, q := range l.clusters {
		result.Clusters[q] = label
	}
	return result, nil
}
