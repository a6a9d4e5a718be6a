package graph

import "math"

// An ExactSum is a number held as parts that share no digits, smallest first
// (Shewchuk, 1997). [Sum] rounds it.
type ExactSum []float64

// Add adds x without rounding.
func (s *ExactSum) Add(x float64) {
	parts := (*s)[:0]
	for _, y := range *s {
		if math.Abs(x) < math.Abs(y) {
			x, y = y, x
		}
		sum := x + y
		if lost := y - (sum - x); lost != 0 {
			parts = append(parts, lost)
		}
		x = sum
	}
	*s = append(parts, x)
}

// AddProduct adds x·y without rounding.
func (s *ExactSum) AddProduct(x, y float64) {
	product := float64(x * y)
	s.Add(product)
	s.Add(math.FMA(x, y, -product))
}
