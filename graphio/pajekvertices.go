package graphio

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/sdpcluster/sdpcluster/graphio/internal/build"
	"github.com/sdpcluster/sdpcluster/graphio/internal/input"
	"github.com/sdpcluster/sdpcluster/graphio/internal/message"
	"github.com/sdpcluster/sdpcluster/graphio/internal/naming"
	"github.com/sdpcluster/sdpcluster/graphio/internal/numeral"
	"github.com/sdpcluster/sdpcluster/graphio/internal/text"
)

// pajekVertices numbers a network's nodes. Pajek counts them from 1. Infomap
// also counts from 0, or takes any whole numbers as ids.
type pajekVertices struct {
	arcs    *build.Arcs
	in      *input.File
	n       int
	counted bool // the *Vertices line gave n
	listed  []pajekVertex

	fromZero bool
	highest  int64           // id in any edge so far
	places   map[int64]int32 // by id, unless the ids count up
	open     bool            // an edge may bring in an id that places lacks
	byLabel  map[string]int32

	faultyLine int // of a vertex that settle refused
}

type pajekVertex struct {
	id    int64
	label string
	line  int
}

// list takes a line of the section *Vertices.
func (v *pajekVertices) list(words [][]byte) error {
	id, ok := numeral.ParseCount(words[0])
	if !ok {
		return fmt.Errorf("expected a node number, found %s", message.Quote(words[0]))
	}
	vertex := pajekVertex{id: id, line: v.in.Text.Line()}
	if len(words) > 1 {
		vertex.label = text.DecodeEntities(string(words[1]))
	}
	return cmp.Or(v.in.HoldEntry(len(vertex.label), "the vertices"), input.Append(v.in, &v.listed, vertex, 0, "the vertices"),
		v.in.CheckGraphSize(int64(len(v.listed)), 0))
}

// settle tells from the listed vertices how they are numbered.
func (v *pajekVertices) settle() error {
	places, highest := make(map[int64]int32, len(v.listed)), int64(0)
	for i, vertex := range v.listed {
		if _, found := places[vertex.id]; found {
			v.faultyLine = vertex.line
			return fmt.Errorf("expected a new vertex, but %d was listed before", vertex.id)
		}
		places[vertex.id], highest = int32(i), max(highest, vertex.id)
	}
	_, v.fromZero = places[0]
	if !v.counted {
		v.n = len(v.listed)
	}
	switch {
	case highest < v.first()+int64(v.n):
	case len(v.listed) == v.n:
		v.places, v.open = places, !v.counted
	default:
		v.faultyLine = v.listed[places[highest]].line
		return v.outOfRange(strconv.AppendInt(nil, highest, 10))
	}
	return nil
}

func (v *pajekVertices) first() int64 {
	if v.fromZero {
		return 0
	}
	return 1
}

func (v *pajekVertices) limit() int64 {
	if v.counted {
		return int64(v.n)
	}
	return input.MaxNodes
}

func (v *pajekVertices) outOfRange(word []byte) error {
	if v.places != nil {
		return fmt.Errorf("expected a vertex that the file lists, found %s", message.Quote(word))
	}
	return fmt.Errorf("expected a node number from %d to %d, found %s", v.first(), v.first()+v.limit()-1, message.Quote(word))
}

// noticeZero starts to count from 0 if an edge has that id, and nothing so far speaks against it.
func (v *pajekVertices) noticeZero(ids [][]byte) {
	if v.fromZero || len(v.listed) > 0 || v.places != nil || v.highest >= v.limit() ||
		!slices.ContainsFunc(ids, func(id []byte) bool { return string(id) == "0" }) {
		return
	}
	shifted := make([]int32, v.n)
	for i := range shifted {
		shifted[i] = int32(i + 1)
	}
	v.arcs.Renumber(shifted)
	if v.fromZero = true; !v.counted {
		v.n++
	}
}

// find returns the index of an edge's end, given by its id or, as Pajek allows, its label.
func (v *pajekVertices) find(word []byte) (int32, error) {
	id, ok := numeral.ParseCount(word)
	if !ok {
		return v.findLabel(word)
	}
	if _, found := v.places[id]; !found && v.open {
		if err := cmp.Or(v.in.HoldEntry(0, "the vertices"), input.Append(v.in, &v.listed, pajekVertex{id: id}, 0, "the vertices")); err != nil {
			return 0, err
		}
		v.places[id] = int32(v.n)
		v.n++
	}
	index, ok := v.index(id)
	if !ok {
		return 0, v.outOfRange(word)
	}
	v.n, v.highest = max(v.n, int(index)+1), max(v.highest, id)
	return index, nil
}

func (v *pajekVertices) index(id int64) (index int32, ok bool) {
	if v.places != nil {
		index, ok = v.places[id]
		return index, ok
	}
	id -= v.first()
	return int32(id), id >= 0 && id < v.limit()
}

func (v *pajekVertices) findLabel(word []byte) (int32, error) {
	if v.byLabel == nil {
		v.byLabel = make(map[string]int32, len(v.listed))
		for _, vertex := range v.listed {
			index, _ := v.index(vertex.id)
			if _, shared := v.byLabel[vertex.label]; shared || vertex.label == "" {
				index = -1
			}
			v.byLabel[vertex.label] = index
		}
	}
	if index, found := v.byLabel[string(word)]; found && index >= 0 && !numeral.IsNumber(string(word)) {
		return index, nil
	}
	return 0, v.outOfRange(word)
}

func (v *pajekVertices) names(notices *message.Notices) []string {
	ids, labels := naming.Numbered(int(v.first()), v.n), make([]string, v.n)
	for _, vertex := range v.listed {
		index, _ := v.index(vertex.id)
		ids[index], labels[index] = strconv.FormatInt(vertex.id, 10), vertex.label
	}
	return naming.Choose(notices, ids, labels)
}
