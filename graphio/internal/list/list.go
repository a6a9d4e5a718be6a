package list

import (
	"slices"
	"strings"
)

// LaterHalf returns the items from the middle on.
func LaterHalf[T any](items []T) []T { return items[len(items)/2:] }

// Count returns how many items pass the test.
func Count[T any](items []T, test func(T) bool) (n int) {
	for _, item := range items {
		if test(item) {
			n++
		}
	}
	return n
}

// All reports whether every item passes the test.
func All[T any](items []T, test func(T) bool) bool { return Count(items, test) == len(items) }

// IndexFold finds a name as it is written, or else in any case. It is -1 for none.
func IndexFold(names []string, name string) int {
	if i := slices.Index(names, name); i >= 0 {
		return i
	}
	return slices.IndexFunc(names, func(other string) bool { return strings.EqualFold(other, name) })
}

// Repeated returns a name that is empty or comes twice, if there is one.
func Repeated(names []string) (name string, found bool) {
	seen := make(map[string]bool, len(names))
	for _, name := range names {
		if name == "" || seen[name] {
			return name, true
		}
		seen[name] = true
	}
	return "", false
}

// AreDistinct reports whether no name is empty or comes twice.
func AreDistinct(names []string) bool {
	_, found := Repeated(names)
	return !found
}
