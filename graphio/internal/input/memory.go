package input

import (
	"cmp"
	"math"
	"unsafe"

	"github.com/sdpcluster/sdpcluster/internal/bytesize"
	"github.com/sdpcluster/sdpcluster/internal/wording"
)

// All the layers of a file share one account of memory, and ask it before they
// allocate. Nothing is paid back: an array that was outgrown stays resident
// until the collector gets to it. Sizes are floats, since the product of two
// numbers from a header may overflow any integer.

func (in *File) memoryLimit() int64 {
	return min(cmp.Or(in.MaxMemory, bytesize.DefaultLimit), math.MaxInt)
}

// Room returns the bytes that the limit leaves.
func (in *File) Room() float64 { return float64(in.memoryLimit()) - in.held }

// CheckMemory refuses a need that does not fit beside what is held.
func (in *File) CheckMemory(need float64, what func() string) error {
	if limit := float64(in.memoryLimit()); in.held+need > limit {
		beside := ""
		if need <= limit {
			beside = " with what is held already"
		}
		return wording.Errorf("%s would need %s of memory%s, over the limit of %s (%v)",
			what(), bytesize.Format(in.held+need), beside, bytesize.Format(limit), wording.MaxMemory)
	}
	return nil
}

// Hold counts bytes that are kept from now on, or refuses them.
func (in *File) Hold(bytes float64, what string) error {
	err := in.CheckMemory(bytes, func() string { return what })
	if err == nil {
		in.held += bytes
	}
	return err
}

// HoldEntry counts an entry of a map, with its texts and the room that the map grows into.
func (in *File) HoldEntry(textBytes int, what string) error {
	const bytesPerEntry = 128
	return in.Hold(float64(bytesPerEntry+textBytes), what)
}

// Grow makes room in a list for extra more items. It doubles the room, or takes what the limit leaves.
func Grow[T any](in *File, list *[]T, extra int, what string) error {
	least := len(*list) + extra
	if least <= cap(*list) {
		return nil
	}
	size := float64(unsafe.Sizeof(*new(T)))
	room := max(float64(least), min(2*float64(cap(*list)), math.Floor(in.Room()/size)))
	if err := in.Hold(room*size, what); err != nil {
		return err
	}
	*list = append(make([]T, 0, int(room)), *list...)
	return nil
}

// Append adds an item to a list, and counts the bytes of text that come with it.
func Append[T any](in *File, list *[]T, item T, textBytes int, what string) error {
	if err := cmp.Or(in.Hold(float64(textBytes), what), Grow(in, list, 1, what)); err != nil {
		return err
	}
	*list = append(*list, item)
	return nil
}
