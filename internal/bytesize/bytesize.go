// Package bytesize writes and reads amounts of memory such as "1.5 GiB".
package bytesize

import (
	"errors"
	"math"
	"strconv"
	"strings"
)

const prefixes = "KMGTPE"

// Format returns the amount in binary units, to about three digits.
func Format(bytes float64) string {
	unit := "bytes"
	for _, prefix := range prefixes {
		if bytes < 1024 {
			break
		}
		bytes /= 1024
		unit = string(prefix) + "iB"
	}
	digits := 3
	if bytes >= 999.5 {
		digits = 4
	}
	return strconv.FormatFloat(bytes, 'g', digits, 64) + " " + unit
}

// Parse reads a positive amount: a number of bytes, or a number and a unit in
// any case. K and KiB are 1024 bytes and KB is 1000, and so on for M, G and T.
func Parse(text string) (int64, error) {
	text = strings.ToUpper(strings.TrimSpace(text))
	number := strings.TrimRight(text, prefixes+"IB")
	scale, known := unitBytes(text[len(number):])
	amount, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	bytes := amount * scale
	if !known || err != nil || !(bytes >= 1 && bytes < math.MaxInt64) {
		return 0, errors.New("expected a positive size such as 500MiB or 8GiB")
	}
	return int64(bytes), nil
}

func unitBytes(unit string) (bytes float64, known bool) {
	if unit == "" || unit == "B" {
		return 1, true
	}
	power := float64(strings.IndexByte(prefixes, unit[0]) + 1)
	switch unit[1:] {
	case "", "I", "IB":
		return math.Pow(1024, power), power > 0
	case "B":
		return math.Pow(1000, power), power > 0
	}
	return 0, false
}
