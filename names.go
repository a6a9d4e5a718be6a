package sdpcluster

import (
	"fmt"
	"slices"
	"strings"
)

// A nameList names the values of an enumeration, in order.
type nameList struct {
	kind  string
	names []string
}

func (l nameList) check(value int) error {
	if value < 0 || value >= len(l.names) {
		return fmt.Errorf("unknown %s %d", l.kind, value)
	}
	return nil
}

func (l nameList) name(value int) string {
	if l.check(value) != nil {
		return fmt.Sprintf("%s(%d)", l.kind, value)
	}
	return l.names[value]
}

func (l nameList) marshal(value int) ([]byte, error) {
	return []byte(l.name(value)), l.check(value)
}

func (l nameList) unmarshal(text []byte, value *int) error {
	at := slices.Index(l.names, string(text))
	if at < 0 {
		return fmt.Errorf("unknown %s %q: want one of %s", l.kind, text, strings.Join(l.names, ", "))
	}
	*value = at
	return nil
}
