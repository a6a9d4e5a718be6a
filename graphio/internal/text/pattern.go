package text

import (
	"regexp"
	"sync"
)

// Pattern compiles an expression on first use. Compiling them all would add a
// millisecond to the start of every program that imports this package.
func Pattern(expression string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(expression) })
}
