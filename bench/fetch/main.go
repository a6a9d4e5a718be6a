// Fetch downloads the public data that bench/peers reads, each file from a fixed commit
// of its origin, and checks it against origins.tsv:
//
//	go run ./bench/fetch
//
// It keeps files that are already right. One that fails does not stop the others, and
// the exit status is then 1.
package main

import (
	"bytes"
	"context"
	_ "embed"
	"encoding/csv"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"net/http"
	"net/url"
	"os"
	"os/signal"
	"path/filepath"
	"strings"
	"time"
)

//go:embed origins.tsv
var manifest string

// An origin says where one file comes from, and what it must hold.
type origin struct {
	file, repository, commit, path string
	form                           form
	sha256                         string
}

const (
	// No file is a tenth as large, or takes a tenth as long on a slow line.
	mostBytes = 256 << 20
	timeout   = 10 * time.Minute
)

func main() {
	log.SetFlags(0)
	from := flag.String("from", "https://raw.githubusercontent.com", "the `address` under which OWNER/REPOSITORY/COMMIT/PATH is served")
	folder := flag.String("o", filepath.Join("..", "shared", "data"), "the `folder` to fill")
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	origins, err := parse(manifest)
	if err == nil {
		err = fetchAll(ctx, origins, *from, *folder, os.Stdout)
	}
	if err != nil {
		log.Fatal(err)
	}
}

func parse(table string) (origins []origin, err error) {
	reader := csv.NewReader(strings.NewReader(table))
	reader.Comma, reader.FieldsPerRecord = '\t', 6
	rows, err := reader.ReadAll()
	if err != nil {
		return nil, fmt.Errorf("origins.tsv: %w", err)
	}
	for _, row := range rows[1:] {
		if f := form(row[4]); f != asBytes && f != asGraph && f != asClassified {
			return nil, fmt.Errorf("origins.tsv: %s has the unknown form %q", row[0], f)
		}
		origins = append(origins, origin{row[0], row[1], row[2], row[3], form(row[4]), row[5]})
	}
	return origins, nil
}

func fetchAll(ctx context.Context, origins []origin, from, folder string, out io.Writer) error {
	var faults []error
	for _, o := range origins {
		path := filepath.Join(folder, filepath.FromSlash(o.file))
		if held, err := os.ReadFile(path); err == nil {
			if _, err := o.check(ctx, held); err == nil {
				fmt.Fprintln(out, "kept", path)
				continue
			}
		}
		if err := o.fetch(ctx, from, path); ctx.Err() != nil {
			return ctx.Err()
		} else if err != nil {
			faults = append(faults, fmt.Errorf("%s: %w", o.file, err))
		} else {
			fmt.Fprintln(out, "fetched", path)
		}
	}
	return errors.Join(faults...)
}

// fetch writes the file whole, and only if it is right.
func (o origin) fetch(ctx context.Context, from, path string) error {
	address, err := url.JoinPath(from, o.repository, o.commit, o.path)
	if err != nil {
		return err
	}
	content, err := download(ctx, address)
	if err != nil {
		return err
	}
	if content, err = o.convert(ctx, content); err != nil {
		return fmt.Errorf("%s: %w", address, err)
	}
	if strings.HasSuffix(path, ".gz") {
		content = compress(content)
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	if err := os.WriteFile(path+".part", content, 0o666); err != nil {
		return err
	}
	return os.Rename(path+".part", path)
}

func download(ctx context.Context, address string) ([]byte, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, address, nil)
	if err != nil {
		return nil, err
	}
	response, err := (&http.Client{Timeout: timeout}).Do(request)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return nil, fmt.Errorf("%s: %s", address, response.Status)
	}
	return readAll(response.Body)
}

func readAll(r io.Reader) ([]byte, error) {
	var content bytes.Buffer
	size, err := content.ReadFrom(io.LimitReader(r, mostBytes+1))
	if err == nil && size > mostBytes {
		err = fmt.Errorf("it has over %d bytes", mostBytes)
	}
	return content.Bytes(), err
}
