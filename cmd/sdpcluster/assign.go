package main

import (
	"bufio"
	"bytes"
	"cmp"
	"compress/gzip"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/sdpcluster/sdpcluster"
	"github.com/sdpcluster/sdpcluster/graphio"
	"github.com/sdpcluster/sdpcluster/internal/problem/transform"
)

// assignCommand places new rows by the centres of a saved result.
type assignCommand struct {
	flags            *flagSet
	reading          graphio.Options
	memory           memoryBudget
	outPath          string
	quiet, distances bool
}

var assignHelp = helpPage{`Usage: sdpcluster assign [flags] MODEL.json FILE

Gives each row of FILE the cluster whose centre is nearest. MODEL.json is what
"kmeans -json" wrote. Its columns are found by name, and its transforms and its
rule for missing values apply. Size limits and links do not bind new rows.

Standard output is CSV, "node,cluster". A text table passes through row by row,
so it may be of any length. Either file may be -, for standard input.
`, `  sdpcluster assign -o segments.csv model.json newcomers.csv
  sdpcluster kmeans -k 4 -json old.csv | sdpcluster assign - new.csv
`}

func (cmd *assignCommand) define(f *flagSet) {
	cmd.flags, cmd.outPath = f, standardStream
	f.group("Reading FILE")
	f.add("missing RULE", "drop, mean or error (default: the model's)", cmd.reading.Missing.Set)
	f.toggle("transpose", "its columns are the items (default: as for the model)", &cmd.reading.Transpose)
	f.add("sheet NAME", "a workbook's sheet, by name or by number from 1", text(&cmd.reading.Sheet))
	f.add("header yes|no", "whether the first row names the columns", cmd.reading.Header.Set)
	f.add("separator NAME", "tab, semicolon, pipe, comma or space", cmd.reading.Separator.Set)
	f.add("decimal MARK", "point or comma", cmd.reading.Decimal.Set)
	cmd.memory.define(f)

	f.group("Output")
	f.add("o FILE", "write to FILE, not to standard output", text(&cmd.outPath))
	f.toggle("distance", "add each row's distance to its centre", &cmd.distances)
	f.toggle("quiet", "no summary or minor notices; warnings stay", &cmd.quiet)
}

// savedModel is a result of k-means, with the rules that shaped its clusters.
type savedModel struct {
	model sdpcluster.Model
	rules struct {
		MinSize int `json:"min_size"`
		MaxSize int `json:"max_size"`
		Links   int `json:"links"`
	}
}

func (cmd *assignCommand) run(ctx context.Context, c *console, args []string) error {
	switch c.quiet = cmd.quiet; {
	case len(args) != 2:
		return usagef("expected MODEL.json and FILE, but found %s", counted(len(args), "argument"))
	case args[0] == standardStream && args[1] == standardStream:
		return usagef("only one of MODEL.json and FILE can be standard input")
	}
	if err := c.checkOutputs([]output{{flag: "o", path: cmd.outPath}}, args...); err != nil {
		return err
	}
	saved, err := read(ctx, c, args[0], cmd.readModel)
	if err != nil {
		return err
	}
	if rules := saved.rules; rules.MinSize > 1 || rules.MaxSize > 0 || rules.Links > 0 {
		c.warn("warning: the model's size limits and links do not bind new rows: each goes to its nearest centre")
	}
	cmd.reading.MaxMemory = cmd.memory.beside(footprint(saved)).left()
	return cmd.assign(ctx, c, &saved.model, args[1])
}

func (cmd *assignCommand) readModel(r io.Reader) (*savedModel, error) {
	buffered := bufio.NewReader(r)
	if start, _ := buffered.Peek(2); string(start) == "\x1f\x8b" {
		unpacked, err := gzip.NewReader(buffered)
		if err != nil {
			return nil, err
		}
		buffered = bufio.NewReader(unpacked)
	}
	if start, _ := buffered.Peek(512); !bytes.HasPrefix(bytes.TrimLeft(start, jsonPadding), []byte("{")) {
		return nil, errors.New(`expected the JSON that "sdpcluster kmeans -json" writes; the model comes first, and then the table`)
	}
	limit := cmd.memory.limit / 4 // The buffer may be twice its content.
	content, err := io.ReadAll(io.LimitReader(buffered, limit+1))
	if err == nil && int64(len(content)) > limit {
		err = errors.New("the model may take a quarter of -max-memory, and is larger")
	}
	if err != nil {
		return nil, err
	}
	saved, content := &savedModel{}, bytes.TrimLeft(content, jsonPadding)
	if err := cmp.Or(saved.model.UnmarshalJSON(content), json.Unmarshal(content, &saved.rules)); err != nil {
		return nil, err
	}
	if saved.model.Columns == nil {
		for j := range saved.model.Centers[0] {
			saved.model.Columns = append(saved.model.Columns, fmt.Sprint("column ", j+1))
		}
	}
	return saved, nil
}

const jsonPadding = "\ufeff \t\r\n"

func (cmd *assignCommand) assign(ctx context.Context, c *console, model *sdpcluster.Model, path string) error {
	if cmd.flags.has("missing") {
		model.Missing = strings.TrimSuffix(cmd.reading.Missing.String(), graphio.RefuseMissing.String())
	} else if model.Missing != "" {
		if err := cmd.reading.Missing.Set(model.Missing); err != nil {
			return err
		}
	}
	counts := make([]int64, len(model.Centers)+1) // the unassigned come first
	assignment, err := cmd.assignment(model, counts)
	if err != nil {
		return err
	}
	var notes *[]graphio.Note
	var readErr error
	writeErr := c.writeOutputs([]output{{"o", cmd.outPath, func(w io.Writer) error {
		out := &watchedWriter{Writer: w, escapes: cmd.outPath == standardStream && c.stdoutIsTerminal}
		notes, readErr = read(ctx, c, path, func(r io.Reader) (*[]graphio.Note, error) {
			notes, err := graphio.AssignPoints(ctx, out, r, assignment, cmd.reading)
			return &notes, err
		})
		if failed, ok := errors.AsType[writeError](readErr); ok {
			readErr = nil
			return failed.error
		}
		return readErr
	}}})
	if err := cmp.Or(readErr, writeErr); err != nil {
		return err
	}
	c.notes("", *notes)
	summarizeAssigned(c, model, counts[1:], counts[0])
	return nil
}

// assignment hands the model's transforms to the reader, and counts the rows that go to each cluster.
func (cmd *assignCommand) assignment(model *sdpcluster.Model, counts []int64) (graphio.Assignment, error) {
	assigner, err := model.Assigner()
	count := func(q int, distance float64, err error) (int, float64, error) {
		counts[q+1]++
		return q, distance, err
	}
	a := graphio.Assignment{Columns: model.Columns, Distances: cmd.distances}
	a.Nearest = func(point []float64) (int, float64, error) { return count(assigner.Nearest(point)) }
	a.NearestSparse = func(cols []int32, values []float64) (int, float64, error) {
		return count(assigner.NearestSparse(cols, values))
	}
	for _, step := range model.Transforms {
		if step.Kind == transform.OneHot {
			a.Categories = append(a.Categories, graphio.Category{Column: step.Column, Index: step.Index, Values: step.Values})
		} else if step.Kind == transform.Transpose && !cmd.flags.has("transpose") {
			cmd.reading.Transpose = true
		}
	}
	return a, err
}

// A watchedWriter marks its errors, to tell them from those of the file being read.
type watchedWriter struct {
	io.Writer
	escapes bool // control characters, for a terminal
}

type writeError struct{ error }

func (w *watchedWriter) Write(p []byte) (int, error) {
	shown := p
	if w.escapes {
		lines := strings.Split(string(p), "\n")
		for i, line := range lines {
			lines[i] = printable(line)
		}
		shown = []byte(strings.Join(lines, "\n"))
	}
	if _, err := w.Writer.Write(shown); err != nil {
		return 0, writeError{err}
	}
	return len(p), nil
}

func summarizeAssigned(c *console, model *sdpcluster.Model, counts []int64, unassigned int64) {
	const listed = 12
	var columns, sizes []string
	for _, name := range model.Columns {
		columns = append(columns, strconv.Quote(shortened(name)))
	}
	rows := unassigned
	for q, count := range counts {
		if rows += count; q < listed {
			sizes = append(sizes, fmt.Sprintf("%d to #%d", count, q))
		} else if q == listed {
			sizes = append(sizes, "…")
		}
	}
	if unassigned > 0 {
		sizes = append(sizes, fmt.Sprint(unassigned, " unassigned"))
	}
	c.say("Columns:  %s", firstOf(columns))
	c.say("Assigned: %s: %s", counted(rows, "row"), strings.Join(sizes, ", "))
}
