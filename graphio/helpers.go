package graphio

import (
	"regexp"
	"sync"
)

// pattern compiles an expression on first use. Compiling them all would add a
// millisecond to the start of every program that imports this package.
func pattern(expression string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(expression) })
}

func laterHalf[T any](items []T) []T { return items[len(items)/2:] }

func count[T any](items []T, test func(T) bool) (n int) {
	for _, item := range items {
		if test(item) {
			n++
		}
	}
	return n
}

func all[T any](items []T, test func(T) bool) bool { return count(items, test) == len(items) }
