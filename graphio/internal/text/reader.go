package text

import (
	"bufio"
	"bytes"
	"io"

	"github.com/sdpcluster/sdpcluster/graphio/internal/message"
	"github.com/sdpcluster/sdpcluster/internal/bytesize"
	"github.com/sdpcluster/sdpcluster/internal/wording"
)

// Limits that no real file comes near. docs/formats.md states them.
const (
	MaxLineBytes    = 64 << 20
	MaxLeadingLines = 100_000 // of comments or nothing, above the data
)

// Reader hands out decoded text line by line. What it returns is valid until
// the next call.
type Reader struct {
	// Longest is the limit on the bytes of a line or a token.
	Longest int
	// Cramped says that the limit on memory has cut a head short.
	Cramped bool

	source *decoder
	buf    []byte
	pos    int   // where the unread part of buf starts
	line   int   // the number of the last line handed out
	done   bool  // the source has no more
	err    error // why, unless it simply ended
}

// NewReader returns the lines of r, in whichever encoding it has.
// A line must fit in the memory with a slice for each of its cells.
func NewReader(r *bufio.Reader, memory int64) *Reader {
	const memoryPerByte, alwaysAllowed = 32, 256 << 10
	return &Reader{Longest: int(min(max(memory/memoryPerByte, alwaysAllowed), MaxLineBytes)), source: newDecoder(r)}
}

// Of returns the lines of data, which is already decoded.
func Of(data []byte) *Reader { return &Reader{Longest: MaxLineBytes, buf: data, done: true} }

// fill reads on, and reports whether that was possible.
func (t *Reader) fill() bool {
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
		t.err = message.LineError(t.line+1+bytes.Count(t.buf, []byte{'\n'}), "%w", err)
	} else if err != io.EOF {
		t.err = err
	}
	return true
}

// Next returns the next line without its end.
func (t *Reader) Next() (line []byte, ok bool) {
	for searched := 0; ; {
		rest := t.buf[t.pos:]
		if end := bytes.IndexByte(rest[searched:], '\n'); end >= 0 {
			t.pos += searched + end + 1
			t.line++
			return rest[:searched+end], true
		}
		if searched = len(rest); searched > t.Longest {
			t.buf, t.pos, t.done = nil, 0, true
			t.err = t.TooLong(t.line+1, "line")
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

// NextWords splits the next line at white space into dst, passing over empty
// lines and those that start with one of the comment characters.
func (t *Reader) NextWords(dst [][]byte, comments string) (words [][]byte, ok bool) {
	for {
		line, ok := t.Next()
		if !ok {
			return dst[:0], false
		}
		dst = SplitWords(dst[:0], line)
		if len(dst) > 0 && bytes.IndexByte([]byte(comments), dst[0][0]) < 0 {
			return dst, true
		}
	}
}

// SplitWords appends to dst the parts of line between spaces and tabs.
func SplitWords(dst [][]byte, line []byte) [][]byte {
	for i := 0; i < len(line); i++ {
		if IsBlank(line[i]) {
			continue
		}
		start := i
		for i < len(line) && !IsBlank(line[i]) {
			i++
		}
		dst = append(dst, line[start:i])
	}
	return dst
}

// Read implements io.Reader for the formats that are not made of lines.
func (t *Reader) Read(p []byte) (int, error) {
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

// Head returns the start of the text without consuming it, and whether that
// is all of it. It holds enough whole lines to tell a format and a layout.
func (t *Reader) Head() (start []byte, whole bool) {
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
		t.Cramped = !t.done && len(rest) > t.Longest && t.Longest < MaxLineBytes
		switch {
		case t.done:
			return rest, true
		case length >= enoughBytes && rows >= enoughRows, length >= 32*enoughBytes && rows >= fewestRows, lines > MaxLeadingLines:
			return rest[:length], false
		case len(rest) > t.Longest && rows > 0:
			return rest[:length], false
		case len(rest) > t.Longest: // GML and XML need no line ends.
			return rest[:min(len(rest), length+enoughBytes)], false
		}
		t.fill()
	}
}

// Errorf returns an error on the line last read.
func (t *Reader) Errorf(format string, args ...any) error {
	return message.LineError(t.line, format, args...)
}

// Line returns the number of the last line handed out.
func (t *Reader) Line() int { return t.line }

// Err returns the error that ended the text early, if one did.
func (t *Reader) Err() error { return t.err }

// LegacyWord returns the first word that was read as Windows-1252, or "".
func (t *Reader) LegacyWord() string { return t.source.legacyWord }

// Buffered returns the unread text that is at hand, which may end inside a
// line. With SkipLine it lets a parser find the ends of lines itself.
func (t *Reader) Buffered() []byte { return t.buf[t.pos:] }

// SkipLine consumes the first line of Buffered, given its length with its end.
func (t *Reader) SkipLine(length int) {
	t.pos += length
	t.line++
}

// TooLong returns the error for a line or a token past Longest.
func (t *Reader) TooLong(line int, what string) error {
	if t.Longest < MaxLineBytes {
		return message.LineError(line, "the %s is longer than the %s that the limit on memory allows (%v)", what, bytesize.Format(float64(t.Longest)), wording.MaxMemory)
	}
	return message.LineError(line, "the %s is longer than the limit of %s", what, bytesize.Format(MaxLineBytes))
}
