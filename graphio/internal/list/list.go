package list

import (
	"hash/maphash"
	"math/bits"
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
	// Open addressing is quicker and smaller than a map. A slot holds a name's place, from 1.
	seed, slots := maphash.MakeSeed(), make([]uint32, 2<<bits.Len(uint(len(names))))
	for i, name := range names {
		at := maphash.String(seed, name) & uint64(len(slots)-1)
		for slots[at] != 0 && names[slots[at]-1] != name {
			at = (at + 1) & uint64(len(slots)-1)
		}
		if name == "" || slots[at] != 0 {
			return name, true
		}
		slots[at] = uint32(i + 1)
	}
	return "", false
}

// AreDistinct reports whether no name is empty or comes twice.
func AreDistinct(names []string) bool {
	_, found := Repeated(names)
	return !found
}
