// Package workbook reads a sheet of an Excel workbook (.xlsx: SpreadsheetML,
// ECMA-376 part 1) as a table. Formulas are not evaluated: their saved results count.
package workbook

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/sdpcluster/sdpcluster/graphio/internal/archive"
	"github.com/sdpcluster/sdpcluster/graphio/internal/input"
	"github.com/sdpcluster/sdpcluster/graphio/internal/text"
	"github.com/sdpcluster/sdpcluster/graphio/internal/xmlscan"
	"github.com/sdpcluster/sdpcluster/internal/wording"
)

const workbookPart = "xl/workbook.xml"

// Is reports whether the archive is a workbook.
func Is(a *archive.Archive) bool { return a.Has(workbookPart) }

type workbook struct {
	in      *input.File
	archive *archive.Archive
	sheets  []sheetEntry

	stringsPart, stylesPart string

	strings    []string
	dateStyles []bool
	from1904   bool
	// uncalculated says that the program that wrote it left the formulas to the next one.
	uncalculated bool
}

type sheetEntry struct {
	name, id string
	part     string // empty for a chart
	hidden   bool
}

// Enter makes a sheet the content of the input, with a line for each row, and
// returns its name.
func Enter(in *input.File, a *archive.Archive) (string, error) {
	w := &workbook{in: in, archive: a}
	for _, step := range []func() error{w.readSheetList, w.readRelationships, w.readStrings, w.readStyles} {
		if err := step(); err != nil {
			return "", err
		}
	}
	choose := w.firstWithData
	if in.Sheet != "" {
		choose = w.chosen
	}
	s, err := choose()
	if err != nil {
		return "", err
	}
	return s.name, s.enter()
}

// readPart hands the children of a part's root to readChild.
func (w *workbook) readPart(name, root string, readChild func(*xmlscan.Scanner, xmlscan.Element) error) error {
	err := w.archive.Enter(name)
	if err == nil {
		x := xmlscan.New(w.in.NewText())
		err = x.Document(root, func(e xmlscan.Element) error { return readChild(x, e) })
	}
	if err != nil {
		return wording.Errorf("reading the .xlsx workbook: %w; if it cannot be mended, save the sheet as CSV", err)
	}
	return nil
}

func isTrue(value string) bool { return value == "1" || value == "true" }

func (w *workbook) readSheetList() error {
	return w.readPart(workbookPart, "workbook", func(x *xmlscan.Scanner, e xmlscan.Element) error {
		if e.Name.Local == "workbookPr" {
			w.from1904 = isTrue(e.Attribute("date1904"))
		}
		if e.Name.Local == "calcPr" {
			w.uncalculated = isTrue(e.Attribute("fullCalcOnLoad"))
		}
		return x.Each("sheet", func(e xmlscan.Element) error {
			hidden := strings.Contains(strings.ToLower(e.Attribute("state")), "hidden")
			if w.sheets = append(w.sheets, sheetEntry{name: e.Attribute("name"), id: e.Attribute("id"), hidden: hidden}); len(w.sheets) > input.MaxArchiveFiles {
				return fmt.Errorf("it has more sheets than the limit of %d", input.MaxArchiveFiles)
			}
			return cmp.Or(x.Skip(), w.in.HoldEntry(len(e.Attribute("name"))+len(e.Attribute("id")), "its sheets"))
		})
	})
}

func (w *workbook) readRelationships() error {
	return w.readPart("xl/_rels/workbook.xml.rels", "Relationships", func(x *xmlscan.Scanner, e xmlscan.Element) error {
		part := targetOf(e, "xl")
		switch path.Base(e.Attribute("Type")) {
		case "sharedStrings":
			w.stringsPart = part
		case "styles":
			w.stylesPart = part
		case "worksheet":
			if i := slices.IndexFunc(w.sheets, func(s sheetEntry) bool { return s.id == e.Attribute("Id") }); i >= 0 {
				w.sheets[i].part = part
			}
		}
		return cmp.Or(x.Skip(), w.in.HoldEntry(len(part), "its sheets"))
	})
}

func (w *workbook) readStrings() error {
	if !w.archive.Has(w.stringsPart) {
		return nil
	}
	return w.readPart(w.stringsPart, "sst", func(x *xmlscan.Scanner, _ xmlscan.Element) error {
		value, err := w.readRichText(x)
		return cmp.Or(err, input.Append(w.in, &w.strings, value, 0, "its texts"))
	})
}

// escapedRune is how a workbook writes a character that XML cannot hold.
var escapedRune = text.Pattern(`_x[0-9A-Fa-f]{4}_`)

// readRichText joins the runs of a string, without their phonetic guides.
func (w *workbook) readRichText(x *xmlscan.Scanner) (string, error) {
	var joined []byte
	var readChild func(xmlscan.Element) error
	readChild = func(e xmlscan.Element) error {
		if e.Name.Local == "r" {
			return x.Children(readChild)
		}
		run, err := x.Text()
		if err != nil || e.Name.Local != "t" {
			return err
		}
		err = input.Grow(w.in, &joined, len(run), "its texts")
		if err == nil {
			joined = append(joined, run...)
		}
		return err
	}
	if err := cmp.Or(x.Children(readChild), w.in.CheckMemory(2*float64(len(joined)), func() string { return "its texts" })); err != nil {
		return "", err
	}
	value := string(joined)
	if strings.Contains(value, "_x") {
		value = escapedRune().ReplaceAllStringFunc(value, func(escape string) string {
			code, _ := strconv.ParseUint(escape[2:6], 16, 16)
			return string(rune(code))
		})
	}
	return string(text.Clean(value)), nil
}
