package graphio

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sdpcluster/sdpcluster/graphio/internal/build"
	"github.com/sdpcluster/sdpcluster/graphio/internal/text"
)

// keptColumns returns a file's own attributes. One that has a name of ours is left out if it only
// repeats what own gives for each record, and otherwise gets another name.
func keptColumns(records build.Records, own func(i, j int) string, ours ...string) (columns []column) {
	taken := slices.Concat(ours, records.Keys)
	for place, name := range records.Keys {
		c := column{name: name, text: func(i, j int) string {
			if values := records.Values[[2]int32{int32(i), int32(j)}]; place < len(values) {
				return values[place]
			}
			return ""
		}}
		var values []string
		repeats := true
		for owner := range records.Values {
			i, j := int(owner[0]), int(owner[1])
			if value := c.text(i, j); value != "" {
				values, repeats = append(values, value), repeats && sameValue(value, own(i, j))
			}
		}
		isTaken := func(names []string) bool {
			return slices.ContainsFunc(names, func(other string) bool { return strings.EqualFold(other, c.name) })
		}
		if isTaken(ours) && repeats {
			continue
		}
		for clashes := isTaken(ours); clashes; clashes = isTaken(taken) {
			c.name = "input_" + c.name
		}
		c.kind, taken = kindOf(values), append(taken, c.name)
		columns = append(columns, c)
	}
	return columns
}

func sameValue(a, b string) bool {
	x, errA := strconv.ParseFloat(a, 64)
	y, errB := strconv.ParseFloat(b, 64)
	return a == b || errA == nil && errB == nil && x == y
}

// A number with a leading zero is a code, and stays text.
var plainNumber = text.Pattern(`^-?(?:0|[1-9]\d*)(\.\d+)?([eE][-+]?\d+)?$`)

// kindOf returns the narrowest type that holds all the values as they are written.
func kindOf(values []string) kind {
	all := func(is func(string) bool) bool {
		return !slices.ContainsFunc(values, func(value string) bool { return !is(value) })
	}
	whole := func(bits int) func(string) bool {
		return func(value string) bool {
			_, err := strconv.ParseInt(value, 10, bits)
			return err == nil
		}
	}
	switch {
	case all(func(value string) bool { return value == "true" || value == "false" }):
		return truthKind
	case !all(plainNumber().MatchString):
		return textKind
	case all(whole(32)):
		return wholeKind
	case all(whole(64)):
		return longKind
	case all(func(value string) bool {
		x, err := strconv.ParseFloat(value, 64)
		return err == nil && (math.Abs(x) < 1<<53 || strings.ContainsAny(value, ".eE"))
	}):
		return realKind
	}
	return textKind
}
