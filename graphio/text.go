package graphio

import (
	"bytes"
	"io"
)

// text hands out decoded text line by line. What it returns is valid until
// the next call.
type text struct {
	source *decoder
	buf    []byte
	pos    int   // where the unread part of buf starts
	line   int   // the number of the last line handed out
	done   bool  // the source has no more
	err    error // why, unless it simply ended
}

// textOf returns the lines of data, which is already decoded.
func textOf(data []byte) *text { return &text{buf: data, done: true} }

// fill reads on, and reports whether that was possible.
func (t *text) fill() bool {
	if t.done {
		return false
	}
	if t.pos > 0 {
		t.buf, t.pos = t.buf[:copy(t.buf, t.buf[t.pos:])], 0
	}
	var err error
	t.buf, err = t.source.appendChunk(t.buf)
	t.done = err != nil
	if err == errBinary {
		t.err = lineError(t.line+1+bytes.Count(t.buf, []byte{'\n'}), "%w", err)
	} else if err != io.EOF {
		t.err = err
	}
	return true
}

// next returns the next line without its end.
func (t *text) next() (line []byte, ok bool) {
	for searched := 0; ; {
		rest := t.buf[t.pos:]
		if end := bytes.IndexByte(rest[searched:], '\n'); end >= 0 {
			t.pos += searched + end + 1
			t.line++
			return rest[:searched+end], true
		}
		if searched = len(rest); searched > maxLineBytes {
			t.buf, t.pos, t.done = nil, 0, true
			t.err = tooLong(t.line+1, "line")
			return nil, false
		}
		if !t.fill() {
			if len(rest) == 0 {
				return nil, false
			}
			t.pos = len(t.buf)
			t.line++
			return rest, true
		}
	}
}

// nextWords splits the next line at white space into dst, passing over empty
// lines and those that start with one of the comment characters.
func (t *text) nextWords(dst [][]byte, comments string) (words [][]byte, ok bool) {
	for {
		line, ok := t.next()
		if !ok {
			return dst[:0], false
		}
		dst = splitWords(dst[:0], line)
		if len(dst) > 0 && bytes.IndexByte([]byte(comments), dst[0][0]) < 0 {
			return dst, true
		}
	}
}

// splitWords appends to dst the parts of line between spaces and tabs.
func splitWords(dst [][]byte, line []byte) [][]byte {
	for i := 0; i < len(line); i++ {
		if isBlank(line[i]) {
			continue
		}
		start := i
		for i < len(line) && !isBlank(line[i]) {
			i++
		}
		dst = append(dst, line[start:i])
	}
	return dst
}

func isBlank(c byte) bool { return c == ' ' || c == '\t' }

// Read implements io.Reader for the formats that are not made of lines.
func (t *text) Read(p []byte) (int, error) {
	for t.pos == len(t.buf) {
		if !t.fill() {
			return 0, io.EOF
		}
	}
	n := copy(p, t.buf[t.pos:])
	t.pos += n
	t.line += bytes.Count(p[:n], []byte{'\n'})
	return n, nil
}

// head returns the start of the text without consuming it, and whether that
// is all of it. It holds enough whole lines to tell a format and a layout.
func (t *text) head() (start []byte, whole bool) {
	const enoughBytes, enoughRows, fewestRows = 2 * chunkBytes, 200, 16
	var lines, rows, length, searched int // length covers the whole lines so far
	for {
		rest := t.buf[t.pos:]
		for ; searched < len(rest); searched++ {
			end := bytes.IndexByte(rest[searched:], '\n')
			if end < 0 {
				searched = len(rest)
				break
			}
			if searched += end; searched > length && rest[length] != '#' && rest[length] != '%' {
				rows++
			}
			lines, length = lines+1, searched+1
		}
		switch {
		case t.done:
			return rest, true
		case length >= enoughBytes && rows >= enoughRows, length >= 32*enoughBytes && rows >= fewestRows, lines > maxLeadingLines:
			return rest[:length], false
		case len(rest) > maxLineBytes && rows > 0:
			return rest[:length], false
		case len(rest) > maxLineBytes: // GML and XML need no line ends.
			return rest[:min(len(rest), length+enoughBytes)], false
		}
		t.fill()
	}
}

// errorf returns an error on the line last read.
func (t *text) errorf(format string, args ...any) error {
	return lineError(t.line, format, args...)
}
