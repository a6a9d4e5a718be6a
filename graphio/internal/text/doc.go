// Package text decodes a file in any usual encoding into lines of UTF-8, and
// holds what the readers need to know about characters.
package text
