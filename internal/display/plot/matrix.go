package plot

import (
	"fmt"
	"strconv"

	"github.com/sdpcluster/sdpcluster/linalg"
)

const (
	matrixSide = 720 // pixels
	detailSide = 360
	// namedNodes is the most nodes whose names fit beside their rows.
	namedNodes = 60
	// smallBlock is the side, in pixels, under which an outline would hide its block.
	smallBlock = 5
)

// Matrix draws the weight matrix with its nodes ordered by cluster, unassigned
// ones last, and each cluster's block outlined. Where there are more nodes than
// pixels, a cell shows a mean weight; where blocks become too small to see, a
// second panel enlarges some. labels and names, which may be nil, have an entry
// for each node; a negative label means unassigned.
func Matrix(w linalg.Matrix, labels []int, names []string, title string) *Figure {
	order, blocks := orderByLabel(labels)
	n := len(order)
	rowNames, nameWidth := orderedNames(names, order)
	left := margin + nameWidth
	whole := window{box{left, 72, left + matrixSide, 72 + matrixSide}, 0, n}
	detail, enlarged := detailWindow(whole, blocks)

	width := whole.right + 76
	if enlarged > 0 {
		width = detail.right + 76
	}
	f := newFigure(int(width), int(whole.bottom)+72, title)
	f.add(text{at: point{margin, 50}, body: describeBlocks(n, blocks), size: labelSize})
	if n == 0 {
		return f
	}
	f.addWindow(whole, w, order, blocks)
	for row, name := range rowNames {
		y := (whole.blockBox(row, row+1)).centre().y
		f.add(text{at: point{left - 6, y}, body: name, size: nameSize, anchor: end})
	}
	if enlarged > 0 {
		f.addWindow(detail, w, order, blocks)
		mark := whole.blockBox(detail.from, detail.to)
		mark = box{mark.left - 2, mark.top - 2, mark.right + 2, mark.bottom + 2}
		f.add(mark.outline(2, palette[2]))
		f.add(detail.outline(2, palette[2]))
		caption := fmt.Sprintf("Green square enlarged: %s, %s", Counted(enlarged, "cluster"), Counted(detail.to-detail.from, "node"))
		f.add(text{at: point{detail.left, 50}, body: caption, size: labelSize})
	}
	return f
}

const nameSize = 11

// orderedNames returns the names to print beside the rows, and the room they take.
func orderedNames(names []string, order []int) (rowNames []string, width float64) {
	if len(names) != len(order) || len(order) > namedNodes {
		return nil, 0
	}
	for _, i := range order {
		name := fit(names[i], nameSize, 140)
		rowNames, width = append(rowNames, name), max(width, textWidth(name, nameSize))
	}
	return rowNames, float64(int(1.1 * width)) // an SVG viewer's font may be wider
}

func describeBlocks(n int, blocks []block) string {
	assigned := 0
	if len(blocks) > 0 {
		assigned = blocks[len(blocks)-1].to
	}
	description := fmt.Sprintf("%s in %s", Counted(assigned, "node"), Counted(len(blocks), "cluster"))
	if assigned < n {
		description += fmt.Sprintf(", then %s unassigned", count(n-assigned))
	}
	return description
}

// A window shows the places [from, to) of the ordered matrix in a square box.
type window struct {
	box
	from, to int
}

// blockBox returns where the diagonal block of the places [from, to) is drawn.
func (v window) blockBox(from, to int) box {
	scale := v.width() / float64(v.to-v.from)
	first, last := float64(from-v.from)*scale, float64(to-v.from)*scale
	return box{v.left + first, v.top + first, v.left + last, v.top + last}
}

// detailWindow returns a window on the first run of blocks too small to
// outline, and their number, which is 0 if all can be seen.
func detailWindow(whole window, blocks []block) (detail window, enlarged int) {
	const most = 8
	left := whole.right + 84
	detail.box = box{left, whole.top, left + detailSide, whole.top + detailSide}
	for _, b := range blocks {
		small := whole.blockBox(b.from, b.to).width() < smallBlock
		if enlarged == most || enlarged > 0 && !small {
			break
		}
		if small {
			if enlarged++; enlarged == 1 {
				detail.from = b.from
			}
			detail.to = b.to
		}
	}
	if detail.to-detail.from < 2 { // a lone node has nothing to show
		enlarged = 0
	}
	return detail, enlarged
}

// addWindow draws the weights, the blocks' outlines and numbers, and a colour bar.
func (f *Figure) addWindow(v window, w linalg.Matrix, order []int, blocks []block) {
	cells := averageCells(w, order[v.from:v.to], int(v.width()))
	shading := newShading(cells)
	f.add(mosaic{v.box, cells.image(shading)})
	f.add(v.outline(1, grey))
	free := 0.0
	for _, b := range blocks {
		at := v.blockBox(b.from, b.to)
		if b.from < v.from || b.to > v.to || at.width() < smallBlock {
			continue
		}
		pen := 1.0
		if at.width() >= 30 {
			pen = 2
		}
		f.add(at.outline(pen, orange))
		if y := at.centre().y; y > free {
			f.add(text{at: point{v.right + 8, y}, body: "#" + strconv.Itoa(b.label), size: smallSize})
			free = y + smallSize + 3
		}
	}
	caption := "weight"
	if cells.side < v.to-v.from {
		caption = fmt.Sprintf("mean weight, %s nodes to a cell's side", number(float64(v.to-v.from)/float64(cells.side), 2))
	}
	f.addColorBar(box{v.left, v.bottom + 32, v.left + 280, v.bottom + 44}, shading.low, shading.high, shading.color, caption)
}
