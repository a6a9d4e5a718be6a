package linalg

import "github.com/sdpcluster/sdpcluster/internal/compute/blas"

// A Workspace owns the threads and buffers of matrix operations. Its buffers
// grow on demand, to about half a megabyte a thread, and are kept: a repeated
// operation allocates nothing. Its goroutines exit when idle, so it needs no
// closing. Make one with NewWorkspace; one goroutine uses it at a time.
type Workspace blas.Engine

// NewWorkspace returns a workspace that uses up to the given number of threads,
// or GOMAXPROCS if that is zero or less. With one thread it starts no goroutine.
func NewWorkspace(threads int) *Workspace { return (*Workspace)(blas.NewEngine(threads)) }

// Threads returns the number of threads that operations may use.
func (ws *Workspace) Threads() int { return ws.engine().Pool().Threads() }

func (ws *Workspace) engine() *blas.Engine { return (*blas.Engine)(ws) }

func (ws *Workspace) orSerial() *Workspace {
	if ws == nil {
		return NewWorkspace(1)
	}
	return ws
}
