package build

import (
	"fmt"

	"github.com/sdpcluster/sdpcluster/graphio/internal/input"
	"github.com/sdpcluster/sdpcluster/graphio/internal/list"
	"github.com/sdpcluster/sdpcluster/graphio/internal/text"
)

// Attributes are the keys and values of one record.
type Attributes struct{ keys, values []string }

// Reset empties the record for its next use.
func (a *Attributes) Reset() { a.keys, a.values = a.keys[:0], a.values[:0] }

// Add appends an attribute. Of two with one key, the first counts.
func (a *Attributes) Add(key, value string) {
	a.keys, a.values = append(a.keys, key), append(a.values, string(text.Clean(value)))
}

// AddAll appends the attributes of another record.
func (a *Attributes) AddAll(other *Attributes) {
	a.keys, a.values = append(a.keys, other.keys...), append(a.values, other.values...)
}

// Get returns the value of a key in any case, or "".
func (a *Attributes) Get(key string) string {
	if i := list.IndexFold(a.keys, key); i >= 0 {
		return a.values[i]
	}
	return ""
}

// CheckSize refuses a record with too many attributes.
func (a *Attributes) CheckSize() error {
	if len(a.keys) > input.MaxAttributes {
		return fmt.Errorf("the record has more attributes than the limit of %d", input.MaxAttributes)
	}
	return nil
}
