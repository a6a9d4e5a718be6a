package main

import (
	"encoding"
	"errors"
	"flag"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sdpcluster/sdpcluster/internal/bytesize"
)

// flagSet parses flags wherever they stand among the other arguments, and
// lists them in the order and the groups in which they were defined.
type flagSet struct {
	set     *flag.FlagSet
	listing strings.Builder
	given   []string

	// memory is that of -max-memory, if the command has the flag. Its default is 8 GiB if that is 0.
	memory        *memoryBudget
	defaultMemory int64
}

func newFlagSet() *flagSet {
	f := &flagSet{set: flag.NewFlagSet("", flag.ContinueOnError)}
	f.set.SetOutput(io.Discard)
	return f
}

// group starts a new heading in the help.
func (f *flagSet) group(heading string) { fmt.Fprintf(&f.listing, "\n%s:\n", heading) }

// add defines a flag with a value. Its synopsis is its name and a word for the value.
func (f *flagSet) add(synopsis, help string, set func(string) error) {
	name, _, _ := strings.Cut(synopsis, " ")
	f.set.Func(name, help, set)
	f.list(synopsis, help)
}

// toggle defines a flag without a value.
func (f *flagSet) toggle(name, help string, dst *bool) {
	f.set.BoolVar(dst, name, false, help)
	f.list(name, help)
}

func (f *flagSet) list(synopsis, help string) {
	const column = 22
	help = strings.ReplaceAll(help, "\n", "\n"+strings.Repeat(" ", column))
	fmt.Fprintf(&f.listing, "  -%-*s %s\n", column-4, synopsis, help)
}

// parse returns the arguments that are not flags.
func (f *flagSet) parse(args []string) (others []string, err error) {
	for len(args) > 0 {
		if err := f.set.Parse(args); errors.Is(err, flag.ErrHelp) {
			return nil, err
		} else if err != nil {
			return nil, usageError{err}
		}
		parsed, rest := args[:len(args)-f.set.NArg()], f.set.Args()
		if len(rest) == 0 || len(parsed) > 0 && parsed[len(parsed)-1] == "--" {
			others = append(others, rest...)
			break
		}
		others, args = append(others, rest[0]), rest[1:]
	}
	f.set.Visit(func(given *flag.Flag) { f.given = append(f.given, given.Name) })
	return others, nil
}

func (f *flagSet) has(name string) bool { return slices.Contains(f.given, name) }

// refuse is an error if any of the named flags was given.
func (f *flagSet) refuse(reason string, names ...string) error {
	if i := slices.IndexFunc(names, f.has); i >= 0 {
		return usagef("-%s %s", names[i], reason)
	}
	return nil
}

func (f *flagSet) help(page helpPage) string {
	return page.about + f.listing.String() + "\nExamples:\n" + page.examples
}

// The functions below return the parser for a flag's value.

func text(dst *string) func(string) error {
	return func(value string) error {
		if *dst = value; value == "" {
			return errors.New("expected a name")
		}
		return nil
	}
}

func named(dst encoding.TextUnmarshaler) func(string) error {
	return func(value string) error { return dst.UnmarshalText([]byte(strings.ToLower(value))) }
}

func oneOf(dst *string, choices ...string) func(string) error {
	return func(value string) error {
		if *dst = strings.ToLower(value); !slices.Contains(choices, *dst) {
			return fmt.Errorf("expected one of %s", strings.Join(choices, ", "))
		}
		return nil
	}
}

func atLeast(dst *int, least int) func(string) error {
	return func(value string) (err error) {
		if *dst, err = strconv.Atoi(value); err != nil || *dst < least {
			return fmt.Errorf("expected a whole number from %d up", least)
		}
		return nil
	}
}

func within(dst *float64, least, most float64, expected string) func(string) error {
	return func(value string) (err error) {
		if *dst, err = strconv.ParseFloat(value, 64); err != nil || !(*dst >= least && *dst <= most) {
			return errors.New("expected " + expected)
		}
		return nil
	}
}

func seed(dst *uint64) func(string) error {
	return func(value string) (err error) {
		if *dst, err = strconv.ParseUint(value, 10, 64); err != nil {
			return errors.New("expected a whole number from 0 up")
		}
		return nil
	}
}

func size(dst *int64) func(string) error {
	return func(value string) (err error) {
		*dst, err = bytesize.Parse(value)
		return err
	}
}

// duration also takes a bare number, as seconds.
func duration(dst *time.Duration) func(string) error {
	return func(value string) (err error) {
		if seconds, err := strconv.ParseFloat(value, 64); err == nil && seconds >= 0 && seconds < math.MaxInt32 {
			*dst = time.Duration(math.Ceil(seconds * float64(time.Second)))
			return nil
		}
		if *dst, err = time.ParseDuration(value); err != nil || *dst < 0 {
			return errors.New("expected a time such as 30s, 5m or 1h30m")
		}
		return nil
	}
}

// each applies a parser to the items of a list with commas.
func each(parse func(string) error) func(string) error {
	return func(value string) error {
		for item := range strings.SplitSeq(value, ",") {
			if err := parse(strings.TrimSpace(item)); err != nil {
				return err
			}
		}
		return nil
	}
}
