package main

import (
	"flag"
	"strconv"
	"strings"
)

// recordedFlags are some flags as they were given.
type recordedFlags struct{ words []string }

// record makes a set record the named flags as it parses them.
func record(f *flagSet, names []string) *recordedFlags {
	r := &recordedFlags{}
	for _, name := range names {
		given := f.set.Lookup(name)
		given.Value = recordedValue{given.Value, name, r}
	}
	return r
}

// recordReading records a source's flags. A proof keeps them in its note, so that
// verify can read the file alike. Call it after source.define.
func recordReading(f *flagSet) *recordedFlags {
	var names []string
	own := newFlagSet()
	new(source).define(own)
	own.set.VisitAll(func(reading *flag.Flag) { names = append(names, reading.Name) })
	return record(f, names)
}

type recordedValue struct {
	flag.Value
	name   string
	record *recordedFlags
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
func (r *recordedFlags) note() string {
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
