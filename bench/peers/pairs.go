package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/sdpcluster/sdpcluster/graphio"
)

// igraph's integer program gets so many seconds on each network of up to so many nodes.
const optimalSeconds, optimalNodes = 60, 80

// pairsTable times proofs of modularity and correlation, beside igraph's exact method where that can end.
func pairsTable(out io.Writer, l *lab) error {
	hasIgraph := l.needModules("igraph") == nil
	return l.proveRows(out, "pairs", "modularity", 1.0/3, " igraph, exact |", func(row exactRow, ours result) (string, error) {
		if !hasIgraph || len(ours.Labels) > optimalNodes || !strings.Contains(row.flags, "modularity") || strings.Contains(row.flags, "-resolution") {
			return " |", nil
		}
		reading := graphio.Options{}
		if strings.Contains(row.flags, "-weight none") {
			reading.Weight = "none"
		}
		edges, err := l.edgeList(row.path, reading)
		if err != nil {
			return "", err
		}
		theirs, err := decode[timing](l.script("networks.py", "optimal", edges, fmt.Sprint(optimalSeconds)))
		if err != nil || theirs.Seconds == 0 {
			return fmt.Sprintf(" over %d s |", optimalSeconds), err
		}
		return fmt.Sprintf(" %s |", theirs), row.check("igraph", theirs.Value, true)
	})
}
