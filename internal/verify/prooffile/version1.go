package prooffile

import "github.com/sdpcluster/sdpcluster/internal/verify"

// firstTree reads a tree of version 1, in which only a leaf has a row of lengths,
// and a cut is a hub and two tips, of which the second may be None.
func (r *reader) firstTree() []verify.Branch {
	splits, leaves, groups, gamma := r.table("tree", 2), r.table("leaves", lengthColumns), r.table("cuts", 3), vector[float64](r, "gamma")
	if len(groups) != 3*len(gamma) {
		r.fail("it has %d cuts and %d multipliers for them", len(groups)/3, len(gamma))
		return nil
	}
	cuts := make([]verify.Cut, len(gamma))
	for at := range cuts {
		cuts[at] = verify.Star(gamma[at], groups[3*at], groups[3*at+1], groups[3*at+2])
	}
	lengths := make([]int32, len(splits)/2*lengthColumns)
	for at := 0; at < len(splits)/2 && r.err == nil; at++ {
		if splits[2*at] == verify.None && splits[2*at+1] == verify.None {
			copy(lengths[at*lengthColumns:], take(r, &leaves, lengthColumns, "a leaf's multipliers"))
		}
	}
	return r.branches(splits, append(lengths, leaves...), cuts)
}
