package main

import (
	"encoding/json"
	"os/exec"
	"time"
)

// A result is the command's answer, with what the whole process took.
type result struct {
	Nodes             []string
	Labels            []int
	Value, Bound, Gap float64
	Verdict           string
	Unique            bool
	SumOfSquares      *struct{ Value float64 } `json:"sum_of_squares"`
	Graph             struct{ Nodes, Edges float64 }

	text           []byte
	seconds, bytes float64
}

// command returns a run of sdpcluster.
func (l *lab) command(args ...string) (*exec.Cmd, error) {
	path, err := l.build("github.com/sdpcluster/sdpcluster/cmd/sdpcluster", "")
	return exec.Command(path, args...), err
}

// run times one of sdpcluster's commands, from its start to its JSON.
func (l *lab) run(command string, args ...string) (r result, err error) {
	cmd, err := l.command(append([]string{command, "-json", "-quiet"}, args...)...)
	if err != nil {
		return r, err
	}
	start := time.Now()
	if r.text, err = output(cmd); err != nil {
		return r, err
	}
	r.seconds, r.bytes = time.Since(start).Seconds(), peakBytes(cmd.ProcessState)
	return r, json.Unmarshal(r.text, &r)
}
