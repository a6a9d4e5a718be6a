package graphio

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/sdpcluster/sdpcluster/graphio/internal/build"
	"github.com/sdpcluster/sdpcluster/graphio/internal/input"
	"github.com/sdpcluster/sdpcluster/graphio/internal/layout"
	"github.com/sdpcluster/sdpcluster/graphio/internal/list"
	"github.com/sdpcluster/sdpcluster/graphio/internal/message"
	"github.com/sdpcluster/sdpcluster/graphio/internal/naming"
	"github.com/sdpcluster/sdpcluster/graphio/internal/numeral"
	"github.com/sdpcluster/sdpcluster/graphio/internal/text"
	"github.com/sdpcluster/sdpcluster/internal/wording"
)

// metisHeader is the first line of a METIS graph file: "n m [fmt [ncon]]".
// Line i of the rest lists node i's neighbours, and may be empty.
type metisHeader struct {
	nodes, edges int64
	leading      int // numbers before a line's neighbours: the node's size and weights
	stride       int // numbers for each neighbour: 2 with edge weights
}

func parseMETISHeader(words [][]byte) (h metisHeader, err error) {
	counts, ok := numeral.ParseCounts(words)
	if !ok || len(counts) < 2 || len(counts) > 4 {
		return h, fmt.Errorf("expected a METIS header \"nodes edges [format [weights]]\", found %s", message.QuoteWords(words))
	}
	counts = append(counts, 0, 0)
	format, nodeWeights := counts[2], max(counts[3], 1)
	if format > 111 || format%10 > 1 || format/10%10 > 1 || nodeWeights > text.MaxLineBytes {
		return h, fmt.Errorf("expected a METIS format of up to three digits 0 or 1, found %s", message.QuoteWords(words[2:]))
	}
	return metisHeader{nodes: counts[0], edges: counts[1], leading: int(format/100 + format/10%10*nodeWeights), stride: int(1 + format%10)}, nil
}

// metisReader goes through the lines of a METIS file.
type metisReader struct {
	metisHeader
	text    *text.Reader
	numbers numeral.Reader
	words   [][]byte
	node    int32 // lines read so far
	arcs    int64
}

func (r *metisReader) readHeader() (err error) {
	var ok bool
	if r.words, ok = r.text.NextWords(r.words, "%#"); !ok {
		return input.ErrEmpty
	}
	if r.metisHeader, err = parseMETISHeader(r.words); err != nil {
		return r.text.Errorf("%w", err)
	}
	return nil
}

// readLines hands each listed neighbour to add, up to the end of the text.
func (r *metisReader) readLines(add func(from, to int32, weight float64) error) error {
	for line, ok := r.text.Next(); ok; line, ok = r.text.Next() {
		r.words = text.SplitWords(r.words[:0], line)
		switch {
		case len(r.words) > 0 && (r.words[0][0] == '%' || r.words[0][0] == '#'):
		case int64(r.node) < r.nodes:
			if err := r.readNeighbours(add); err != nil {
				return r.text.Errorf("read as METIS: %w", err)
			}
			r.node++
		case len(r.words) > 0:
			return r.text.Errorf("found more than the %s that the METIS header promises; an empty line is a node too", message.Counted(r.nodes, "node"))
		}
	}
	return nil
}

func (r *metisReader) readNeighbours(add func(from, to int32, weight float64) error) error {
	if len(r.words) < r.leading {
		return fmt.Errorf("expected %s before the neighbours, found %d", message.Counted(r.leading, "node weight"), len(r.words))
	}
	if (len(r.words)-r.leading)%r.stride != 0 {
		return errors.New("expected a weight after each neighbour")
	}
	for i := r.leading; i < len(r.words); i += r.stride {
		neighbour, err := numeral.ParseIndex(r.words[i], int(min(r.nodes, input.MaxNodes)))
		weight := 1.0
		if err == nil && r.stride == 2 {
			weight, err = r.numbers.Parse(r.words[i+1])
		}
		if err == nil {
			err = add(r.node, neighbour, weight)
		}
		if err != nil {
			return err
		}
		r.arcs++
	}
	return nil
}

// checkCounts compares what was read with the header. Editors strip empty
// lines from the end of a file, so the last nodes may lack theirs.
func (r *metisReader) checkCounts(loops int64) error {
	if r.arcs == r.edges && r.arcs > 0 && r.arcs%2 == 0 && int64(r.node) == r.nodes {
		return fmt.Errorf("the METIS header counts each edge twice: it promises %d edges, but the lines list %d from both ends", r.edges, r.arcs/2)
	}
	if r.arcs != 2*r.edges && r.arcs+loops != 2*r.edges {
		return r.text.Errorf("the file ends after %d of %s with %s, but the METIS header promises %s, each listed from both ends",
			r.node, message.Counted(r.nodes, "node"), message.Counted(r.arcs, "neighbour"), message.Counted(r.edges, "edge"))
	}
	return nil
}

// readMETIS names the nodes by number, from 1.
func readMETIS(in *source) (*build.Graph, error) {
	r := &metisReader{text: in.Text, numbers: in.PlainNumbers()}
	if err := r.readHeader(); err != nil {
		return nil, err
	}
	if err := in.CheckDeclaredSize(r.nodes, 2*r.edges, r.edges); err != nil {
		return nil, r.text.Errorf("%w", err)
	}
	if r.stride == 1 && in.Distances {
		return nil, input.ErrNoDistances
	}
	arcs := build.NewArcs(in.File)
	arcs.BothWays = true
	if in.Symmetrize == input.SymmetrizeSum { // Both ends list one edge, not two directions.
		in.Symmetrize = input.SymmetrizeMax
	}
	var loops int64
	err := r.readLines(func(from, to int32, weight float64) error {
		if from == to {
			loops++
		}
		return arcs.Add(from, to, weight)
	})
	if err == nil {
		err = r.checkCounts(loops)
	}
	if err != nil {
		return nil, err
	}
	if r.leading > 0 {
		in.Notef("ignored the node weights, which METIS uses for balance")
	}
	return arcs.Graph(naming.Numbered(1, int(r.nodes)))
}

// looksLikeMETIS reports whether the head is the start of a METIS file. An
// edge list soon fails the test that each line's neighbours list it in turn.
// Whole numbers in lines too ragged for a table also count, so that a faulty
// METIS file gets that format's error.
func looksLikeMETIS(in *input.File, head []byte, whole bool) bool {
	r := &metisReader{text: text.Of(head), numbers: in.PlainNumbers()}
	if in.Header != input.DetectHeader || in.Separator != input.DetectSeparator || r.readHeader() != nil || r.nodes == 0 {
		return false
	}
	fewest, most, lengths := raggedness(r.text.Buffered())
	type link struct{ from, to int32 }
	listed := make(map[link]bool)
	err := r.readLines(func(from, to int32, _ float64) error {
		listed[link{from, to}] = true
		return nil
	})
	matched, loops := 0, int64(0)
	for a := range listed {
		switch {
		case a.from == a.to:
			loops++
		case listed[link{a.to, a.from}]:
			matched++
		case a.to < r.node || whole:
			err = errors.New("a neighbour does not list its node")
		}
	}
	consistent := err == nil && (whole && r.checkCounts(loops) == nil && (r.arcs > 0 || int64(r.node) == r.nodes) || !whole && matched > 0)
	if consistent && fewest == most && most >= 2 && most <= layout.WidestEdgeList {
		in.Notef("read the file as METIS, since it lists every edge from both ends as its first line promises; %v reads each row as an edge", wording.EdgeList)
	}
	// So many lines do not list each other by chance.
	const enoughMatched = 6
	faulty := matched >= enoughMatched && 4*matched >= 3*list.Count(slices.Collect(maps.Keys(listed)), func(a link) bool { return a.to < r.node })
	if _, more := r.text.NextWords(nil, "%#"); more && int64(r.node) < r.nodes/2 {
		faulty = false
	}
	return consistent || faulty || lengths > 2 && (most > layout.WidestEdgeList || fewest == 1)
}

// raggedness returns the fewest and the most words in the lines that have any,
// and how many different counts there are. That is 0 if a word is no whole number.
func raggedness(lines []byte) (fewest, most, different int) {
	seen := make(map[int]bool)
	t := text.Of(lines)
	for words, ok := t.NextWords(nil, "%#"); ok; words, ok = t.NextWords(words, "%#") {
		if len(bytes.Trim(bytes.Join(words, nil), "0123456789")) > 0 {
			return 0, 1, 0
		}
		if len(seen) == 0 {
			fewest = len(words)
		}
		fewest, most, seen[len(words)] = min(fewest, len(words)), max(most, len(words)), true
	}
	return fewest, most, len(seen)
}
