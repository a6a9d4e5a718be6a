package text

import (
	"bytes"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Trim removes white space, the no-break and zero-width kinds too.
func Trim(cell []byte) []byte {
	if !IsPadded(cell) {
		return cell
	}
	return bytes.TrimFunc(cell, isSpace)
}

// IsPadded reports whether Trim would change the cell.
func IsPadded(cell []byte) bool {
	isGraphicASCII := func(c byte) bool { return c > ' ' && c < utf8.RuneSelf }
	if len(cell) == 0 || isGraphicASCII(cell[0]) && isGraphicASCII(cell[len(cell)-1]) {
		return false
	}
	first, _ := utf8.DecodeRune(cell)
	last, _ := utf8.DecodeLastRune(cell)
	return isSpace(first) || isSpace(last)
}

func isSpace(r rune) bool { return r == '\u200b' || unicode.IsSpace(r) }

// Clean treats a value as the decoder treats a file. An entity can bring in
// characters that the decoder drops, and a name with one would not read back.
func Clean(value string) []byte {
	if strings.ContainsAny(value, "\x00\r\ufeff") {
		value = textCleaner.Replace(value)
	}
	return Trim([]byte(value))
}

var textCleaner = strings.NewReplacer("\r\n", "\n", "\r", "\n", "\ufeff", "", "\x00", "\ufffd")

// Narrowed turns the full-width forms of East Asian keyboards into ASCII.
func Narrowed(r rune) rune {
	if r >= '！' && r <= '～' {
		return r - '！' + '!'
	}
	return r
}

// IsBlank reports whether c is a space or a tab.
func IsBlank(c byte) bool { return c == ' ' || c == '\t' }
