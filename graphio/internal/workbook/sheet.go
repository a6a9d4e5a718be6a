package workbook

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unsafe"

	"github.com/sdpcluster/sdpcluster/graphio/internal/input"
	"github.com/sdpcluster/sdpcluster/graphio/internal/message"
	"github.com/sdpcluster/sdpcluster/graphio/internal/numeral"
	"github.com/sdpcluster/sdpcluster/graphio/internal/xmlscan"
	"github.com/sdpcluster/sdpcluster/internal/wording"
)

// The size of Excel's grid.
const (
	maxRows    = 1 << 20
	maxColumns = 1 << 14
)

// place is a cell's row and column, from 0.
type place struct{ row, column int }

func (p place) String() string {
	letters := ""
	for c := p.column; c >= 0; c = c/26 - 1 {
		letters = string(rune('A'+c%26)) + letters
	}
	return letters + strconv.Itoa(p.row+1)
}

// parsePlace reads a reference such as B7.
func parsePlace(reference string) (place, error) {
	digits, column := strings.TrimLeft(reference, "ABCDEFGHIJKLMNOPQRSTUVWXYZ"), 0
	letters := reference[:len(reference)-len(digits)]
	for _, letter := range letters {
		column = 26*column + int(letter-'A') + 1
	}
	row, err := strconv.Atoi(digits)
	if err != nil || row < 1 || row > maxRows || len(letters) < 1 || len(letters) > 3 {
		return place{}, fmt.Errorf("expected a cell such as B7, found %s", message.Quote(reference))
	}
	return place{row - 1, column - 1}, nil
}

type cell struct {
	place
	text     string
	isNumber bool // stored as one, so that its mark is a point
}

func byPlace(a, b cell) int { return cmp.Or(a.row-b.row, a.column-b.column) }

type sheet struct {
	*workbook
	name  string
	cells []cell // those that are not empty

	formulas
	merged, hiddenRows, hiddenColumns message.Tally

	// most, if not 0, is how many cells to read of a sheet that is only looked at.
	most int
}

func (w *workbook) readSheet(entry sheetEntry) (*sheet, error) {
	s := &sheet{workbook: w, name: entry.name}
	if entry.part == "" {
		return s, nil
	}
	err := w.checkCellCount(entry)
	if err == nil {
		s.tables, err = w.readTables(entry.part)
	}
	if err != nil {
		return nil, err
	}
	return s, s.read(entry.part)
}

func (s *sheet) read(part string) error {
	err := s.readPart(part, "worksheet", func(x *xmlscan.Scanner, e xmlscan.Element) error {
		switch e.Name.Local {
		case "cols":
			return x.Children(func(e xmlscan.Element) error {
				if isTrue(e.Attribute("hidden")) {
					s.hiddenColumns.Add(func() string { return "column " + message.Quote(e.Attribute("min")) })
				}
				return x.Skip()
			})
		case "sheetData":
			return s.readRows(x)
		case "mergeCells":
			written := s.cells
			return x.Children(func(e xmlscan.Element) error { return cmp.Or(s.fillDown(written, e.Attribute("ref")), x.Skip()) })
		}
		return x.Skip()
	})
	slices.SortStableFunc(s.cells, byPlace)
	return err
}

// checkCellCount refuses a sheet with too many values, in a small part of the time that parsing them takes.
func (w *workbook) checkCellCount(entry sheetEntry) error {
	const bytesPerCell = 2 * float64(unsafe.Sizeof(cell{})) // the least, in a list that doubles
	if w.archive.Enter(entry.part) != nil {
		return nil // Reading the part tells why.
	}
	cells := w.in.Count("</v>", int(w.in.Room()/bytesPerCell))
	return w.in.CheckMemory(bytesPerCell*float64(cells), func() string {
		return fmt.Sprintf("the sheet %s, with at least %s,", message.Quote(entry.name), message.Counted(cells, "cell"))
	})
}

// readRows lets a row or a cell without a reference follow the one before it.
func (s *sheet) readRows(x *xmlscan.Scanner) error {
	at := place{row: -1}
	return x.Each("row", func(row xmlscan.Element) error {
		at = place{at.row + 1, -1}
		if number, err := strconv.Atoi(row.Attribute("r")); err == nil {
			at.row = number - 1
		}
		start := len(s.cells)
		defer func() {
			if s.endRow(start); len(s.cells) > start && isTrue(row.Attribute("hidden")) {
				s.hiddenRows.Add(func() string { return "row " + strconv.Itoa(at.row+1) })
			}
		}()
		return x.Each("c", func(e xmlscan.Element) (err error) {
			at.column++
			if reference := e.Attribute("r"); reference != "" {
				if at, err = parsePlace(reference); err != nil {
					return err
				}
			}
			if at.row < 0 || at.row >= maxRows || at.column >= maxColumns {
				return fmt.Errorf("the sheet %s is past the limit of %d rows and %d columns", message.Quote(s.name), maxRows, maxColumns)
			}
			value, err := s.readCell(x, e, at)
			if err != nil {
				return wording.Errorf("sheet %s, cell %s: %w", message.Quote(s.name), at, err)
			}
			return s.add(cell{at, value, cmp.Or(e.Attribute("t"), "n") == "n"})
		})
	})
}

func (s *sheet) add(c cell) error {
	if c.text == "" {
		return nil
	}
	if s.most > 0 && len(s.cells) == s.most {
		return errEnough
	}
	return input.Append(s.in, &s.cells, c, 0, "its cells")
}

func (s *sheet) readCell(x *xmlscan.Scanner, e xmlscan.Element, at place) (value string, err error) {
	hasFormula, formula := false, ""
	err = x.Children(func(child xmlscan.Element) (err error) {
		switch child.Name.Local {
		case "is":
			value, err = s.readRichText(x)
		case "v":
			value, err = x.Text()
			err = cmp.Or(err, s.in.Hold(float64(len(value)), "its cells"))
		case "f":
			hasFormula = true
			formula, err = x.Text()
		default:
			err = x.Skip()
		}
		return err
	})
	kind := cmp.Or(e.Attribute("t"), "n")
	if hasFormula {
		s.addFormula(at, formula, value, kind)
	} else if kind == "n" && value != "" {
		s.row.hasPlainNumber = true
	}
	switch {
	case err != nil:
		return "", err
	case value == "":
	case kind == "n":
		return s.number(value, e.Attribute("s")), nil
	case kind == "b":
		return strings.ToUpper(strconv.FormatBool(isTrue(value))), nil
	case kind == "s":
		i, err := strconv.Atoi(value)
		if err != nil || i < 0 || i >= len(s.strings) {
			return "", fmt.Errorf("the shared string %s is missing", message.Quote(value))
		}
		value = s.strings[i]
	}
	return value, nil
}

// number writes a stored number as the sheet would show it in full, so that 7.0 names the node 7.
func (s *sheet) number(stored, style string) string {
	const lastDay = 2_958_465 // of the year 9999
	value, err := strconv.ParseFloat(stored, 64)
	if i, _ := strconv.Atoi(style); err == nil && i >= 0 && i < len(s.dateStyles) && s.dateStyles[i] && value >= 0 && value <= lastDay {
		return s.date(value)
	}
	if err == nil && !numeral.IsCount(stored) && math.Abs(value) < 1e21 && (value == 0 || math.Abs(value) > 1e-7) {
		stored = strconv.FormatFloat(value, 'f', -1, 64)
	}
	return stored
}

// fillDown repeats the value of merged cells in each of their rows, as they are meant.
func (s *sheet) fillDown(written []cell, span string) error {
	from, to, _ := strings.Cut(span, ":")
	first, err := parsePlace(from)
	if err != nil || to == "" {
		return err
	}
	last, err := parsePlace(to)
	i, found := slices.BinarySearchFunc(written, cell{place: first}, byPlace)
	if !found || last.column != first.column || last.row == first.row {
		return err
	}
	s.merged.Add(func() string { return span })
	for row := first.row + 1; row <= last.row && err == nil; row++ {
		err = s.add(cell{place{row, first.column}, written[i].text, written[i].isNumber})
	}
	return err
}

// isTable reports whether the sheet has more than notes: most of its cells
// stand beside others in several rows, or are numbers.
func (s *sheet) isTable() bool {
	beside, rows, numbers := 0, map[int]bool{}, 0
	for i, c := range s.cells[:min(len(s.cells), 2*maxColumns)] {
		if i > 0 && s.cells[i-1].row == c.row {
			beside, rows[c.row] = beside+1, true
		}
		if numeral.IsNumber(c.text) {
			numbers++
		}
	}
	return len(rows) > 1 || beside == 0 && numbers > max(1, len(s.cells)/2)
}

// enter writes the rows at one width, as a spreadsheet does when it saves CSV.
func (s *sheet) enter() error {
	if err := s.checkFormulas(); err != nil {
		return err
	}
	s.settleMark()
	width, height, length := 0, 0, 0.0
	for i, c := range s.cells {
		if width, length = max(width, c.column+1), length+float64(len(c.text)); i == 0 || c.row != s.cells[i-1].row {
			height++
		}
	}
	err := s.in.CheckMemory(length+float64(height)*float64(width), func() string {
		return fmt.Sprintf("the sheet %s, with %s and %s,", message.Quote(s.name), message.Counted(height, "row"), message.Counted(width, "column"))
	})
	if err != nil {
		return err
	}
	rows, rest := input.NewTableWriter(s.in), s.cells
	for row := 0; len(rest) > 0; row++ {
		for column, filled := 0, rest[0].row == row; filled && column < width; column++ {
			value := ""
			for ; len(rest) > 0 && rest[0].place == (place{row, column}); rest = rest[1:] {
				value = cmp.Or(value, rest[0].text)
			}
			rows.Add(value)
		}
		if err := rows.EndRow(); err != nil {
			return err
		}
	}
	s.in.Report(s.merged, "repeated the value of", "merged cell", " in each of its rows", "")
	s.in.Report(s.totals, "skipped", "row", " whose formulas total those above", "")
	s.in.Report(s.hiddenRows, "kept", "hidden row", "", "delete any that should not count")
	s.in.Report(s.hiddenColumns, "kept", "hidden range", " of columns", "")
	rows.Enter()
	return nil
}
