package main

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/sdpcluster/sdpcluster"
	"github.com/sdpcluster/sdpcluster/graphio"
	"github.com/sdpcluster/sdpcluster/internal/bytesize"
	"github.com/sdpcluster/sdpcluster/internal/wording"
)

// compareCommand scores the agreement of two label files.
type compareCommand struct {
	reading       graphio.Options
	asJSON, quiet bool
}

var compareHelp = helpPage{`Usage: sdpcluster compare [flags] LABELS LABELS

Gives the adjusted Rand index (ARI) and the adjusted mutual information (AMI,
with the arithmetic mean) of two clusterings, and a table of their overlaps.
Each index is 1 if they are the same, and near 0 if they are unrelated.

LABELS is any file that "certify" reads, a -json result among them, or a
table's column, as FILE:COLUMN. One may be -, for standard input. Nodes are
matched by name, or in order if a file has none. A node that only one file has
is left out, with a warning. A file's unassigned nodes together count as one
more cluster.
`, `  sdpcluster compare clusters.csv classes.csv
  sdpcluster compare clusters.csv table.csv:species
  sdpcluster cluster -k 3 edges.csv | sdpcluster compare -json - classes.csv
`}

func (cmd *compareCommand) define(f *flagSet) {
	f.group("Reading both files")
	f.add("sheet NAME", "a workbook's sheet, by name or by number from 1", text(&cmd.reading.Sheet))
	f.add("header yes|no", "whether the first row names the columns", cmd.reading.Header.Set)
	f.add("separator NAME", "tab, semicolon, pipe, comma or space", cmd.reading.Separator.Set)
	f.add("decimal MARK", "point or comma", cmd.reading.Decimal.Set)

	f.group("Output")
	f.toggle("json", "write JSON, with every overlap", &cmd.asJSON)
	f.toggle("quiet", "no minor notices", &cmd.quiet)
}

// A label file is held in memory, to be parsed twice. This allows for the most
// nodes that a graph may have, and stops an endless stream.
const largestLabelFile = 1 << 30

// A labelFile is one side of a comparison.
type labelFile struct {
	name    string
	content []byte
	reading graphio.Options
	*graphio.LabelList
	// shared holds the labels of the nodes that both files have, in one order,
	// and alone the names of the others.
	shared []int
	alone  []string
}

func (cmd *compareCommand) run(ctx context.Context, c *console, args []string) error {
	switch c.quiet = cmd.quiet; {
	case len(args) != 2:
		return usagef("expected two files of labels, but found %s", counted(len(args), "argument"))
	case args[0] == standardStream && args[1] == standardStream:
		return usagef("only one of the two files can be standard input")
	}
	a, err := cmd.load(ctx, c, args[0], nil)
	if err != nil {
		return err
	}
	b, err := cmd.load(ctx, c, args[1], a.Nodes)
	if err != nil {
		return err
	}
	if !slices.Equal(a.Nodes, b.Nodes) { // The second file may show what the first one's layout is.
		if err := a.parse(ctx, b.Nodes); err != nil {
			return err
		}
	}
	for _, file := range []*labelFile{a, b} {
		c.notes(file.name+": ", file.Notes)
	}
	match := matchByName
	if a.Numbered || b.Numbered {
		match = matchInOrder
	}
	if err := match(c, a, b); err != nil {
		return err
	}
	scores, err := sdpcluster.Compare(a.shared, b.shared)
	if err != nil {
		return err
	}
	write := comparison{scores, a, b}.writeText
	if cmd.asJSON {
		write = comparison{scores, a, b}.writeJSON
	}
	return c.writeOutputs([]output{{path: standardStream, write: write}})
}

func (cmd *compareCommand) load(ctx context.Context, c *console, path string, likely []string) (*labelFile, error) {
	name, reading := path, cmd.reading
	path, reading.LabelColumn = splitColumn(path)
	file, err := read(ctx, c, path, func(r io.Reader) (*labelFile, error) {
		content, err := io.ReadAll(io.LimitReader(r, largestLabelFile+1))
		if len(content) > largestLabelFile {
			err = fmt.Errorf("the file is over %s, the limit for labels", bytesize.Format(largestLabelFile))
		}
		return &labelFile{name: name, content: content, reading: reading}, err
	})
	if err != nil {
		return nil, err
	}
	if path == standardStream {
		file.name = "standard input"
	}
	return file, file.parse(ctx, likely)
}

func (f *labelFile) parse(ctx context.Context, likely []string) (err error) {
	if f.LabelList, err = graphio.ReadLabelList(ctx, bytes.NewReader(f.content), likely, f.reading); err != nil {
		return fmt.Errorf("%s: %w", f.name, wording.ErrorIn(err, asFlag))
	}
	return nil
}

func matchInOrder(c *console, a, b *labelFile) error {
	bare, other := a, b
	if !a.Numbered {
		bare, other = b, a
	}
	if len(a.Labels) != len(b.Labels) {
		return fmt.Errorf("%s names no nodes, so its labels are matched in order; but it has %d, and %s has %d",
			bare.name, len(bare.Labels), other.name, len(other.Labels))
	}
	if !slices.Equal(a.Nodes, b.Nodes) {
		c.warn("note: %s names no nodes, so its labels were matched in the order of %s, which starts %q",
			bare.name, other.name, other.Nodes[:min(len(other.Nodes), 3)])
	}
	a.shared, b.shared = a.Labels, b.Labels
	return nil
}

func matchByName(c *console, a, b *labelFile) error {
	unmatched := make(map[string]int, len(b.Nodes))
	for j, name := range b.Nodes {
		unmatched[name] = j
	}
	for i, name := range a.Nodes {
		if j, found := unmatched[name]; found {
			a.shared, b.shared = append(a.shared, a.Labels[i]), append(b.shared, b.Labels[j])
			delete(unmatched, name)
		} else {
			a.alone = append(a.alone, name)
		}
	}
	for _, name := range b.Nodes {
		if _, found := unmatched[name]; found {
			b.alone = append(b.alone, name)
		}
	}
	if len(a.shared) == 0 {
		return fmt.Errorf("the files have no node in common: %s starts with %q, and %s with %q", a.name, a.Nodes[0], b.name, b.Nodes[0])
	}
	for _, file := range []*labelFile{a, b} {
		if len(file.alone) > 0 {
			c.warn("warning: left out %s that only %s has (first: %q)", counted(len(file.alone), "node"), file.name, file.alone[0])
		}
	}
	if len(a.alone) == 1 && len(b.alone) == 1 && (a.alone[0] == "0" || b.alone[0] == "0") {
		c.warn("warning: if one file numbers its nodes from 0 and the other from 1, these scores mean nothing")
	}
	return nil
}
