package graphio

import (
	"bytes"
	"hash/maphash"
	"math/bits"
	"math/rand/v2"
	"strconv"
)

// nodeIndex numbers names in the order they first come. It is a hash table
// with no pointers, in which a short name is its own key, so that a look-up
// costs one cache miss.
type nodeIndex struct {
	text  []byte // the names, end to end
	ends  []int
	slots []nodeSlot

	// byNumber caches one more than the index of each name that is a plain
	// number, while those are dense enough.
	byNumber []int32

	// The seeds decide only where a name is stored, never its index.
	seed       maphash.Seed
	multiplier uint64
}

type nodeSlot struct {
	key    uint64 // the name's bytes, or its hash if it has more than 8
	place  int32  // one more than the index; 0 in an empty slot
	length int32
}

func newNodeIndex() *nodeIndex {
	return &nodeIndex{slots: make([]nodeSlot, 64), seed: maphash.MakeSeed(), multiplier: rand.Uint64() | 1}
}

func (x *nodeIndex) len() int { return len(x.ends) }

// index returns the name's index, which is the next free one if it is new.
func (x *nodeIndex) index(name []byte) int32 {
	if number, ok := parseCount(name); ok && (name[0] != '0' || len(name) == 1) {
		return x.numberIndex(uint64(number))
	}
	return x.hashedIndex(name)
}

// numberIndex is index for the name that is the number's decimal digits.
func (x *nodeIndex) numberIndex(number uint64) int32 {
	if number < uint64(len(x.byNumber)) && x.byNumber[number] != 0 {
		return x.byNumber[number] - 1
	}
	return x.cacheNumber(number)
}

func (x *nodeIndex) cacheNumber(number uint64) int32 {
	var digits [20]byte
	index := x.hashedIndex(strconv.AppendUint(digits[:0], number, 10))
	if size := uint64(len(x.byNumber)); number >= size && number < uint64(16*x.len()+1024) {
		x.byNumber = append(x.byNumber, make([]int32, max(number+1-size, size/2))...)
	}
	if number < uint64(len(x.byNumber)) {
		x.byNumber[number] = index + 1
	}
	return index
}

func (x *nodeIndex) hashedIndex(name []byte) int32 {
	var key uint64
	if len(name) > 8 {
		key = maphash.Bytes(x.seed, name)
	} else {
		for _, c := range name {
			key = key<<8 | uint64(c)
		}
	}
	for i := x.home(key); ; i = (i + 1) & (len(x.slots) - 1) {
		slot := &x.slots[i]
		if slot.key == key && int(slot.length) == len(name) && slot.place != 0 && (len(name) <= 8 || bytes.Equal(x.name(slot.place-1), name)) {
			return slot.place - 1
		}
		if slot.place == 0 {
			x.text = append(x.text, name...)
			x.ends = append(x.ends, len(x.text))
			*slot = nodeSlot{key: key, place: int32(x.len()), length: int32(len(name))}
			if 2*x.len() > len(x.slots) {
				x.grow()
			}
			return int32(x.len() - 1)
		}
	}
}

// home returns the slot where the search for a key starts.
func (x *nodeIndex) home(key uint64) int {
	high, low := bits.Mul64(key, x.multiplier)
	slot, _ := bits.Mul64((high^low)*0x9e3779b97f4a7c15, uint64(len(x.slots)))
	return int(slot)
}

func (x *nodeIndex) grow() {
	old := x.slots
	x.slots = make([]nodeSlot, 2*len(old))
	for _, slot := range old {
		if slot.place == 0 {
			continue
		}
		i := x.home(slot.key)
		for x.slots[i].place != 0 {
			i = (i + 1) & (len(x.slots) - 1)
		}
		x.slots[i] = slot
	}
}

func (x *nodeIndex) name(index int32) []byte {
	if index == 0 {
		return x.text[:x.ends[0]]
	}
	return x.text[x.ends[index-1]:x.ends[index]]
}

// names returns all the names, which share one allocation.
func (x *nodeIndex) names() []string {
	text, names, start := string(x.text), make([]string, x.len()), 0
	for i, end := range x.ends {
		names[i], start = text[start:end], end
	}
	return names
}

// checkSize refuses names that have outgrown the limits.
func (x *nodeIndex) checkSize(in *input) error {
	if err := in.checkGraphSize(int64(x.len()), 0); err != nil {
		return err
	}
	return in.checkMemory(2*float64(len(x.text)), "the node names")
}
