package affinity

import (
	"errors"

	"github.com/sdpcluster/sdpcluster/internal/problem/geometry"
)

// An EntryError names a faulty entry of the input.
type EntryError struct {
	// Row and Col count from 0.
	Row, Col int
	Reason   string
}

// Error gives the place, counting from 1, and the reason.
func (e *EntryError) Error() string { return (*geometry.EntryError)(e).Error() }

// public gives an error about an entry the type that callers can name.
func public(err error) error {
	if entry, ok := errors.AsType[*geometry.EntryError](err); ok {
		return (*EntryError)(entry)
	}
	return err
}
