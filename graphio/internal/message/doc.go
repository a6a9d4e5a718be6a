// Package message words errors and notices, so that all formats word them alike.
//
// Text from a file or a caller always goes through [Quote].
package message
