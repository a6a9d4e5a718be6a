package affinity

import (
	"errors"
	"fmt"
	"math"

	"github.com/sdpcluster/sdpcluster/linalg"
)

// An EntryError names a faulty entry of the input.
type EntryError struct {
	// Row and Col count from 0.
	Row, Col int
	Reason   string
}

// Error gives the place, counting from 1, and the reason.
func (e *EntryError) Error() string {
	return fmt.Sprintf("row %d, column %d: %s", e.Row+1, e.Col+1, e.Reason)
}

func checkPoints(points *linalg.Dense) error {
	if points == nil {
		return errors.New("the matrix is nil")
	}
	n, dims := points.Dims()
	if n == 0 || dims == 0 {
		return fmt.Errorf("the matrix is %d×%d; it needs at least one row and one column", n, dims)
	}
	for i := range n {
		for j, x := range points.Row(i) {
			if math.IsNaN(x) || math.IsInf(x, 0) {
				return &EntryError{i, j, fmt.Sprintf("the value is %v; expected a finite number", x)}
			}
		}
	}
	return nil
}

// diagonalNoise is how large, beside the largest distance, an item's distance
// to itself may be. Distances from inner products leave about √ε there.
const diagonalNoise = 1e-6

func checkDistances(d *linalg.Dense) error {
	if err := checkPoints(d); err != nil {
		return err
	}
	n, cols := d.Dims()
	if n != cols {
		return fmt.Errorf("the distance matrix is %d×%d; it must be square", n, cols)
	}
	noise := diagonalNoise * largest(d)
	for i := range n {
		if self := d.At(i, i); math.Abs(self) > noise {
			return &EntryError{i, i, fmt.Sprintf("an item's distance to itself is %v; expected 0", self)}
		}
		for j := i + 1; j < n; j++ {
			switch x, mirror := d.At(i, j), d.At(j, i); {
			case x < 0:
				return &EntryError{i, j, fmt.Sprintf("the distance is %v; it cannot be negative", x)}
			case x != mirror:
				return &EntryError{i, j, fmt.Sprintf("the distance is %v one way and %v the other; they must be equal", x, mirror)}
			}
		}
	}
	return nil
}
