package main

import (
	"io/fs"
	"math"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/sdpcluster/sdpcluster/internal/bytesize"
)

// defaultMemory returns the -max-memory under which the process, at 1.25 times that, fits in its
// control groups and its Slurm job. root is the whole file system.
func defaultMemory(root fs.FS, getenv func(string) string) int64 {
	return min(bytesize.DefaultLimit, max(min(cgroupLimit(root), slurmLimit(getenv))/4*3, 1))
}

const unlimited = math.MaxInt64

// limitOf takes anything but a positive number, such as "max", for no limit.
func limitOf(text string) int64 {
	if limit, err := strconv.ParseInt(strings.TrimSpace(text), 10, 64); err == nil && limit > 0 {
		return limit
	}
	return unlimited
}

// slurmLimit serves where Slurm watches a job's memory without a control group.
func slurmLimit(getenv func(string) string) int64 {
	mebibytes := float64(limitOf(getenv("SLURM_MEM_PER_NODE")))
	cpus := min(limitOf(getenv("SLURM_CPUS_PER_TASK")), limitOf(getenv("SLURM_CPUS_ON_NODE")))
	if cpus == unlimited {
		cpus = 1
	}
	mebibytes = min(mebibytes, float64(cpus)*float64(limitOf(getenv("SLURM_MEM_PER_CPU"))))
	return int64(min(mebibytes*(1<<20), 1<<62))
}

// cgroupLimit returns the least limit of the process's control group and of those above it, in either version.
func cgroupLimit(root fs.FS) int64 {
	read := func(name string) string {
		content, _ := fs.ReadFile(root, strings.TrimPrefix(name, "/")) // Where there is no file there is no limit.
		return string(content)
	}
	limit := int64(unlimited)
	for _, folder := range cgroupFolders(read("/proc/self/cgroup"), read("/proc/self/mountinfo")) {
		for _, name := range []string{"memory.max", "memory.high", "memory.limit_in_bytes"} {
			limit = min(limit, limitOf(read(path.Join(folder, name))))
		}
		// Version 1 also tells of the groups that a container cannot see.
		for line := range strings.Lines(read(path.Join(folder, "memory.stat"))) {
			if above, ok := strings.CutPrefix(line, "hierarchical_memory_limit "); ok {
				limit = min(limit, limitOf(above))
			}
		}
	}
	return limit
}

// cgroupFolders returns those of the process's groups and their ancestors, as far as they are mounted.
func cgroupFolders(memberships, mounts string) (folders []string) {
	hasMemory := func(list string) bool { return slices.Contains(strings.Split(list, ","), "memory") }
	groups := map[string]string{} // by the type of file system
	for line := range strings.Lines(memberships) {
		if fields := strings.SplitN(strings.TrimSuffix(line, "\n"), ":", 3); len(fields) == 3 && fields[1] == "" {
			groups["cgroup2"] = fields[2]
		} else if len(fields) == 3 && hasMemory(fields[1]) {
			groups["cgroup"] = fields[2]
		}
	}
	unescape := strings.NewReplacer(`\040`, " ", `\134`, `\`).Replace
	for line := range strings.Lines(mounts) {
		before, after, _ := strings.Cut(line, " - ")
		mount, system := strings.Fields(before), strings.Fields(after)
		if len(mount) < 5 || len(system) < 3 || groups[system[0]] == "" || system[0] == "cgroup" && !hasMemory(system[2]) {
			continue
		}
		// A container may have only its own group mounted.
		top, mountPoint := strings.TrimSuffix(unescape(mount[3]), "/"), unescape(mount[4])
		below, ok := strings.CutPrefix(groups[system[0]]+"/", top+"/")
		if !ok {
			continue
		}
		for group := path.Clean("/" + below); group != "/"; group = path.Dir(group) {
			folders = append(folders, path.Join(mountPoint, group))
		}
		folders = append(folders, mountPoint)
	}
	return folders
}
