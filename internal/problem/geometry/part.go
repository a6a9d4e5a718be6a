package geometry

import "github.com/sdpcluster/sdpcluster/linalg"

// Part returns a copy of some of the points, with their masses.
func (it Items) Part(rows []int32) Items {
	_, dims := it.Points.Dims()
	part := Items{Points: linalg.NewDense(len(rows), dims, nil)}
	for at, row := range rows {
		if copy(part.Points.Row(at), it.Points.Row(int(row))); it.Masses != nil {
			part.Masses = append(part.Masses, it.Masses[row])
		}
	}
	return part
}
