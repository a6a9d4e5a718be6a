package kernel

// PanelWidth is the row length of the matrices that Sweep works on.
const PanelWidth = 32

// A Rotation takes (x, y) to (C·x + S·y, C·y − S·x).
type Rotation struct{ C, S float64 }

// Rotate applies r to each pair (x[i], y[i]), over x.
func Rotate(x, y []float64, r Rotation) {
	need(len(y) >= len(x))
	active.rotate(x, y, r.C, r.S)
}

func rotateGo(x, y []float64, c, s float64) {
	y = y[:len(x)]
	for i, u := range x {
		v := y[i]
		x[i], y[i] = c*u+s*v, c*v-s*u
	}
}

// Sweep applies rotations[i] to rows i and i+1 of the panel, for rising i.
func Sweep(panel []float64, rotations []Rotation) {
	need(len(panel)/PanelWidth > len(rotations))
	active.sweep(panel, rotations)
}

// sweepGo takes four columns at a time, carrying in registers the row that
// neighbouring rotations share.
func sweepGo(panel []float64, rotations []Rotation) {
	for left := 0; left < PanelWidth; left += 4 {
		row := (*[4]float64)(panel[left:])
		x0, x1, x2, x3 := row[0], row[1], row[2], row[3]
		at := left
		for _, r := range rotations {
			at += PanelWidth
			next := (*[4]float64)(panel[at : at+4 : at+4])
			row[0], x0 = r.C*x0+r.S*next[0], r.C*next[0]-r.S*x0
			row[1], x1 = r.C*x1+r.S*next[1], r.C*next[1]-r.S*x1
			row[2], x2 = r.C*x2+r.S*next[2], r.C*next[2]-r.S*x2
			row[3], x3 = r.C*x3+r.S*next[3], r.C*next[3]-r.S*x3
			row = next
		}
		row[0], row[1], row[2], row[3] = x0, x1, x2, x3
	}
}
