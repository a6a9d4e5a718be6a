package graphio

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sdpcluster/sdpcluster/graphio/internal/message"
	"github.com/sdpcluster/sdpcluster/graphio/internal/numeral"
	"github.com/sdpcluster/sdpcluster/graphio/internal/table"
	"github.com/sdpcluster/sdpcluster/internal/wording"
)

// A cell may hold a vector, such as [1, 2], [1 2] or {1,2}. Its column is then read
// once for each element, and gives the coordinates name[0], name[1] and so on.

var errAbridged = errors.New(`NumPy has abridged the vector with "...": save it with tolist(), or the table as .npy`)

// appendVector appends the elements of the vector in a cell, with NaN for each gap.
func appendVector(dst []float64, cell []byte) ([]float64, error) {
	last := len(cell) - 1
	if last < 1 || !(cell[0] == '[' && cell[last] == ']' || cell[0] == '{' && cell[last] == '}') {
		return dst, fmt.Errorf("expected a vector such as [1, 2], found %s", message.Quote(cell))
	}
	inside := cell[1:last]
	words := bytes.FieldsSeq(inside)
	if bytes.IndexByte(inside, ',') >= 0 {
		words = bytes.SplitSeq(inside, []byte{','})
	}
	for word := range words {
		value, err := parseElement(bytes.TrimSpace(word))
		if err != nil {
			return dst, err
		}
		dst = append(dst, value)
	}
	return dst, nil
}

func parseElement(word []byte) (float64, error) {
	if value, ok := numeral.ParsePlain(word, numeral.Point); ok {
		return value, nil
	}
	text := strings.ToLower(string(word))
	if _, inner, found := strings.Cut(text, "("); found && strings.HasPrefix(text, "np.") { // as NumPy 2 prints a list
		text = strings.TrimSuffix(inner, ")")
	}
	switch value, err := strconv.ParseFloat(text, 64); {
	case err == nil && !math.IsInf(value, 0):
		return value, nil
	case text == "...":
		return 0, errAbridged
	case text != "" && numeral.IsMissing(text):
		return math.NaN(), nil
	}
	return 0, fmt.Errorf("expected a finite number in the vector, found %s", message.Quote(word))
}

// vectorLength returns 0 for a cell that holds no vector.
func vectorLength(cell string) int {
	if cell == "" || cell[0] != '[' && cell[0] != '{' {
		return 0
	}
	elements, err := appendVector(nil, []byte(cell))
	if err != nil && err != errAbridged {
		return 0
	}
	return len(elements)
}

// findVectors returns the commonest length, if that is two or more, in each column that holds
// mostly vectors. It puts a number for each in the sample, so that the header is found as for any table.
func findVectors(s *table.Sample) (lengths map[int]int) {
	lengths = map[int]int{}
	for c := range s.Shape().Widest {
		var rows []int
		counts, commonest, others := map[int]int{}, 0, 0
		for i, row := range s.Rows {
			if length := vectorLength(row.Cell(c)); length > 0 {
				if rows, counts[length] = append(rows, i), counts[length]+1; counts[length] > counts[commonest] {
					commonest = length
				}
			} else if rows != nil && !numeral.IsGap(row.Cell(c)) {
				others++
			}
		}
		if commonest > 1 && len(rows) > others {
			lengths[c] = commonest
			for _, i := range rows {
				s.Rows[i].Cells[c] = "0.5"
			}
		}
	}
	return lengths
}

// spreadVectors makes read list each column of vectors as often as they are long.
func (p *pointColumns) spreadVectors(lengths map[int]int) {
	var read []int
	for _, c := range p.read {
		read = append(read, slices.Repeat([]int{c}, max(lengths[c], 1))...)
	}
	p.read = read
}

// parseVector fills in the values from place j on, and returns their number and that of the gaps.
func (r *pointRows) parseVector(j int) (length, gaps int) {
	c := r.read[j]
	length = r.span(j)
	cell, values := r.Cell(c), r.values[j:j+length:j+length]
	elements, err := appendVector(values[:0], cell)
	if err == nil && len(elements) != length {
		err = fmt.Errorf("the vector has %s, but those of other rows have %d", message.Counted(len(elements), "number"), length)
	}
	if err != nil && r.fault == nil && !numeral.IsGap(string(cell)) {
		r.fault = wording.Errorf("%s: %w; mend it, or %v", message.ColumnName(r.header, c), err, wording.DropColumn)
	}
	for at := range values {
		if err != nil {
			values[at] = math.NaN()
		}
		if math.IsNaN(values[at]) {
			gaps++
		}
	}
	return length, gaps
}

// span returns how many coordinates, from place j on, come from one column of the table.
func (p *pointColumns) span(j int) (length int) {
	for j+length < len(p.read) && p.read[j+length] == p.read[j] {
		length++
	}
	return length
}

func elementName(vector string, at int) string { return vector + "[" + strconv.Itoa(at) + "]" }

// foldVectors puts one name for each run of a vector's elements, and returns the runs' lengths.
func foldVectors(names []string) (folded []string, lengths []int) {
	for len(names) > 0 {
		vector, length := strings.TrimSuffix(names[0], "[0]"), 0
		for length < len(names) && names[length] == elementName(vector, length) {
			length++
		}
		if length < 2 {
			vector, length = names[0], 1
		}
		folded, lengths, names = append(folded, vector), append(lengths, length), names[length:]
	}
	return folded, lengths
}

// checkVectors refuses a table whose vectors are not as long as a model's.
func (p *pointColumns) checkVectors(lengths []int) error {
	j := 0
	for _, length := range lengths {
		if found := p.span(j); found != length {
			return fmt.Errorf("%s holds %s in each row, but the model needs %d", message.ColumnName(p.header, p.read[j]), message.Counted(found, "number"), length)
		}
		j += length
	}
	return nil
}
