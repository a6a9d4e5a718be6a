package main

import (
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
)

// shared returns the path of a file beside the project, or skips if it is absent.
func (l *lab) shared(name string) (string, error) {
	path := filepath.Join(l.sharedDir, name)
	if _, err := os.Stat(path); err != nil {
		return "", fmt.Errorf("%w: %s is absent; -shared names its folder", errSkipped, path)
	}
	return path, nil
}

// sharedRows returns the rows of a table of tab-separated values, by column name.
func (l *lab) sharedRows(name string) ([]map[string]string, error) {
	path, err := l.shared(name)
	if err != nil {
		return nil, err
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	reader := csv.NewReader(file)
	reader.Comma = '\t'
	records, err := reader.ReadAll()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	var rows []map[string]string
	for _, record := range records[min(1, len(records)):] {
		row := map[string]string{}
		for at, column := range records[0] {
			row[column] = record[at]
		}
		rows = append(rows, row)
	}
	return rows, nil
}
