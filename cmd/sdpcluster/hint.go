package main

import (
	"os"
	"slices"
	"strings"
)

// unknownCommand is the error for a command line that starts with something else.
// If that is a file or a flag, it shows the commands that could have been meant.
func unknownCommand(args []string) error {
	first := args[0]
	if !strings.HasPrefix(first, "-") && !looksLikeFile(first) {
		return usagef("unknown command %q: expected modularity, communities, kmeans, cluster, assign, certify, compare, verify, generate, version or help", first)
	}
	files := slices.DeleteFunc(slices.Clone(args), func(arg string) bool { return !looksLikeFile(arg) })
	has := func(flag string) bool { return slices.Contains(args, "-"+flag) || slices.Contains(args, "--"+flag) }
	hint := func(format string, a ...any) error { return usagef("a command must come first: try "+format, a...) }
	switch {
	case len(files) > 0 && extension(files[0]) == ".npz":
		return hint(`"sdpcluster verify FILE %s"`, files[0])
	case len(args) == 2 && len(files) == 2 && extension(files[1]) == ".npz":
		return hint(`"sdpcluster verify %s %s"`, files[0], files[1])
	case len(args) == 2 && len(files) == 2:
		return hint(`"sdpcluster certify %[1]s %[2]s" for a graph and its labels, or "sdpcluster compare %[1]s %[2]s" for two files of labels`, files[0], files[1])
	case has("k"):
		return hint(`"sdpcluster cluster %s"; "communities" in its place suits a network, and "kmeans" points`, strings.Join(args, " "))
	case !looksLikeFile(first):
		first = "FILE"
	}
	return hint(`"sdpcluster modularity %[1]s" or "sdpcluster communities %[1]s" for a network, "sdpcluster kmeans -k K %[1]s" for points, or "sdpcluster cluster -k K %[1]s"`, first)
}

func looksLikeFile(arg string) bool {
	if strings.HasPrefix(arg, "-") {
		return arg == standardStream
	}
	info, err := os.Stat(arg)
	return err == nil && !info.IsDir() || strings.ContainsAny(arg, `./\`)
}
