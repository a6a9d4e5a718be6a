package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"

	"github.com/sdpcluster/sdpcluster/graphio"
	"github.com/sdpcluster/sdpcluster/internal/testkit/testmat"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// A lab holds the settings, and the folder of binaries and matrices.
type lab struct {
	python, coreType, reference string
	dir                         string
}

// file returns the path of a file in the lab, after making it if need be.
func (l *lab) file(name string, create func(path string) error) (string, error) {
	path := filepath.Join(l.dir, name)
	if _, err := os.Stat(path); err == nil {
		return path, nil
	}
	return path, create(path)
}

// build compiles a command. The suffix is needed on Windows and harmless elsewhere.
func (l *lab) build(pkg, tags string) (string, error) {
	return l.file(filepath.Base(pkg)+"-"+tags+".exe", func(path string) error {
		_, err := output(exec.Command("go", "build", "-tags", tags, "-o", path, pkg))
		return err
	})
}

func (l *lab) randomMatrix(n int) (string, error) {
	return l.file(fmt.Sprintf("random%d.npy", n), func(path string) error {
		return writeMatrix(path, testmat.Symmetric(1, n))
	})
}

func writeMatrix(path string, a *linalg.Dense) error {
	var npy bytes.Buffer
	if err := graphio.WriteNPY(&npy, a); err != nil {
		return err
	}
	return os.WriteFile(path, npy.Bytes(), 0o600)
}

func output(cmd *exec.Cmd) ([]byte, error) {
	var complaint bytes.Buffer
	cmd.Stderr = &complaint
	out, err := cmd.Output()
	if err != nil {
		return nil, fmt.Errorf("%s: %w\n%s", filepath.Base(cmd.Path), err, bytes.TrimSpace(complaint.Bytes()))
	}
	return out, nil
}

// decode runs a command that prints JSON.
func decode[T any](cmd *exec.Cmd) (result T, err error) {
	out, err := output(cmd)
	if err == nil {
		err = json.Unmarshal(out, &result)
	}
	return result, err
}
