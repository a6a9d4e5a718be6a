package main

import (
	"flag"
	"strconv"
	"strings"
)

// readingFlags are the flags of a source as they were given. A proof keeps them
// in its note, so that verify can read the file alike.
type readingFlags struct{ words []string }

// recordReading makes a set record its source's flags as it parses them. Call it
// after source.define.
func recordReading(f *flagSet) *readingFlags {
	record, own := &readingFlags{}, newFlagSet()
	new(source).define(own)
	own.set.VisitAll(func(reading *flag.Flag) {
		given := f.set.Lookup(reading.Name)
		given.Value = recordedValue{given.Value, given.Name, record}
	})
	return record
}

type recordedValue struct {
	flag.Value
	name   string
	record *readingFlags
}

func (v recordedValue) IsBoolFlag() bool {
	toggle, ok := v.Value.(interface{ IsBoolFlag() bool })
	return ok && toggle.IsBoolFlag()
}

// String lets package flag ask a zero value for its default.
func (v recordedValue) String() string { return "" }

func (v recordedValue) Set(value string) error {
	words := []string{"-" + v.name, value}
	if v.IsBoolFlag() {
		words = []string{strings.TrimSuffix("-"+v.name+"="+value, "=true")}
	}
	v.record.words = append(v.record.words, words...)
	return v.Value.Set(value)
}

// note returns the flags as one line, such as -points -drop "petal width".
func (r *readingFlags) note() string {
	words := make([]string, len(r.words))
	for at, word := range r.words {
		if words[at] = strconv.Quote(word); words[at] == `"`+word+`"` && word != "" && !strings.Contains(word, " ") {
			words[at] = word
		}
	}
	return strings.Join(words, " ")
}

// noteWords undoes note.
func noteWords(note string) (words []string) {
	for note != "" {
		word, rest, _ := strings.Cut(note, " ")
		if quoted, err := strconv.QuotedPrefix(note); err == nil && note[0] == '"' {
			word, _ = strconv.Unquote(quoted)
			rest = strings.TrimPrefix(note[len(quoted):], " ")
		}
		words, note = append(words, word), rest
	}
	return words
}
