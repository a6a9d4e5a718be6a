package text

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"unicode/utf16"
	"unicode/utf8"
)

const chunkBytes = 64 << 10

var errBinary = errors.New("found a zero byte: the file is neither text nor a NumPy array")

// decoder turns UTF-8, UTF-16, UTF-32 or Windows-1252 with any line ends into
// UTF-8 whose lines end in LF.
type decoder struct {
	r     io.Reader
	unit  int // bytes in a code unit: 1, 2 or 4
	order binary.ByteOrder

	pending []byte // the start of a character that the last chunk cut
	afterCR bool

	legacyWord string // the first word read as Windows-1252
}

func newDecoder(r *bufio.Reader) *decoder {
	d := &decoder{r: r, unit: 1, order: binary.LittleEndian, pending: make([]byte, 0, chunkBytes)}
	start, _ := r.Peek(4) // An error comes again with the next read.
	has := func(mark string) bool { return bytes.HasPrefix(start, []byte(mark)) }
	unmarked := func(zero int) bool {
		return len(start) == 4 && start[zero] == 0 && start[zero+2] == 0 && start[1-zero] != 0 && start[3-zero] != 0
	}
	switch {
	case has("\xff\xfe\x00\x00"):
		d.unit = 4
	case has("\x00\x00\xfe\xff"):
		d.unit, d.order = 4, binary.BigEndian
	case has("\xff\xfe"), unmarked(1):
		d.unit = 2
	case has("\xfe\xff"), unmarked(0):
		d.unit, d.order = 2, binary.BigEndian
	}
	return d
}

// appendChunk appends the next part of the text to dst. With the last part it
// returns io.EOF.
func (d *decoder) appendChunk(dst []byte) ([]byte, error) {
	chunk, start := d.pending, len(dst)
	var err error
	for len(chunk) < chunkBytes && err == nil {
		var n int
		n, err = d.r.Read(chunk[len(chunk):chunkBytes])
		chunk = chunk[:len(chunk)+n]
	}
	var rest []byte
	if d.unit == 1 {
		dst, rest = d.appendBytes(dst, chunk, err != nil)
	} else {
		dst, rest = d.appendUnits(dst, chunk)
	}
	d.pending = d.pending[:copy(chunk, rest)]
	if err == io.EOF && len(rest) > 0 {
		err = errors.New("the file ends in the middle of a character")
	}
	dst = dst[:start+len(d.tidy(dst[start:]))]
	if zero := bytes.IndexByte(dst[start:], 0); zero >= 0 {
		return dst[:start+zero], errBinary
	}
	if err == io.EOF && len(dst) > start {
		dst = bytes.TrimSuffix(dst, []byte{0x1a}) // DOS's end-of-file mark
	}
	return dst, err
}

// appendBytes copies UTF-8, and reads each byte that is not as Windows-1252.
func (d *decoder) appendBytes(dst, chunk []byte, last bool) (text, rest []byte) {
	for i := len(chunk) - 1; !last && i >= len(chunk)-utf8.UTFMax; i-- {
		if utf8.RuneStart(chunk[i]) {
			if !utf8.FullRune(chunk[i:]) {
				chunk, rest = chunk[:i], chunk[i:]
			}
			break
		}
	}
	if utf8.Valid(chunk) {
		return append(dst, chunk...), rest
	}
	first := -1
	for len(chunk) > 0 {
		r, size := utf8.DecodeRune(chunk)
		if r == utf8.RuneError && size == 1 {
			if r = rune(chunk[0]); r < 0xa0 {
				r = windows1252[r-0x80]
			}
			if first < 0 {
				first = len(dst)
			}
		}
		dst, chunk = utf8.AppendRune(dst, r), chunk[size:]
	}
	if d.legacyWord == "" {
		d.legacyWord = wordAround(dst, first)
	}
	return dst, rest
}

// windows1252 holds the characters 0x80 to 0x9f; the higher ones are Latin-1's.
var windows1252 = []rune("€\u0081‚ƒ„…†‡ˆ‰Š‹Œ\u008dŽ\u008f\u0090‘’“”•–—˜™š›œ\u009džŸ")

func wordAround(text []byte, at int) string {
	const breaks = " \t\r\n,;|\"<>"
	word := text[bytes.LastIndexAny(text[:at], breaks)+1:]
	if end := bytes.IndexAny(word, breaks); end >= 0 {
		word = word[:end]
	}
	return string(word)
}

// appendUnits converts UTF-16 or UTF-32.
func (d *decoder) appendUnits(dst, chunk []byte) (text, rest []byte) {
	for len(chunk) >= d.unit {
		r, size := rune(d.order.Uint16(chunk)), d.unit
		if d.unit == 4 {
			r = rune(d.order.Uint32(chunk))
		} else if utf16.IsSurrogate(r) {
			if len(chunk) < 4 {
				break
			}
			if r = utf16.DecodeRune(r, rune(d.order.Uint16(chunk[2:]))); r != utf8.RuneError {
				size = 4
			}
		}
		dst, chunk = utf8.AppendRune(dst, r), chunk[size:]
	}
	return dst, chunk
}

// tidy works in place. It turns CR and CRLF into LF, and removes byte-order
// marks, which joined files also have past their start.
func (d *decoder) tidy(text []byte) []byte {
	if mark := []byte("\ufeff"); bytes.Contains(text, mark) {
		text = text[:copy(text, bytes.ReplaceAll(text, mark, nil))]
	}
	if len(text) == 0 {
		return text
	}
	tidied, rest := text[:0], text
	if d.afterCR {
		rest = bytes.TrimPrefix(rest, []byte{'\n'})
	}
	for d.afterCR = text[len(text)-1] == '\r'; ; {
		cr := bytes.IndexByte(rest, '\r')
		if cr < 0 {
			return append(tidied, rest...)
		}
		tidied = append(append(tidied, rest[:cr]...), '\n')
		if rest = rest[cr+1:]; len(rest) > 0 && rest[0] == '\n' {
			rest = rest[1:]
		}
	}
}
