package main

import (
	_ "embed"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strings"

	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
)

//go:embed openblas.py
var script string

// coreTypes names OpenBLAS's counterpart of each kernel set. Left to itself, an
// OpenBLAS older than the processor may take it for a Pentium 4.
var coreTypes = map[string]string{"avx512": "SkylakeX", "avx2": "Haswell"}

// pythonCommand replaces whatever OpenBLAS settings the caller has.
func (l *lab) pythonCommand(args ...string) *exec.Cmd {
	cmd := exec.Command(l.python, args...)
	cmd.Env = slices.DeleteFunc(os.Environ(), func(setting string) bool { return strings.HasPrefix(setting, "OPENBLAS_") })
	cmd.Env = append(cmd.Env, fmt.Sprint("OPENBLAS_NUM_THREADS=", runtime.GOMAXPROCS(0)))
	if l.coreType != "" {
		cmd.Env = append(cmd.Env, "OPENBLAS_CORETYPE="+l.coreType)
	}
	return cmd
}

// A library is what threadpoolctl says of a loaded BLAS.
type library struct {
	API          string `json:"internal_api"`
	Version      string
	Architecture string
	Threads      int `json:"num_threads"`
}

// describeOpenBLAS fails unless Python runs on an OpenBLAS that is a fair peer.
func (l *lab) describeOpenBLAS() (string, error) {
	libraries, err := decode[[]library](l.pythonCommand("-c", script))
	if err != nil {
		return "", fmt.Errorf("%w\non Debian, install python3-scipy, python3-threadpoolctl and libopenblas0-pthread", err)
	}
	if len(libraries) == 0 {
		return "", errors.New("SciPy is not running on OpenBLAS; on Debian, install libopenblas0-pthread")
	}
	for _, lib := range libraries {
		if err := lib.checkFair(kernel.Active(), runtime.GOMAXPROCS(0)); err != nil {
			return "", err
		}
	}
	return fmt.Sprintf("OpenBLAS %s, %s kernel", libraries[0].Version, libraries[0].Architecture), nil
}

// checkFair requires at least our vector width and our number of threads.
func (lib library) checkFair(set string, threads int) error {
	name := strings.ToLower(lib.Architecture)
	hasAVX512 := slices.Contains([]string{"skylakex", "cooperlake", "sapphirerapids"}, name)
	hasAVX2 := hasAVX512 || name == "haswell" || name == "zen"
	fallback := slices.Contains([]string{"", "generic", "unknown", "katmai", "prescott", "armv8"}, name)
	switch {
	case lib.API != "openblas":
		return fmt.Errorf("SciPy is running on %s, not OpenBLAS", lib.API)
	case fallback || set == "avx512" && !hasAVX512 || set == "avx2" && !hasAVX2:
		return fmt.Errorf("refusing to compare our %s kernels with OpenBLAS's slower %q kernel; choose another with -coretype", set, lib.Architecture)
	case lib.Threads < threads:
		return fmt.Errorf("refusing to compare our %d threads with OpenBLAS's %d", threads, lib.Threads)
	}
	return nil
}

func openBLAS(routine string) side {
	return func(l *lab, n int) (timing, error) {
		matrix, err := l.randomMatrix(n)
		if err != nil {
			return timing{}, err
		}
		return decode[timing](l.pythonCommand("-c", script, routine, matrix, fmt.Sprint(budget.Seconds())))
	}
}
