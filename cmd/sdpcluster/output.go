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
	"syscall"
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

// writeOutputs writes the outputs in turn, each file whole or not at all. One that fails does not stop the others.
func (c *console) writeOutputs(outputs []output) error {
	var first, piped []output
	for _, out := range outputs {
		// A pipe can keep the process waiting, and ends it if it is closed.
		if info := c.stat(out.path, c.stdout); info != nil && info.Mode()&(fs.ModeNamedPipe|fs.ModeSocket) != 0 {
			piped = append(piped, out)
		} else if out.path != "" {
			first = append(first, out)
		}
	}
	var faults failures
	for _, out := range append(first, piped...) {
		if err := out.save(c.stdout); err != nil {
			faults = append(faults, out.failed(err))
		}
	}
	return faults.orNil()
}

func (o output) save(stdout io.Writer) error {
	if o.isStream() {
		return o.writeStream(stdout)
	}
	target := o.target()
	draft, err := o.writeDraft()
	if err == nil {
		err = os.Rename(draft, target)
	}
	if err != nil {
		os.Remove(draft)
		return err
	}
	return syncFolder(filepath.Dir(target))
}

// syncFolder makes a rename outlast a crash of the machine, where the system has a way to.
func syncFolder(path string) error {
	folder, err := os.Open(path)
	if err != nil { // One may write to a folder that one cannot read.
		return nil
	}
	defer folder.Close()
	// Windows and some file systems refuse, each with an error of its own.
	if err := folder.Sync(); errors.Is(err, syscall.EIO) || errors.Is(err, syscall.ENOSPC) {
		return err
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
