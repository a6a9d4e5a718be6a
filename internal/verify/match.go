package verify

import (
	"fmt"
	"math"

	"github.com/sdpcluster/sdpcluster/linalg"
)

// A Mismatch is the first entry in which a matrix differs from a proof's.
type Mismatch struct {
	// Row and Col count from 0.
	Row, Col      int
	Given, Proved float64
}

func (m *Mismatch) Error() string { return m.Explain(fmt.Sprintf("entry (%d, %d)", m.Row, m.Col)) }

// Explain is Error with the entry named.
func (m *Mismatch) Explain(entry string) string {
	text := fmt.Sprintf("the proof is for other data: %s is %v, but %v in the proof", entry, m.Given, m.Proved)
	if math.Abs(m.Given-m.Proved) <= 1e-9*math.Abs(m.Proved) {
		text += "; only the last digits differ, as they may where another machine computed them, but a proof holds for its own numbers alone"
	}
	return text
}

// Match returns nil if the problem's data are exactly w. A differing entry is a [*Mismatch].
func (p *Problem) Match(w linalg.Matrix) error {
	n, cols := w.Dims()
	if provedRows, provedCols := p.Data.Dims(); n != provedRows || cols != provedCols {
		return fmt.Errorf("the proof is for other data: the matrix is %d×%d, but %d×%d in the proof", n, cols, provedRows, provedCols)
	}
	sides := [2]rows{rowsOf(w), rowsOf(p.Data)}
	for i := range n {
		first := cols
		for s, side := range sides {
			stored, values := side.row(i)
			for at, j := range stored {
				if values[at] != sides[1-s].matrix.At(i, int(j)) {
					first = min(first, int(j))
				}
			}
		}
		if first < cols {
			return &Mismatch{i, first, w.At(i, first), p.Data.At(i, first)}
		}
	}
	return nil
}
