package graphio

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sdpcluster/sdpcluster/graphio/internal/input"
	"github.com/sdpcluster/sdpcluster/graphio/internal/message"
	"github.com/sdpcluster/sdpcluster/graphio/internal/table"
	"github.com/sdpcluster/sdpcluster/internal/wording"
)

// LabelPoints reads a table as ReadPoints does, asks label for each row's cluster, and
// writes those as WriteLabels does. It suits the method Assign of a sdpcluster.Model.
// Text and .npy arrays stored by rows pass through in constant memory, so the rows'
// names may repeat, and some output may come before an error.
//
// The columns are names as in Points.Columns, in the order that label wants them. They
// take the place of opts.Columns, Drop and Weight. A missing value is an error, unless
// opts.Missing has any rule: label then gets NaN. It must not keep the point.
func LabelPoints(ctx context.Context, dst io.Writer, src io.Reader, columns []string, opts Options, label func(point []float64) (int, error)) ([]Note, error) {
	return AssignPoints(ctx, dst, src, Assignment{Columns: columns, Nearest: func(point []float64) (int, float64, error) {
		cluster, err := label(point)
		return cluster, 0, err
	}}, opts)
}

// An Assignment says how AssignPoints places a table's rows.
type Assignment struct {
	// Columns and Categories are as in the Points that were clustered. A value that a
	// category lacks has 0 in all its coordinates, and gets a note.
	Columns    []string
	Categories []Category
	// Nearest returns a point's cluster, and its distance from the centre, as that of a sdpcluster.Assigner does.
	Nearest func(point []float64) (cluster int, distance float64, err error)
	// NearestSparse, if it is not nil, takes the rows of a table that can stay sparse.
	NearestSparse func(cols []int32, values []float64) (cluster int, distance float64, err error)
	// Distances adds the column "distance" to the output.
	Distances bool
}

// AssignPoints is LabelPoints, with categories and distances. It holds the whole of a table that is sparse or transposed.
func AssignPoints(ctx context.Context, dst io.Writer, src io.Reader, a Assignment, opts Options) ([]Note, error) {
	w := &pointLabeler{Assignment: a, out: bufio.NewWriterSize(dst, writeBufferBytes)}
	opts.Columns, opts.Drop, opts.Categories, opts.Weight, opts.LabelColumn = nil, nil, nil, "", ""
	columns, err := w.tableColumns(&opts)
	if err != nil {
		return nil, err
	}
	opts.KeepSparse = a.NearestSparse != nil
	in, err := openTable(ctx, src, opts)
	if err != nil {
		return nil, err
	}
	header := labelsHeader
	if w.in = in; a.Distances {
		header = strings.TrimSpace(header) + ",distance\n"
	}
	w.out.WriteString(header)
	if err = in.Finish(w.labelRows(columns)); w.writeErr != nil || err != nil {
		return nil, cmp.Or(w.writeErr, err)
	}
	verb := map[input.Missing]string{input.DropMissing: "left out", input.MeanMissing: "put in means for"}[in.Missing]
	in.Report(w.incomplete, verb, "row", " with missing values", "")
	for _, k := range w.known {
		in.Report(k.unknown, "put all zeros for", "new value", " of the category "+message.Quote(k.Column), "")
	}
	return in.Notices, w.out.Flush()
}

type pointLabeler struct {
	Assignment
	in         *source
	out        *bufio.Writer
	writeErr   error
	incomplete message.Tally
	known      []*knownCategory
	point      []float64
}

// tableColumns returns the names of the table's columns that the coordinates come from, and lists the categories among them.
func (w *pointLabeler) tableColumns(opts *Options) (columns []string, err error) {
	if len(w.Columns) == 0 {
		return nil, errors.New("no columns were given")
	}
	from := 0
	for _, category := range w.Categories {
		if category.Index < from || category.Index > len(w.Columns)-len(category.Values) {
			return nil, fmt.Errorf("the category %s does not fit the columns", message.Quote(category.Column))
		} else if len(category.Values) > 0 {
			columns, from = append(append(columns, w.Columns[from:category.Index]...), category.Column), category.Index+len(category.Values)
			w.known, opts.Categories = append(w.known, newKnownCategory(category)), append(opts.Categories, category.Column)
		}
	}
	return append(columns, w.Columns[from:]...), nil
}

// write places a row, given its values and the text of their cells.
func (w *pointLabeler) write(p *pointColumns, name string, values []float64, cell func(j int) string) error {
	if j := slices.IndexFunc(values, math.IsNaN); j >= 0 {
		if w.in.Missing == input.RefuseMissing {
			return wording.Errorf("%s: the value is missing; %v leaves such rows unassigned, and %v fills in the model's mean",
				message.ColumnName(p.header, p.read[j]), wording.DropMissing, wording.MeanMissing)
		}
		w.incomplete.Add(func() string { return message.Quote(name) })
	}
	point, known := w.point[:0], w.known
	for j, x := range values {
		if len(known) > 0 && known[0].Index == len(point) {
			point, known = known[0].appendOneHot(point, x-x, cell(j)), known[1:]
		} else {
			point = append(point, x)
		}
	}
	w.point = point
	cluster, distance, err := w.Nearest(point)
	if err != nil {
		return err
	}
	return w.writeLabel(name, cluster, distance)
}

func (w *pointLabeler) writeLabel(name string, cluster int, distance float64) error {
	line := appendLabel(w.out.AvailableBuffer(), name, cluster)
	if w.Distances {
		line = append(appendDistance(append(line[:len(line)-1], ','), distance), '\n')
	}
	_, w.writeErr = w.out.Write(line)
	return w.writeErr
}

// noteFurtherColumns tells of numbers beyond a model's columns, where only their places matched them.
// The model does not know how wide its own table was, so this is no error.
func (p *pointColumns) noteFurtherColumns(ofModel []string) {
	if len(p.read) == 0 || slices.ContainsFunc(ofModel, func(name string) bool { return table.IndexOfName(p.header, name) >= 0 }) {
		return
	}
	last := slices.Max(p.read)
	if slices.ContainsFunc(p.kinds[last+1:], func(kind columnKind) bool { return kind <= dateColumn && kind != blankColumn }) {
		p.in.Notef("the table has %s, but the model's %s have no names and end at column %d; if an extra column comes first, such as an id, remove it",
			message.Counted(len(p.kinds), "column"), message.Counted(len(p.read), "column"), last+1)
	}
}

func appendDistance(line []byte, distance float64) []byte {
	if math.IsNaN(distance) {
		return line
	}
	return strconv.AppendFloat(line, distance, 'g', -1, 64)
}

func (w *pointLabeler) labelRows(columns []string) error {
	if w.in.Transpose {
		return w.labelTransposed(columns)
	}
	t, err := w.in.readSparsePoints(columns)
	switch {
	case err != nil:
		return err
	case t != nil:
		return w.labelTable(t)
	case w.in.binary == DetectFormat:
		return w.labelText(columns)
	}
	return w.labelArray(columns)
}

func (w *pointLabeler) labelTransposed(columns []string) error {
	t, err := w.in.readTable()
	if err != nil {
		return err
	}
	t.leftOut(t.namedBy)
	if err := t.transpose(); err != nil {
		return err
	}
	width := len(t.read)
	if t.pointColumns, err = chooseColumns(w.in.File, t.header, make([]columnKind, width), nil, columns); err != nil {
		return err
	}
	if t.sparse != nil {
		t.sparse = t.sparse.narrowed(t.read)
	} else {
		t.data = keepColumns(t.data, width, t.read)
	}
	return w.labelTable(t)
}

// labelTable places the rows of a table that has been read with the model's columns.
func (w *pointLabeler) labelTable(t *pointTable) error {
	label := func(i int) error {
		row := t.data[i*len(t.read):][:len(t.read)]
		return w.write(t.pointColumns, t.names[i], row, func(j int) string { return t.valueOf(t.read[j], row[j]) })
	}
	if t.sparse != nil {
		rows, err := t.sparse.compress()
		if err != nil {
			return err
		}
		label = func(i int) error {
			cluster, distance, err := w.NearestSparse(rows.Row(i))
			if err != nil {
				return err
			}
			return w.writeLabel(t.names[i], cluster, distance)
		}
	}
	for i, name := range t.names {
		if err := cmp.Or(w.in.Ctx.Err(), label(i)); err != nil {
			return wording.Errorf("the item %s: %w", message.Quote(name), err)
		}
	}
	return nil
}

func (w *pointLabeler) labelText(columns []string) error {
	r, err := w.in.openPoints(columns)
	if err != nil {
		return err
	}
	r.noteFurtherColumns(columns)
	w.in.Columns = columns // None of them is left for the later rows to decide.
	err = r.each(func() error {
		name := ""
		if len(r.naming) > 0 {
			name = r.nameIn(r.naming[0])
		}
		if name == "" {
			name = strconv.Itoa(r.count + 1)
		}
		return w.write(r.pointColumns, name, r.values, r.cellOf)
	})
	reportWords(r.in, r.gaps)
	return err
}

func (w *pointLabeler) labelArray(columns []string) error {
	var p *pointColumns
	point, i := make([]float64, len(columns)), 0
	return w.in.eachArrayRow(func(row []float64) (err error) {
		if p == nil {
			if p, err = chooseColumns(w.in.File, nil, make([]columnKind, len(row)), nil, columns); err != nil {
				return err
			}
			p.noteFurtherColumns(columns)
		}
		for j, c := range p.read {
			point[j] = row[c]
		}
		if err := w.write(p, strconv.Itoa(i), point, cellsOf(point)); err != nil {
			return wording.Errorf("row %d (counted from 0): %w", i, err)
		}
		i++
		return nil
	})
}

// eachArrayRow holds only one row at a time, if that is how the array is stored.
func (in *source) eachArrayRow(visit func(row []float64) error) (err error) {
	var array npyArray
	var h npyHeader
	if in.binary != NPY {
		array, err = formats[in.binary].readArray(in)
	} else if h, err = readNPYHeader(in.File); err == nil {
		if h.takesGaps = true; !h.columnMajor && h.rows > 0 && h.cols > 0 {
			return in.eachNPYRow(h, visit)
		}
		array, err = readNPYData(in.File, h)
	}
	if err != nil || len(array.data) == 0 {
		return cmp.Or(err, input.ErrEmpty)
	}
	for row := range slices.Chunk(array.data, array.cols) {
		if err := cmp.Or(in.Ctx.Err(), visit(row)); err != nil {
			return err
		}
	}
	return nil
}

func (in *source) eachNPYRow(h npyHeader, visit func(row []float64) error) error {
	if h.cols > input.MaxColumns {
		return fmt.Errorf("the array has more columns than the limit of %d", input.MaxColumns)
	}
	row, packed := make([]float64, h.cols), make([]byte, int(h.cols)*h.itemBytes)
	for range h.rows {
		if err := readFull(in.File, packed, "array"); err != nil {
			return err
		}
		h.convert(row, packed)
		if err := visit(row); err != nil {
			return err
		}
	}
	if _, err := in.Raw.Peek(1); err != io.EOF { // Reading to the end makes gzip verify its checksum.
		return err
	}
	return nil
}
