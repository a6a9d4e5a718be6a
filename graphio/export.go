package graphio

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
)

// An Export is a clustered graph, to be written for other tools. Its slices have
// an entry for each node.
type Export struct {
	// Graph gives the names, and the edges unless its Weights are nil.
	Graph *Graph
	// Labels become the attribute "cluster".
	Labels []int
	// RunnersUp and Margins, as from sdpcluster.Margins, become "runner_up" and
	// "margin". Either may be nil. A negative runner-up is left empty, as is a
	// margin that is not finite.
	RunnersUp []int
	Margins   []float64
}

// An exportedAttribute is a number that nodes may have.
type exportedAttribute struct {
	name  string
	whole bool
	text  func(node int) string // empty if the node has none
}

// attributes checks the export, and lists what it says of the nodes.
func (e Export) attributes() ([]exportedAttribute, error) {
	if e.Graph == nil {
		return nil, errors.New("the export has no Graph")
	}
	n := len(e.Graph.Names)
	if len(e.Labels) != n || e.RunnersUp != nil && len(e.RunnersUp) != n || e.Margins != nil && len(e.Margins) != n {
		return nil, fmt.Errorf("the export has %d names, but %d labels, %d runners-up and %d margins", n, len(e.Labels), len(e.RunnersUp), len(e.Margins))
	}
	if w := e.Graph.Weights; w != nil {
		if rows, cols := w.Dims(); rows != n || cols != n {
			return nil, fmt.Errorf("the export has %d names, but %d×%d weights", n, rows, cols)
		}
	}
	attributes := []exportedAttribute{{"cluster", true, func(i int) string { return strconv.Itoa(e.Labels[i]) }}}
	if e.RunnersUp != nil {
		attributes = append(attributes, exportedAttribute{"runner_up", true, func(i int) string {
			if e.RunnersUp[i] < 0 {
				return ""
			}
			return strconv.Itoa(e.RunnersUp[i])
		}})
	}
	if e.Margins != nil {
		attributes = append(attributes, exportedAttribute{"margin", false, func(i int) string {
			if math.IsNaN(e.Margins[i]) || math.IsInf(e.Margins[i], 0) {
				return ""
			}
			return strconv.FormatFloat(e.Margins[i], 'g', -1, 64)
		}})
	}
	return attributes, nil
}

// WriteCSV writes a row for each node, which ReadLabels reads back. Every name is
// quoted, and guarded as by WriteLabels.
func (e Export) WriteCSV(dst io.Writer) error {
	attributes, err := e.attributes()
	if err != nil {
		return err
	}
	out := bufio.NewWriterSize(dst, writeBufferBytes)
	out.WriteString("node")
	for _, a := range attributes {
		out.WriteString("," + a.name)
	}
	for i, name := range e.Graph.Names {
		cell := string(appendName(nil, name))
		if !strings.HasPrefix(cell, `"`) {
			cell = `"` + cell + `"`
		}
		out.WriteString("\n" + cell)
		for _, a := range attributes {
			out.WriteString("," + a.text(i))
		}
	}
	out.WriteByte('\n')
	return out.Flush()
}
