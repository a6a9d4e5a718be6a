package main

import (
	"os"
	"strings"
)

// splitColumn parts an argument such as table.csv:class into a file and a column.
// A file that has the whole name is taken as it is.
func splitColumn(arg string) (path, column string) {
	if _, err := os.Stat(arg); err == nil {
		return arg, ""
	}
	for at := strings.LastIndexByte(arg, ':'); at > 0; at = strings.LastIndexByte(arg[:at], ':') {
		if info, err := os.Stat(arg[:at]); arg[:at] == standardStream || err == nil && !info.IsDir() {
			return arg[:at], arg[at+1:]
		}
	}
	return arg, ""
}
