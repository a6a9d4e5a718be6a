package workbook

import (
	"cmp"
	"math"
	"strings"
	"time"

	"github.com/sdpcluster/sdpcluster/graphio/internal/text"
	"github.com/sdpcluster/sdpcluster/graphio/internal/xmlscan"
)

var (
	// formatLiteral matches what a number format only prints: text, colours and locales.
	formatLiteral = text.Pattern(`"[^"]*"|[\\_*].|\[[^\]]*\]|(?i:general)`)

	builtInDateFormat = text.Pattern(`^(1[4-9]|2[0-27-9]|3[0-6]|4[5-7]|5[0-8])$`)
)

// readStyles finds the styles that show a number as a date or a time.
func (w *workbook) readStyles() error {
	if !w.archive.Has(w.stylesPart) {
		return nil
	}
	custom := map[string]bool{}
	return w.readPart(w.stylesPart, "styleSheet", func(x *xmlscan.Scanner, group xmlscan.Element) error {
		return x.Children(func(e xmlscan.Element) error {
			switch id := e.Attribute("numFmtId"); group.Name.Local {
			case "numFmts":
				custom[id] = strings.ContainsAny(formatLiteral().ReplaceAllString(e.Attribute("formatCode"), ""), "ymdhsYMDHS")
			case "cellXfs":
				isDate, found := custom[id]
				w.dateStyles = append(w.dateStyles, isDate || !found && builtInDateFormat().MatchString(id))
			}
			return cmp.Or(x.Skip(), w.in.HoldEntry(len(e.Attribute("numFmtId")), "its styles"))
		})
	})
}

// date writes a count of days as ISO 8601 does, so that it passes for no measurement.
func (w *workbook) date(days float64) string {
	// Counting from here makes up for the 29 February that Excel gives 1900.
	epoch := time.Date(1899, time.December, 30, 0, 0, 0, 0, time.UTC)
	if w.from1904 {
		epoch = time.Date(1904, time.January, 1, 0, 0, 0, 0, time.UTC)
	}
	const secondsPerDay = 24 * 60 * 60
	moment := time.Unix(epoch.Unix()+int64(math.Round(days*secondsPerDay)), 0).UTC()
	switch {
	case days < 1:
		return moment.Format(time.TimeOnly)
	case days == math.Trunc(days):
		return moment.Format(time.DateOnly)
	}
	return moment.Format(time.DateTime)
}
