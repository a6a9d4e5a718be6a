package main

import (
	"cmp"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"
)

// standardStream, in place of a path, is standard input or output.
const standardStream = "-"

// An output is something to write, and the flag that says where.
type output struct {
	flag  string
	path  string // empty if it was not asked for
	write func(io.Writer) error
}

// checkOutputs finds, before any work, the outputs that could not be written
// or would overwrite an input or each other.
func (c *console) checkOutputs(outputs []output, inputs ...string) error {
	for i, out := range outputs {
		if out.path == "" {
			continue
		}
		for _, input := range inputs {
			if sameFile(c.stat(input, c.stdin), c.stat(out.path, c.stdout)) {
				return usagef("the output for -%s would overwrite the input %s; choose another file", out.flag, input)
			}
		}
		for _, earlier := range outputs[:i] {
			if earlier.path != "" && c.collide(earlier.path, out.path) {
				return usagef("-%s and -%s would both write to %s", earlier.flag, out.flag, out.name())
			}
		}
		if !out.isStream() {
			if err := out.probe(); err != nil {
				return out.failed(err)
			}
		}
	}
	return nil
}

// stat describes the file at a path, or behind the stream that "-" stands for.
// It returns nil if there is none.
func (c *console) stat(path string, stream any) fs.FileInfo {
	var info fs.FileInfo
	if path != standardStream {
		info, _ = os.Stat(path)
	} else if file, ok := stream.(*os.File); ok {
		info, _ = file.Stat()
	}
	return info
}

func sameFile(a, b fs.FileInfo) bool {
	return a != nil && b != nil && a.Mode().IsRegular() && os.SameFile(a, b)
}

func (c *console) collide(a, b string) bool {
	if a == standardStream || b == standardStream || c.stat(a, nil) != nil {
		return a == standardStream && a == b || sameFile(c.stat(a, c.stdout), c.stat(b, c.stdout))
	}
	dirA, errA := os.Stat(filepath.Dir(a))
	dirB, errB := os.Stat(filepath.Dir(b))
	return errA == nil && errB == nil && os.SameFile(dirA, dirB) && filepath.Base(a) == filepath.Base(b)
}

func (o output) name() string {
	if o.path == standardStream {
		return "standard output"
	}
	return o.path
}

func (o output) failed(err error) error {
	var pathErr *fs.PathError
	if errors.As(err, &pathErr) { // Its path may be the draft's.
		err = pathErr.Err
	}
	return fmt.Errorf("cannot write %s: %w", o.name(), err)
}

// isStream reports whether the output is a device or a pipe, which cannot be replaced.
func (o output) isStream() bool {
	info, err := os.Stat(o.path)
	return o.path == standardStream || strings.HasPrefix(o.path, "/dev/std") || strings.HasPrefix(o.path, "/dev/fd/") ||
		err == nil && !info.Mode().IsRegular() && !info.IsDir()
}

func (o output) probe() error {
	if existing, err := os.OpenFile(o.path, os.O_WRONLY, 0); err == nil {
		existing.Close()
	} else if !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	draft, err := o.createDraft()
	if err != nil {
		return err
	}
	return errors.Join(draft.Close(), os.Remove(draft.Name()))
}

// target is the file to replace: a symbolic link stays, and its file changes.
func (o output) target() string {
	resolved, _ := filepath.EvalSymlinks(o.path)
	return cmp.Or(resolved, o.path)
}

// createDraft makes an empty file beside the target, with the target's permissions.
func (o output) createDraft() (*os.File, error) {
	path := filepath.Join(filepath.Dir(o.target()), ".sdpcluster-"+strconv.FormatUint(rand.Uint64(), 36))
	draft, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if info, statErr := os.Stat(o.path); err == nil && statErr == nil {
		_ = draft.Chmod(info.Mode().Perm()) // Some file systems have no permissions.
	}
	return draft, err
}

// writeOutputs writes each file whole or not at all. No file is replaced until
// every one has been drafted.
func (c *console) writeOutputs(outputs []output) error {
	drafts := make([]string, len(outputs))
	defer func() {
		for _, draft := range drafts {
			if draft != "" {
				os.Remove(draft)
			}
		}
	}()
	var err error
	for i, out := range outputs {
		if out.path != "" && !out.isStream() {
			if drafts[i], err = out.writeDraft(); err != nil {
				return out.failed(err)
			}
		}
	}
	for i, out := range outputs {
		if drafts[i] == "" {
			continue
		}
		if err := os.Rename(drafts[i], out.target()); err != nil {
			return out.failed(err)
		}
		drafts[i] = ""
	}
	// Streams come last, since a closed pipe ends the process.
	for _, out := range outputs {
		if out.path != "" && out.isStream() {
			if err := out.writeStream(c.stdout); err != nil {
				return out.failed(err)
			}
		}
	}
	return nil
}

func (o output) writeDraft() (path string, err error) {
	draft, err := o.createDraft()
	if err != nil {
		return "", err
	}
	return draft.Name(), cmp.Or(o.writePacked(draft), draft.Sync(), draft.Close())
}

func (o output) writeStream(stdout io.Writer) error {
	if o.path == standardStream {
		return o.write(stdout)
	}
	stream, err := os.OpenFile(o.path, os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		return err
	}
	return cmp.Or(o.writePacked(stream), stream.Close())
}

// writePacked compresses the output if its name ends in .gz.
func (o output) writePacked(dst io.Writer) error {
	if !strings.HasSuffix(o.path, ".gz") {
		return o.write(dst)
	}
	packed := gzip.NewWriter(dst)
	return cmp.Or(o.write(packed), packed.Close())
}
