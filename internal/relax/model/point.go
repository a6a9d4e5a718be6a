package model

// A Point holds the positive entries of a symmetric P.
type Point struct {
	// Own is the diagonal.
	Own []float64
	// Row i has the others from Start[i] to Start[i+1], in any order.
	Start  []int
	Cols   []int32
	Values []float64
}

// Len returns the order of P.
func (p *Point) Len() int { return len(p.Own) }

// Row returns the positive entries of row i, off the diagonal.
func (p *Point) Row(i int) (cols []int32, values []float64) {
	return p.Cols[p.Start[i]:p.Start[i+1]], p.Values[p.Start[i]:p.Start[i+1]]
}

// Merged calls add with the terms of the lower triangle of P, once node i has become
// to[i], or is gone if that is negative. A node stands for the mean of its members,
// in which node i has the given share.
func (p *Point) Merged(to []int32, share []float64, add func(a, b int32, term float64)) {
	for i, a := range to {
		if a < 0 {
			continue
		}
		add(a, a, p.Own[i]*share[i]*share[i])
		cols, values := p.Row(i)
		for e, j := range cols {
			if b := to[j]; b >= 0 && b <= a {
				add(a, b, values[e]*share[i]*share[j])
			}
		}
	}
}

// An Iterate is a copy of a solver's state, from which one of either kind can go on.
type Iterate struct {
	*Multipliers
	Mass []float64
	// P is nil for multipliers from a saved proof.
	P *Point
	// Penalty is the ρ of the kind of solver that gives such multipliers, or 0 for its default.
	Penalty float64
}

// Bytes returns the memory that it holds.
func (it *Iterate) Bytes() int64 {
	if it.P == nil {
		return it.Multipliers.Bytes()
	}
	return it.Multipliers.Bytes() + 24*int64(it.P.Len()) + 12*int64(len(it.P.Cols))
}

// Shares returns each node's share in the mass of the node that it becomes.
func (it *Iterate) Shares(to []int32, mass []float64) []float64 {
	shares := make([]float64, len(to))
	for i, a := range to {
		if a >= 0 {
			shares[i] = it.Mass[i] / mass[a]
		}
	}
	return shares
}
