package graphio

import "slices"

// narrowToMatrix looks for a named matrix in a table that has its rows' names
// in another column than the first, or more columns of text. If there is one,
// the sample and its table show only those names and the weights from then on.
func (s *sample) narrowToMatrix(in *input) {
	const mostTextColumns = 10
	var weights, texts []int
	for c, numeric := range s.shape().numeric {
		if numeric {
			weights = append(weights, c)
		} else {
			texts = append(texts, c)
		}
	}
	if s.picked != nil || len(weights) < 2 || len(texts) == 0 || slices.Equal(texts, []int{0}) || len(texts) > mostTextColumns || in.opts.Header == NoHeader {
		return
	}
	for top, header := range s.rows[:min(len(s.rows), maxTitleRows+1)] {
		body, names := s.rows[top+1:], cellsAt(header.cells, weights)
		if len(body) > len(weights) || s.whole && len(body) < len(weights) {
			continue
		}
		at := slices.IndexFunc(texts, func(c int) bool { return sharesNames(column(body, c), names) })
		if at < 0 {
			continue
		}
		s.picked = append([]int{texts[at]}, weights...)
		if others := slices.Delete(texts, at, at+1); len(others) > 0 {
			in.report(tally{len(others), columnName(header.cells, others[0])}, "skipped", "text column", " beside the matrix", "")
		}
		for i := top; i < len(s.rows); i++ {
			s.rows[i].cells, s.rows[i].width = cellsAt(s.rows[i].cells, s.picked), len(s.picked)
		}
		return
	}
}

// cellsAt returns the cells in the given columns, which are empty past the row's end.
func cellsAt[T string | []byte](cells []T, columns []int) []T {
	picked := make([]T, len(columns))
	for i, c := range columns {
		if c < len(cells) {
			picked[i] = cells[c]
		}
	}
	return picked
}
