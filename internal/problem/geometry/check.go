// Package geometry measures points: their distances, their means and their sums of squares.
package geometry

import (
	"errors"
	"fmt"
	"math"

	"github.com/sdpcluster/sdpcluster/linalg"
)

// An EntryError names a faulty entry of the input. Row and Col count from 0.
type EntryError struct {
	Row, Col int
	Reason   string
}

func (e *EntryError) Error() string {
	return fmt.Sprintf("row %d, column %d: %s", e.Row+1, e.Col+1, e.Reason)
}

// CheckPoints refuses a matrix that is empty or not finite.
func CheckPoints(points *linalg.Dense) error {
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

// DiagonalNoise is how large, beside the largest distance, an item's distance
// to itself may be. Distances from inner products leave about √ε there.
const DiagonalNoise = 1e-6

// CheckDistances refuses a matrix that cannot hold distances.
func CheckDistances(d *linalg.Dense) error {
	if err := CheckPoints(d); err != nil {
		return err
	}
	n, cols := d.Dims()
	if n != cols {
		return fmt.Errorf("the distance matrix is %d×%d; it must be square", n, cols)
	}
	noise := DiagonalNoise * Largest(d)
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

// CheckSpread refuses data whose squares would overflow, or vanish and make
// every clustering look optimal.
func CheckSpread(spread float64) error {
	if spread == 0 || 1e-140 <= spread && spread <= 1e140 {
		return nil
	}
	return fmt.Errorf("the points are up to %g apart; k-means and the linear affinity need between 1e-140 and 1e+140, so change their units", spread)
}
