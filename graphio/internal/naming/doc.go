// Package naming makes, chooses and compares the names of nodes and columns.
package naming
