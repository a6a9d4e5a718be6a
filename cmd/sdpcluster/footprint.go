package main

import "reflect"

// footprint returns about the bytes that can be reached from a pointer, counting shared arrays once. It goes
// by lengths alone. The heap's own statistics vary from run to run, and a result that depended on them would too.
func footprint[T any](root *T) int64 { return visited{}.beyond(reflect.ValueOf(root)) }

// visited holds the objects and arrays that have been counted.
type visited map[extent]bool

type extent struct {
	address uintptr
	bytes   int64
}

// isNew takes small things to be so, as listing them would cost more than they do.
func (seen visited) isNew(e extent) bool {
	const small = 1 << 12
	if e.bytes < small {
		return true
	}
	met := seen[e]
	seen[e] = true
	return !met
}

// beyond returns the bytes to which a value refers. It must not refer to itself.
func (seen visited) beyond(v reflect.Value) (bytes int64) {
	switch v.Kind() {
	case reflect.String:
		return int64(v.Len())
	case reflect.Interface:
		return seen.beyond(v.Elem())
	case reflect.Pointer:
		if !v.IsNil() {
			return int64(v.Type().Elem().Size()) + seen.beyond(v.Elem())
		}
	case reflect.Struct:
		for i := range v.NumField() {
			bytes += seen.beyond(v.Field(i))
		}
	case reflect.Slice:
		if bytes = int64(v.Len()) * int64(v.Type().Elem().Size()); !seen.isNew(extent{v.Pointer(), bytes}) {
			return 0
		}
		if refers(v.Type().Elem()) {
			for i := range v.Len() {
				bytes += seen.beyond(v.Index(i))
			}
		}
	case reflect.Map: // whose table may be half empty
		bytes = 2 * int64(v.Len()) * int64(v.Type().Key().Size()+v.Type().Elem().Size())
		for key, value := range v.Seq2() {
			bytes += seen.beyond(key) + seen.beyond(value)
		}
	}
	return bytes
}

// refers reports whether beyond can find anything in a value of the type.
func refers(t reflect.Type) bool {
	switch t.Kind() {
	case reflect.String, reflect.Interface, reflect.Pointer, reflect.Slice, reflect.Map:
		return true
	case reflect.Struct:
		for field := range t.Fields() {
			if refers(field.Type) {
				return true
			}
		}
	}
	return false
}
