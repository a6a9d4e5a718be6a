package numeral

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sdpcluster/sdpcluster/graphio/internal/list"
)

// HaveFractions reports whether a third of the cells are numbers with a fraction, as node ids hardly are.
func HaveFractions(cells []string) bool {
	return 3*list.Count(cells, func(cell string) bool {
		value, err := ParseAlone(cell)
		return err == nil && value != math.Trunc(value)
	}) >= len(cells)
}

// IsBoolean reports whether the cell is true or false, in any case.
func IsBoolean(cell string) bool {
	return strings.EqualFold(cell, "true") || strings.EqualFold(cell, "false")
}

// IsCount reports whether ParseCount reads the field.
func IsCount(field string) bool {
	_, ok := ParseCount([]byte(field))
	return ok
}

// IsNumber reports whether either decimal mark makes a number of the field.
func IsNumber(field string) bool {
	if _, ok := ParsePlain([]byte(field), Point); ok {
		return true
	}
	point, comma := readings(field)
	return point || comma
}

// IsMissing reports whether the field is empty or a usual word for no value.
func IsMissing(field string) bool {
	switch strings.ToLower(field) {
	case "", "na", "n/a", "<na>", "nan", "null", "none", "?", "-", ".":
		return true
	}
	return IsSpreadsheetError(field)
}

// IsText reports whether the field neither is a number nor stands in for one.
func IsText(field string) bool { return !IsNumber(field) && !IsMissing(field) && !isNonFinite(field) }

// isNonFinite reports whether the field is a program's word for NaN or infinity.
func isNonFinite(field string) bool {
	switch strings.ToLower(strings.TrimLeft(field, "+-")) {
	case "nan", "inf", "infinity", "∞":
		return true
	}
	return false
}

// AreNumeric reports whether the cells hold no more text than numbers.
func AreNumeric(cells []string) bool {
	numbers := list.Count(cells, IsNumber)
	return 2*numbers >= len(cells) || list.Count(cells, IsText) <= numbers
}

// CountUp reports whether the cells are 0, 1, 2… or 1, 2, 3….
func CountUp(cells []string) bool {
	first := 0
	if len(cells) > 0 && cells[0] == "1" {
		first = 1
	}
	for i, cell := range cells {
		if cell != strconv.Itoa(first+i) {
			return false
		}
	}
	return true
}

// IsSpreadsheetError reports whether the field starts with what a failed formula shows.
func IsSpreadsheetError[T string | []byte](field T) bool {
	return slices.ContainsFunc([]string{"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!"}, func(shown string) bool {
		return len(field) >= len(shown) && string(field[:len(shown)]) == shown
	})
}
