package build

import (
	"fmt"
	"math"

	"github.com/sdpcluster/sdpcluster/graphio/internal/input"
	"github.com/sdpcluster/sdpcluster/graphio/internal/message"
	"github.com/sdpcluster/sdpcluster/internal/wording"
)

// merger applies the rules that make a symmetric matrix of what a file lists,
// and counts the cases that they changed.
type merger struct {
	in    *input.File
	names []string

	loops, repeats, mirrored, unequal, blank message.Tally
}

func (m *merger) arc(u, v int) string {
	return message.Quote(m.names[u]) + " → " + message.Quote(m.names[v])
}

// resolve merges the weights of u→v and v→u. It gives the same result
// for the pair seen from either end, and counts it from the lower.
func (m *merger) resolve(u, v int, forward, backward float64) (float64, error) {
	describe := func() string { return fmt.Sprintf("%s is %g, the reverse %g", m.arc(u, v), forward, backward) }
	if u < v {
		m.unequal.Add(describe)
	}
	switch m.in.Symmetrize {
	case input.SymmetrizeSum:
		return forward + backward, m.checkSum(u, v, forward+backward)
	case input.SymmetrizeMean:
		return forward/2 + backward/2, nil
	case input.SymmetrizeStrict:
		return 0, wording.Errorf("the weights are not symmetric: %s; %v merges them", describe(), wording.MergingRules)
	}
	larger, smaller := max(forward, backward), min(forward, backward)
	if -smaller > larger {
		return smaller, nil
	}
	return larger, nil
}

func (m *merger) checkSum(u, v int, sum float64) error {
	if math.IsInf(sum, 0) || math.IsNaN(sum) {
		return fmt.Errorf("the weights of %s add up to more than a float64 holds", m.arc(u, v))
	}
	return nil
}

func (m *merger) report() {
	kept := map[input.Symmetrize]string{input.SymmetrizeMax: "the larger magnitude", input.SymmetrizeSum: "the sum", input.SymmetrizeMean: "the mean"}
	m.in.Report(m.loops, "dropped", "self-loop", "", "%v keeps them", wording.KeepLoops)
	m.in.Report(m.blank, "put 0 for", "pair", " left empty in both directions", "")
	m.in.Report(m.repeats, "added up the weights of", "repeated edge", "", "")
	if m.mirrored.Count > 0 {
		m.in.Remarkf("counted %s once, though listed both ways with equal weight (first: %s); %v adds them up",
			message.Counted(m.mirrored.Count, "edge"), m.mirrored.First, wording.SymmetrizeSum)
	}
	which := " whose two directions differ"
	if m.in.Symmetrize == input.SymmetrizeSum {
		which = " given in both directions"
	}
	m.in.Report(m.unequal, "took "+kept[m.in.Symmetrize]+" for", "pair", which, "%v chooses the rule", wording.AllRules)
}
