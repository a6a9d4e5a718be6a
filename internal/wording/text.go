// Package wording holds errors and notices that name options. The options stay
// data, so that the library can call them fields and the command flags.
package wording

import (
	"errors"
	"fmt"
	"slices"
)

// text is a format with its arguments, which may be options or errors that name some.
type text struct {
	format string
	args   []any
}

func (t text) in(words func(Option) string) string {
	args := slices.Clone(t.args)
	for i, arg := range args {
		switch arg := arg.(type) {
		case Option:
			args[i] = words(arg)
		case error:
			args[i] = ErrorIn(arg, words)
		}
	}
	return fmt.Errorf(t.format, args...).Error()
}

type textError struct {
	error // in the library's words
	text
}

func (e *textError) Unwrap() error { return errors.Unwrap(e.error) }

// Errorf is fmt.Errorf for an error that names an option, or wraps one error that may.
func Errorf(format string, args ...any) error {
	return &textError{fmt.Errorf(format, args...), text{format, args}}
}

type reworded struct {
	cause error
	words string
}

func (e reworded) Error() string { return e.words }
func (e reworded) Unwrap() error { return e.cause }

// ErrorIn returns the error with other words for its options.
func ErrorIn(err error, words func(Option) string) error {
	if e, ok := err.(*textError); ok {
		return reworded{e, e.in(words)}
	}
	return err
}

// NamesOption reports whether the error, or one that it wraps, names an option.
func NamesOption(err error) (named bool) {
	ErrorIn(err, func(Option) string {
		named = true
		return ""
	})
	return named
}

// A Note tells of a decision that a reader made.
type Note struct {
	// Minor says that nothing was guessed, dropped or changed.
	Minor bool

	text text
}

// Notef returns a note, whose arguments may be options.
func Notef(format string, args ...any) Note { return Note{text: text{format, args}} }

// String returns the note in the library's words.
func (n Note) String() string { return NoteIn(n, Option.String) }

// NoteIn returns the note with other words for its options.
func NoteIn(n Note, words func(Option) string) string { return n.text.in(words) }
