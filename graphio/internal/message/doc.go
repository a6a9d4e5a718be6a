// Package message words errors and notices, so that all formats word them alike.
package message
