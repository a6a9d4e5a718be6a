package graphio

import (
	"bytes"
	"fmt"
	"strconv"
)

// parseCounts reads words that must all be whole numbers.
func parseCounts(words [][]byte) (counts []int64, ok bool) {
	counts = make([]int64, len(words))
	for i, word := range words {
		if counts[i], ok = parseCount(word); !ok {
			return nil, false
		}
	}
	return counts, true
}

// parseIndex reads a node's number from 1 to n, and returns its index from 0.
func parseIndex(word []byte, n int) (int32, error) {
	number, ok := parseCount(word)
	if !ok || number < 1 || number > int64(n) {
		return 0, fmt.Errorf("expected a node number from 1 to %d, found %s", n, quote(word))
	}
	return int32(number - 1), nil
}

// parseEnds is parseIndex for both ends of an edge.
func parseEnds(first, second []byte, n int) (from, to int32, err error) {
	if from, err = parseIndex(first, n); err == nil {
		to, err = parseIndex(second, n)
	}
	return from, to, err
}

// numberedNames returns n names that count up from first. They share one allocation.
func numberedNames(first, n int) []string {
	var digits []byte
	for i := range n {
		digits = strconv.AppendInt(digits, int64(first+i), 10)
	}
	rest, names := string(digits), make([]string, n)
	width, wider := 1, 10
	for i := range names {
		if first+i == wider {
			width, wider = width+1, 10*wider
		}
		names[i], rest = rest[:width], rest[width:]
	}
	return names
}

func quoteWords(words [][]byte) string { return quote(bytes.Join(words, []byte{' '})) }
