// Package embedding holds only tests, of what docs/embedding.md promises across
// the packages: imports, goroutines, allocation, memory and concurrent use.
package embedding
