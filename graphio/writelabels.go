package graphio

import (
	"bufio"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/sdpcluster/sdpcluster/graphio/internal/message"
	"github.com/sdpcluster/sdpcluster/graphio/internal/numeral"
)

const labelsHeader = "node,cluster\n"

// WriteLabels writes CSV with the header "node,cluster" and a row for each node.
//
// A name that a spreadsheet would run as a formula gets an apostrophe in
// front, which ReadLabels takes off again.
func WriteLabels(dst io.Writer, names []string, labels []int) error {
	if len(names) != len(labels) {
		return fmt.Errorf("found %s for %s", message.Counted(len(labels), "label"), message.Counted(len(names), "name"))
	}
	out := bufio.NewWriterSize(dst, writeBufferBytes)
	out.WriteString(labelsHeader)
	for i, name := range names {
		out.Write(appendLabel(out.AvailableBuffer(), name, labels[i]))
	}
	return out.Flush()
}

func appendLabel(line []byte, name string, label int) []byte {
	return append(strconv.AppendInt(append(appendName(line, name), ','), int64(label), 10), '\n')
}

// appendName quotes whatever any reader might take for a separator or a comment.
func appendName(line []byte, name string) []byte {
	if needsGuard(name) {
		name = "'" + name
	}
	if name != "" && !strings.ContainsAny(name, "\",;|\t\r\n") && strings.IndexByte("'#%/`{ ", name[0]) < 0 {
		return append(line, name...)
	}
	return append(append(append(line, '"'), strings.ReplaceAll(name, `"`, `""`)...), '"')
}

// needsGuard reports whether the name starts like a formula. Apostrophes before
// that start do not count, so that no guarded name equals another name.
func needsGuard(name string) bool {
	name = strings.TrimLeft(name, "'")
	if name == "" || strings.IndexByte("=+-@\t\r", name[0]) < 0 {
		return false
	}
	_, isPlainNumber := numeral.ParsePlain([]byte(name), numeral.Point)
	return !isPlainNumber
}
