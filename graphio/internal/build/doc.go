// Package build turns what a file lists into a symmetric matrix with named
// nodes. It holds the rules for repeats, loops and unequal directions, so that
// every format shares them. A reader fills [Arcs] with numbered edges, fills
// [Declared] with records of nodes and edges, or hands [Dense] a full square.
package build
