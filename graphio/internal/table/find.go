package table

import (
	"slices"
	"strconv"

	"github.com/sdpcluster/sdpcluster/graphio/internal/list"
	"github.com/sdpcluster/sdpcluster/graphio/internal/message"
	"github.com/sdpcluster/sdpcluster/graphio/internal/naming"
	"github.com/sdpcluster/sdpcluster/graphio/internal/numeral"
	"github.com/sdpcluster/sdpcluster/internal/wording"
)

// IndexOfName finds a name as it is written, or else in any case and punctuation. It is -1 for none.
func IndexOfName(header []string, name string) int {
	if c := list.IndexFold(header, name); c >= 0 || naming.Plain(name) == "" || numeral.IsNumber(name) {
		return c
	}
	return slices.IndexFunc(header, func(other string) bool { return naming.Plain(other) == naming.Plain(name) })
}

// FindColumn finds the column that an option gives by name or by number from 1.
// A name comes first, unless the header itself only numbers the columns.
func FindColumn(option wording.Option, name string, header []string, width int) (int, error) {
	c := IndexOfName(header, name)
	if number, err := strconv.Atoi(name); err == nil && number >= 1 && number <= width && (c < 0 || numeral.CountUp(header[1:])) {
		c = number - 1
	}
	switch {
	case c >= 0:
		return c, nil
	case header == nil:
		return 0, wording.Errorf("%v %s: the table has no header, so expected a column number from 1 to %d", option, message.Quote(name), width)
	}
	return 0, wording.Errorf("%v %s: expected a column number from 1 to %d or one of %s", option, message.Quote(name), width, message.QuoteList(header))
}
