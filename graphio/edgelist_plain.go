package graphio

import (
	"encoding/binary"
	"math/bits"
)

// readPlainLines is the fast path for the form that large files have: two
// numbered nodes and perhaps a weight, with one separator between them. It
// reads the lines in the buffer up to the first of any other form, and does
// exactly what readRow would.
func (r *edgeReader) readPlainLines() error {
	const longestPair = 2 * (8 + 1)
	text, separator := r.text, r.separator
	buf := text.buf
	for len(buf)-text.pos >= longestPair {
		pair := (*[longestPair]byte)(buf[text.pos:])
		from, fromDigits := leadingNumber(pair[:])
		to, toDigits := leadingNumber(pair[fromDigits+1:])
		if fromDigits == 0 || toDigits == 0 || pair[fromDigits] != separator {
			return nil
		}
		end, weight := text.pos+fromDigits+1+toDigits, 1.0
		if buf[end] != '\n' {
			if buf[end] != separator || r.weight < 0 {
				return nil
			}
			var length int
			if weight, length = r.plainWeight(buf[end+1:]); length == 0 {
				return nil
			}
			end += 1 + length
		} else if r.weight >= 0 {
			r.unweighted.addLine(text.line + 1)
		}
		text.pos = end + 1
		text.line++
		if err := r.arcs.add(r.nodes.numberIndex(from), r.nodes.numberIndex(to), weight); err != nil {
			return err
		}
	}
	return nil
}

// leadingNumber reads up to 8 digits from the first 8 bytes of text, all at
// once. It finds none if a zero pads them, since 01 is another node than 1.
func leadingNumber(text []byte) (number uint64, digits int) {
	word := binary.LittleEndian.Uint64(text) ^ 0x3030303030303030
	// A byte is now its digit's value, if it is a digit. Adding 0x76 sets the top bit of any other.
	digits = bits.TrailingZeros64(((word+0x7676767676767676)|word)&0x8080808080808080) / 8
	if byte(word) == 0 && digits > 1 {
		return 0, 0
	}
	word <<= (64 - 8*digits) & 63
	word = word * (10<<8 + 1) >> 8 & 0x00ff00ff00ff00ff
	word = word * (100<<16 + 1) >> 16 & 0x0000ffff0000ffff
	return word * (10000<<32 + 1) >> 32, digits
}

// plainWeight reads a number that ends its line. Its length is 0 if there is none.
func (r *edgeReader) plainWeight(rest []byte) (weight float64, length int) {
	for length < len(rest) && rest[length] != '\n' && rest[length] != r.separator {
		length++
	}
	if length == len(rest) || rest[length] != '\n' {
		return 0, 0
	}
	if whole, ok := parseCount(rest[:length]); ok {
		return float64(whole), length
	}
	if weight, ok := parsePlain(rest[:length], r.numbers.decimal); ok {
		return weight, length
	}
	return 0, 0
}
