package build

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"hash/maphash"
	"math/bits"
	"math/rand/v2"
	"runtime"
	"strconv"

	"github.com/sdpcluster/sdpcluster/graphio/internal/input"
	"github.com/sdpcluster/sdpcluster/graphio/internal/numeral"
	"github.com/sdpcluster/sdpcluster/internal/compute/hugepage"
)

// Nodes numbers names in the order they first come. It is a hash table
// with no pointers, in which a number or a short name is its own key.
//
// A look-up in a large table waits for memory. So names are queued and then
// looked up together, which lets the processor wait for many at once.
type Nodes struct {
	text  []byte // the names, end to end
	ends  []int
	slots []nodeKey
	held  float64 // bytes, as last counted

	// byNumber caches one more than the index of each name that is a plain
	// number, while those are dense enough.
	byNumber []int32

	queue     []nodeKey
	longNames []byte // of the queued keys
	indices   []int32
	searches  []search

	// The seeds decide only where a name is stored, never its index.
	seed maphash.Seed
	salt [2]uint64
}

// nodeKey stands for a name. Its words hold the name's number if the length is
// 0, its bytes if they fit, and otherwise its hash and where its bytes start.
type nodeKey struct {
	words  [2]uint64
	length int32
	place  int32 // in a slot, one more than the index; 0 if the slot is empty
}

// A search is a queued key that byNumber does not know, with its home slot.
type search struct{ queued, home int32 }

const keyBytes = 16

// NewNodes returns an empty index.
func NewNodes() *Nodes {
	return &Nodes{slots: make([]nodeKey, 64), seed: maphash.MakeSeed(), salt: [2]uint64{rand.Uint64(), rand.Uint64()}}
}

// Len returns the number of distinct names flushed so far.
func (x *Nodes) Len() int { return len(x.ends) }

// Index looks up one name, which must not be empty.
func (x *Nodes) Index(name []byte) int32 {
	x.Push(name)
	return x.Flush()[0]
}

// Push queues a name, which must not be empty.
func (x *Nodes) Push(name []byte) {
	if number, ok := numeral.ParseCount(name); ok && (name[0] != '0' || len(name) == 1) {
		x.PushNumber(uint64(number))
		return
	}
	key := x.nextKey()
	key.length = int32(len(name))
	switch {
	case len(name) > keyBytes:
		key.words[0], key.words[1] = maphash.Bytes(x.seed, name), uint64(len(x.longNames))
		x.longNames = append(x.longNames, name...)
	case len(name) >= 8:
		key.words[0] = binary.LittleEndian.Uint64(name)
		key.words[1] = binary.LittleEndian.Uint64(name[len(name)-8:]) >> (8 * (keyBytes - len(name)))
	default:
		for i, c := range name {
			key.words[0] |= uint64(c) << (8 * i & 63)
		}
	}
}

// PushNumber queues the name that is the number's decimal digits.
func (x *Nodes) PushNumber(number uint64) { x.nextKey().words[0] = number }

// QueuedBytes returns the room that the queued names take beyond their keys.
func (x *Nodes) QueuedBytes() int { return len(x.longNames) }

// nextKey queues an empty key. Filling it in place is much faster than copying one.
func (x *Nodes) nextKey() *nodeKey {
	x.queue = append(x.queue, nodeKey{})
	return &x.queue[len(x.queue)-1]
}

// Flush returns the indices of the queued names, valid until the next flush.
// A new name gets the next free index.
func (x *Nodes) Flush() []int32 {
	indices, byNumber, searches := resize(&x.indices, len(x.queue)), x.byNumber, x.searches[:0]
	for i := range x.queue {
		key := &x.queue[i]
		if key.length == 0 && key.words[0] < uint64(len(byNumber)) {
			if indices[i] = byNumber[key.words[0]] - 1; indices[i] >= 0 {
				continue
			}
		}
		searches = append(searches, search{int32(i), int32(x.home(key))})
	}
	x.fetch(searches)
	slots := len(x.slots)
	for _, s := range searches {
		key, home := &x.queue[s.queued], int(s.home)
		if len(x.slots) != slots {
			home = x.home(key)
		}
		indices[s.queued] = x.lookUp(key, home)
	}
	x.queue, x.longNames, x.searches = x.queue[:0], x.longNames[:0], searches
	return indices
}

// fetch loads each search's first two slots, which may span two cache lines.
// The shorter this loop, the more of its loads are under way at once.
func (x *Nodes) fetch(searches []search) {
	var loaded uint64
	slots := x.slots
	for _, s := range searches {
		loaded += slots[s.home].words[0] + uint64(slots[int(s.home+1)&(len(slots)-1)].place)
	}
	runtime.KeepAlive(loaded)
}

func (x *Nodes) lookUp(key *nodeKey, home int) int32 {
	i := home
	for x.slots[i].place != 0 && !x.holds(&x.slots[i], key) {
		i = (i + 1) & (len(x.slots) - 1)
	}
	place := x.slots[i].place
	if place == 0 {
		place = x.insert(i, *key)
	}
	if key.length == 0 {
		x.cacheNumber(key.words[0], place)
	}
	return place - 1
}

func (x *Nodes) holds(slot, key *nodeKey) bool {
	return slot.words[0] == key.words[0] && slot.length == key.length &&
		(key.length <= keyBytes && slot.words[1] == key.words[1] || key.length > keyBytes && bytes.Equal(slot.in(x.text), key.in(x.longNames)))
}

// in returns a long name's bytes from the text that holds them.
func (key *nodeKey) in(text []byte) []byte { return text[key.words[1]:][:key.length] }

func (x *Nodes) insert(slot int, key nodeKey) (place int32) {
	start := len(x.text)
	switch {
	case key.length == 0:
		x.text = strconv.AppendUint(x.text, key.words[0], 10)
	case key.length <= keyBytes:
		x.text = binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(x.text, key.words[0]), key.words[1])[:start+int(key.length)]
	default:
		x.text = append(x.text, key.in(x.longNames)...)
		key.words[1] = uint64(start)
	}
	x.ends = append(x.ends, len(x.text))
	key.place = int32(x.Len())
	x.slots[slot] = key
	if 2*x.Len() > len(x.slots) {
		x.grow()
	}
	return key.place
}

func (x *Nodes) cacheNumber(number uint64, place int32) {
	if size := uint64(len(x.byNumber)); number >= size && number < uint64(16*x.Len()+1024) {
		x.byNumber = append(x.byNumber, make([]int32, max(number+1-size, size/2))...)
	}
	if number < uint64(len(x.byNumber)) {
		x.byNumber[number] = place
	}
}

// home returns the slot where the search for a key starts.
func (x *Nodes) home(key *nodeKey) int {
	second := key.words[1]
	if key.length > keyBytes {
		second = 0
	}
	high, low := bits.Mul64(key.words[0]^x.salt[0], second^x.salt[1])
	slot, _ := bits.Mul64((high^low)*0x9e3779b97f4a7c15, uint64(len(x.slots)))
	return int(slot)
}

func (x *Nodes) grow() {
	old := x.slots
	x.slots = hugepage.Make[nodeKey](2 * len(old))
	for _, key := range old {
		if key.place == 0 {
			continue
		}
		i := x.home(&key)
		for x.slots[i].place != 0 {
			i = (i + 1) & (len(x.slots) - 1)
		}
		x.slots[i] = key
	}
}

// Names returns all the names, which share one allocation.
func (x *Nodes) Names() []string {
	text, names, start := string(x.text), make([]string, x.Len()), 0
	for i, end := range x.ends {
		names[i], start = text[start:end], end
	}
	return names
}

// CheckSize counts the index as it will be once it has next grown, and refuses
// names that have outgrown the limits.
func (x *Nodes) CheckSize(in *input.File) error {
	const bytesPerSlot, smallIndex = 24, 16 << 10 // which is no more than a reader's buffers
	need := 3 * (bytesPerSlot*float64(len(x.slots)) + float64(cap(x.text)) + 8*float64(cap(x.ends)) + 4*float64(cap(x.byNumber)))
	more := max(need-max(x.held, smallIndex), 0)
	x.held = need
	return cmp.Or(in.Hold(more, "the node names"), in.CheckGraphSize(int64(x.Len()), 0))
}
