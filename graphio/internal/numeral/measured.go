package numeral

import (
	"math"
	"strings"
	"unicode"

	"github.com/sdpcluster/sdpcluster/graphio/internal/list"
)

// IsGap reports whether a cell stands where a measurement is lacking: it is missing,
// mere punctuation such as "..", or only a limit such as "<0.5".
func IsGap(cell string) bool {
	if limit := strings.TrimLeft(cell, "<>≤≥= "); limit != cell && IsNumber(limit) {
		return true
	}
	switch strings.ToLower(cell) {
	case "n.a.", "n.a", "n.d.", "nd", "bdl", "<lod", "<loq", "nil", `\n`, "<null>", "missing", "unknown":
		return true
	}
	// C prints a sign before some NaNs.
	return IsMissing(strings.TrimPrefix(cell, "-")) || !isNonFinite(cell) && !strings.ContainsFunc(cell, func(r rune) bool { return unicode.IsLetter(r) || unicode.IsNumber(r) })
}

// IsWord reports whether the cell is text that is no gap.
func IsWord(cell string) bool { return IsText(cell) && !IsGap(cell) }

// AreMeasured is AreNumeric for a column of measurements, whose gaps count for neither side.
func AreMeasured(cells []string) bool {
	numbers := list.Count(cells, IsNumber)
	return 2*numbers >= len(cells) || list.Count(cells, IsWord) <= numbers
}

// Truth reads true or yes as 1, and false or no as 0.
func Truth(cell string) (value float64, ok bool) {
	switch strings.ToLower(cell) {
	case "true", "yes":
		return 1, true
	case "false", "no":
		return 0, true
	}
	return 0, false
}

// Rise reports whether the cells are two or more numbers that rise, and whether by equal steps.
func Rise(cells []string) (rises, evenly bool) {
	var last, step float64
	evenly = true
	for i, cell := range cells {
		value, err := ParseAlone(cell)
		if err != nil || i > 0 && value <= last {
			return false, false
		}
		evenly = evenly && (i < 2 || value-last == step)
		last, step = value, value-last
	}
	return len(cells) > 1, evenly
}

// Wholes returns the numbers among the cells, if all are whole and none is negative.
func Wholes(cells []string) (numbers []int64, ok bool) {
	for _, cell := range cells {
		if n, ok := ParseCount([]byte(cell)); ok {
			numbers = append(numbers, n)
		} else if value, err := (&Reader{Mark: Point}).Parse([]byte(cell)); err == nil {
			if value < 0 || value != math.Trunc(value) {
				return nil, false
			}
			numbers = append(numbers, int64(min(value, 1<<62)))
		}
	}
	return numbers, true
}
