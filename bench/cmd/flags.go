package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
)

// parseFlags parses flags that may come before or after the other arguments,
// and returns those.
func parseFlags(flags *flag.FlagSet, args []string, c console) (rest []string, err error) {
	flags.SetOutput(io.Discard)
	for {
		if err := flags.Parse(args); errors.Is(err, flag.ErrHelp) {
			fmt.Fprintf(c.out, "flags of %s (lists are separated by commas):\n", flags.Name())
			flags.SetOutput(c.out)
			flags.PrintDefaults()
			return nil, err
		} else if err != nil {
			return nil, usageError{err}
		}
		if flags.NArg() == 0 {
			return rest, nil
		}
		rest, args = append(rest, flags.Arg(0)), flags.Args()[1:]
	}
}

// valueFlag adds a flag whose text, and default text, go through parse. With
// no default, the value starts as zero.
func valueFlag[T any](flags *flag.FlagSet, name, preset, help string, parse func(string) (T, error)) *T {
	value := new(T)
	if preset != "" {
		*value, _ = parse(preset) // presets are constants, and every one is run in a test
		help += " (default " + preset + ")"
	}
	flags.Func(name, help, func(text string) (err error) {
		*value, err = parse(strings.TrimSpace(text))
		return err
	})
	return value
}

// listOf returns a parser of comma-separated items, which drops repeats.
func listOf[T comparable](parse func(string) (T, error)) func(string) ([]T, error) {
	return func(text string) (items []T, err error) {
		for field := range strings.SplitSeq(text, ",") {
			item, err := parse(strings.TrimSpace(field))
			if err != nil {
				return nil, err
			}
			if !slices.Contains(items, item) {
				items = append(items, item)
			}
		}
		return items, nil
	}
}

// maxCount keeps the product of two counts within 64 bits, and lists within memory.
const maxCount = 1_000_000

func countFrom(least int) func(string) (int, error) {
	return func(text string) (int, error) {
		n, err := strconv.Atoi(text)
		if err != nil || n < least || n > maxCount {
			return 0, fmt.Errorf("%q is not a whole number from %d to %d", text, least, maxCount)
		}
		return n, nil
	}
}

func probability(text string) (float64, error) {
	p, err := strconv.ParseFloat(text, 64)
	if err != nil || !(0 <= p && p <= 1) {
		return 0, fmt.Errorf("%q is not a probability from 0 to 1", text)
	}
	return p, nil
}

func oneOf(choices ...string) func(string) (string, error) {
	return func(text string) (string, error) {
		if !slices.Contains(choices, text) {
			return "", fmt.Errorf("%q is not one of %s", text, strings.Join(choices, ", "))
		}
		return text, nil
	}
}

// A shard is every count-th trial of a study, from the index-th on.
type shard struct{ index, count int }

func parseShard(text string) (shard, error) {
	first, second, _ := strings.Cut(text, "/")
	index, badIndex := countFrom(0)(first)
	count, badCount := countFrom(1)(second)
	if badIndex != nil || badCount != nil || index >= count {
		return shard{}, fmt.Errorf("%q is not I/N with I from 0 to N-1", text)
	}
	return shard{index, count}, nil
}
