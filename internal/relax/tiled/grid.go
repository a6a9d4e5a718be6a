// Package tiled lays out some square tiles of a lower triangle in one vector of slots.
package tiled

import (
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/compute/hugepage"
	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
)

// Side is that of a tile.
const Side = 8

// A Grid says which tiles have slots. The tiles of a strip of rows lie side by side,
// so that each row's slots are one vector, which ends with the tile on the diagonal.
// Tiles are only ever added.
type Grid struct {
	Strips []Strip
	// Size is the number of slots.
	Size int
	// places has each tile's first place within a row, or absent, or wanted.
	places []int32
	rows   []row
}

const (
	absent = -1
	wanted = -2
)

type row struct{ first, diagonal, tiles int32 }

// A Strip is the rows From to To-1.
type Strip struct {
	From, To int
	// First is the first slot, and Width the slots in a row.
	First, Width int
	// Cols has the tiles' columns over Side, rising.
	Cols []int32
}

// Tile returns the number of a tile, given its row and column over Side.
func Tile(row, col int) int { return row*(row+1)/2 + col }

// NewGrid returns a grid for n rows, in which the tiles on the diagonal are wanted.
func NewGrid(n int) *Grid {
	strips := (n + Side - 1) / Side
	g := &Grid{Strips: make([]Strip, strips), places: slices.Repeat([]int32{absent}, Tile(strips, 0)), rows: make([]row, n)}
	for s := range strips {
		g.Strips[s], g.places[Tile(s, s)] = Strip{From: s * Side, To: min((s+1)*Side, n)}, wanted
	}
	return g
}

// Lacks reports whether a tile is neither there nor wanted.
func (g *Grid) Lacks(tile int) bool { return g.places[tile] == absent }

// Want asks for a slot for the entry, which the next call of Grow gives it.
func (g *Grid) Want(i, j int32) {
	if place := &g.places[Tile(int(max(i, j)/Side), int(min(i, j)/Side))]; *place == absent {
		*place = wanted
	}
}

// Slot returns that of an entry with i ≥ j.
func (g *Grid) Slot(i, j int32) int32 {
	r := &g.rows[i]
	return r.first + g.places[r.tiles+j>>3] + j&(Side-1)
}

// Row returns the slots of row i: the first, and the diagonal's, which is the last.
func (g *Grid) Row(i int) (first, diagonal int) { return int(g.rows[i].first), int(g.rows[i].diagonal) }

// Needed returns the number of slots after the next call of Grow.
func (g *Grid) Needed() (slots int64) {
	for _, place := range g.places {
		if place != absent {
			slots += Side * Side
		}
	}
	return slots
}

// Grow adds the wanted tiles. It moves the slots of old to dst, and returns that.
func (g *Grid) Grow(dst, old []float64) []float64 {
	g.Size = int(g.Needed())
	dst = g.Fit(dst)
	first := 0
	for at := range g.Strips {
		s, places := &g.Strips[at], g.places[Tile(at, 0):][:at+1]
		before := *s
		s.First, s.Cols = first, s.Cols[:0]
		for col, place := range places {
			if place != absent {
				s.Cols = append(s.Cols, int32(col))
			}
		}
		s.Width = Side * len(s.Cols)
		clear(dst[first:][:Side*s.Width])
		for t, col := range s.Cols {
			for r := 0; r < Side && places[col] >= 0; r++ {
				*(*[Side]float64)(dst[first+r*s.Width+Side*t:]) = [Side]float64(old[before.First+r*before.Width+int(places[col]):])
			}
			places[col] = int32(Side * t)
		}
		for i := s.From; i < s.To; i++ {
			start := first + i%Side*s.Width
			g.rows[i] = row{int32(start), int32(start + s.Width - Side + i%Side), int32(Tile(at, 0))}
		}
		first += Side * s.Width
	}
	return dst
}

// Fit returns a vector of slots, whatever it holds. It is x if that has room.
func (g *Grid) Fit(x []float64) []float64 {
	if cap(x) < g.Size {
		x = hugepage.Make[float64](min(2*g.Size, Side*Side*len(g.places)))
	}
	return x[:g.Size]
}

// Gather writes to dst the part of a vector, padded to whole tiles, that lies over the strip.
func (s *Strip) Gather(dst, vector []float64) []float64 {
	for t, col := range s.Cols {
		to, from := (*[Side]float64)(dst[Side*t:]), [Side]float64(vector[Side*col:])
		*to = from
	}
	return dst[:s.Width]
}

// Scatter adds such a part back to a vector.
func (s *Strip) Scatter(vector, part []float64) {
	s.Runs(func(place, from, length int) { kernel.Axpy(vector[from:], 1, part[place:][:length]) })
}

// Runs calls visit with each stretch of neighbouring tiles: its place in a row, its first column and its length.
func (s *Strip) Runs(visit func(place, from, length int)) {
	for first := 0; first < len(s.Cols); {
		end := first + 1
		for end < len(s.Cols) && s.Cols[end] == s.Cols[end-1]+1 {
			end++
		}
		visit(Side*first, Side*int(s.Cols[first]), Side*(end-first))
		first = end
	}
}
