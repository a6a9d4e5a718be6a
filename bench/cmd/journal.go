package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"
)

// A table is the content of a study's CSV file.
type table struct {
	rows  []row
	costs bool // the last header is the scaling study's
	whole int  // bytes in complete lines; any more are a row cut off by a kill
	size  int
}

// readTable reads a study's file, or several that were joined end to end.
func readTable(path string) (t table, err error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return t, err
	}
	t.size = len(data)
	plain, costed := header(false), header(true) // the first is a prefix of the second
	number := 0
	for raw := range strings.Lines(string(data)) {
		number++
		line, complete := strings.TrimRight(raw, "\r\n"), strings.HasSuffix(raw, "\n")
		switch {
		case !complete && (number > 1 || strings.HasPrefix(costed, line)):
			return t, nil
		case line == plain || line == costed:
			t.costs = line == costed
		case number == 1:
			return t, fmt.Errorf("%s is not a study's file of format %s: its first line is not the header", path, formatVersion)
		case line != "":
			r, err := parseRow(line, t.costs)
			if err != nil {
				return t, fmt.Errorf("%s:%d: %w", path, number, err)
			}
			t.rows = append(t.rows, r)
		}
		t.whole += len(raw)
	}
	return t, nil
}

// A journal holds a study's rows, each trial once, and appends new ones to its file.
type journal struct {
	rows []row
	done map[trial]bool
	file *os.File // nil if the rows are not saved
}

func newJournal() *journal { return &journal{done: map[trial]bool{}} }

func (j *journal) remember(rows ...row) {
	for _, r := range rows {
		if !j.done[r.trial] {
			j.rows, j.done[r.trial] = append(j.rows, r), true
		}
	}
}

// openJournal resumes from path, if that is not empty. It leaves the file
// untouched unless each of its rows is a trial of the plan, so a study can grow
// by trials or cells, but settings cannot be mixed.
func openJournal(path string, plan []trial) (*journal, error) {
	j := newJournal()
	if path == "" {
		return j, nil
	}
	t, err := readTable(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	if err := t.belongsTo(plan); err != nil {
		return nil, fmt.Errorf("%s is from other settings: %w; repeat its flags, or name another file", path, err)
	}
	j.remember(t.rows...)
	if t.whole < t.size {
		if err := os.Truncate(path, int64(t.whole)); err != nil {
			return nil, err
		}
	}
	if j.file, err = os.OpenFile(path, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o666); err != nil {
		return nil, err
	}
	if t.whole == 0 {
		if err := j.write(header(plan[0].study == "scale")); err != nil {
			return nil, errors.Join(err, j.close())
		}
	}
	return j, nil
}

func (t table) belongsTo(plan []trial) error {
	if t.whole > 0 && t.costs != (plan[0].study == "scale") {
		return errors.New("it has another study's columns")
	}
	planned := make(map[trial]bool, len(plan))
	for _, p := range plan {
		planned[p] = true
	}
	for _, r := range t.rows {
		if !planned[r.trial] {
			return fmt.Errorf("it holds a trial that this study lacks (%v)", r.trial)
		}
	}
	return nil
}

// add records a row as the file will hold it, so that a resumed study reports
// the same figures as one that ran straight through.
func (j *journal) add(r row) error {
	line := r.line()
	stored, err := parseRow(line, r.study == "scale")
	if err != nil {
		return fmt.Errorf("%v: %w", r.trial, err)
	}
	j.remember(stored)
	return j.write(line)
}

// write appends a line in one call, so a kill can cut off only the last.
func (j *journal) write(line string) error {
	if j.file == nil {
		return nil
	}
	_, err := j.file.WriteString(line + "\n")
	return err
}

// close may be called more than once.
func (j *journal) close() error {
	if j.file == nil {
		return nil
	}
	file := j.file
	j.file = nil
	return file.Close()
}
