package main

import (
	"embed"
	"encoding/csv"
	"fmt"
	"log"
	"os"
	"path/filepath"
)

// shared returns the path of a file beside the project, or skips if it is absent.
func (l *lab) shared(name string) (string, error) {
	path := filepath.Join(l.sharedDir, name)
	if _, err := os.Stat(path); err != nil {
		return "", fmt.Errorf("%w: %s is absent; bench/fetch gets it, and -shared names its folder", errSkipped, path)
	}
	return path, nil
}

// The rows of the tables: each one's file, problem and known answer.
//
//go:embed rows
var rowFiles embed.FS

// rows returns those of a table whose files are there, by column name. The column "path" leads to the file.
func (l *lab) rows(name string) (rows []map[string]string, err error) {
	file, err := rowFiles.Open("rows/" + name + ".tsv")
	if err != nil {
		return nil, err
	}
	defer file.Close()
	reader := csv.NewReader(file)
	reader.Comma = '\t'
	records, err := reader.ReadAll()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	for _, record := range records[1:] {
		row := map[string]string{}
		for at, column := range records[0] {
			row[column] = record[at]
		}
		if row["path"], err = l.shared(filepath.Join("data", row["file"])); err == nil {
			rows = append(rows, row)
		}
	}
	if left := len(records) - 1 - len(rows); len(rows) == 0 {
		return nil, err
	} else if left > 0 {
		log.Printf("%s: left out %d rows whose files are absent", name, left)
	}
	return rows, nil
}

// hasBaselines reports whether the shared folder has the plain programs, which are not public.
func (l *lab) hasBaselines() bool {
	_, err := l.shared("reference/build.sh")
	return err == nil
}
