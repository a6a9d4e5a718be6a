package problem

import (
	"fmt"

	"github.com/sdpcluster/sdpcluster/linalg"
)

// A Statement is a caller's matrix, with the options that speak of its rows.
type Statement struct {
	Data linalg.Matrix
	// Masses is nil unless the caller gave some.
	Masses           []float64
	Links            []Link
	MinSize, MaxSize int
}

// A Link keeps two rows together, or else apart.
type Link struct {
	A, B  int
	Apart bool
}

// Len returns the number of rows.
func (s Statement) Len() int {
	n, _ := s.Data.Dims()
	return n
}

// CheckLinks refuses a link to a row that is not there.
func (s Statement) CheckLinks() error {
	for at, l := range s.Links {
		if min(l.A, l.B) < 0 || max(l.A, l.B) >= s.Len() {
			return fmt.Errorf("link %d is between nodes %d and %d, but the nodes are 0 to %d", at, l.A, l.B, s.Len()-1)
		}
	}
	return nil
}

// LinkedPairs returns the links by kind.
func (s Statement) LinkedPairs() (together, apart [][2]int32) {
	for _, l := range s.Links {
		if pair := [2]int32{int32(l.A), int32(l.B)}; l.Apart {
			apart = append(apart, pair)
		} else {
			together = append(together, pair)
		}
	}
	return together, apart
}
