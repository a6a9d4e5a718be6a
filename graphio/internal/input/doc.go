// Package input opens a file for a reader. A [File] unpacks it, holds the
// user's options and the notices, and enforces the limits on size and memory.
package input
