package jsonscan

import (
	"strings"

	"github.com/sdpcluster/sdpcluster/graphio/internal/text"
)

// Kind is a kind of value.
type Kind byte

// The kinds of value.
const (
	Null Kind = iota
	Word      // a number, true or false
	String
	Array
	Object
)

// Value is a value with all that it holds. The zero Value is null.
type Value struct {
	Kind  Kind
	Line  int
	Key   string // under which an object holds it
	Text  string // of a word or a string
	Items []Value
}

// IsScalar reports whether the value is neither an array nor an object.
func (v Value) IsScalar() bool { return v.Kind < Array }

// Get returns what an object holds under the first of the keys that it has:
// as that is written, or else in any case.
func (v Value) Get(keys ...string) Value {
	for _, key := range keys {
		var folded Value
		for _, item := range v.Items {
			if item.Kind != Null && item.Key == key {
				return item
			} else if folded.Kind == Null && strings.EqualFold(item.Key, key) {
				folded = item
			}
		}
		if folded.Kind != Null {
			return folded
		}
	}
	return Value{}
}

// Name returns a scalar's text. An array is named as Python prints the tuple
// that it once was, and an object has no name.
func (v Value) Name() string {
	if v.Kind != Array {
		return string(text.Clean(v.Text))
	}
	names := make([]string, len(v.Items))
	for i, item := range v.Items {
		names[i] = item.Name()
	}
	return "(" + strings.Join(names, ", ") + ")"
}

// Value reads the next value.
func (s *Scanner) Value() (Value, error) {
	s.held = 0
	return s.value()
}

func (s *Scanner) value() (v Value, err error) {
	const bytesPerValue = 200 // with the room that its list grows into
	add := func(key string) error {
		item, err := s.value()
		if err != nil {
			return err
		}
		item.Key, s.held = key, s.held+float64(bytesPerValue+len(key)+len(item.Text))
		v.Items = append(v.Items, item)
		return s.in.CheckMemory(s.held, func() string { return "the JSON" })
	}
	first := s.Peek()
	v.Line = s.line
	switch {
	case first == '{':
		v.Kind = Object
		err = s.Object(add)
	case first == '[':
		v.Kind = Array
		err = s.Array(func() error { return add("") })
	case s.take('"'):
		v.Kind = String
		v.Text, err = s.readString()
	default:
		if v.Text, err = s.readWord(); v.Text == "null" {
			v.Text = ""
		} else {
			v.Kind = Word
		}
	}
	return v, err
}

// Skip reads past the next value.
func (s *Scanner) Skip() error {
	switch s.Peek() {
	case '{':
		return s.Object(func(string) error { return s.Skip() })
	case '[':
		return s.Array(s.Skip)
	}
	_, err := s.Value()
	return err
}
