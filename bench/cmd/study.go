package main

import (
	"context"
	"flag"
	"fmt"
	"hash/fnv"
	"iter"
	"os"
	"path/filepath"
	"strings"

	"github.com/sdpcluster/sdpcluster/admm"
	"github.com/sdpcluster/sdpcluster/internal/bytesize"
	"github.com/sdpcluster/sdpcluster/internal/display/plot"
)

// A planner yields a study's cells: each is a trial without its number or seed.
type planner func(yield func(trial) bool)

// settings are the flags that all studies share.
type settings struct {
	trials          *int
	seed            *uint64
	shard           *shard
	maxMemory       *int64
	output, picture *string
}

func addSettings(flags *flag.FlagSet, study string) settings {
	trials := "10"
	if study == "scale" || study == "large" {
		trials = "1"
	}
	return settings{
		trials:    valueFlag(flags, "trials", trials, "`number` of graphs in each cell", countFrom(1)),
		seed:      flags.Uint64("seed", 1, "picks the graphs"),
		shard:     valueFlag(flags, "shard", "0/1", "run only part `I/N` of the trials; I counts from 0", parseShard),
		maxMemory: valueFlag(flags, "max-memory", "8GiB", "refuse a trial that needs more than this `size`", bytesize.Parse),
		output:    flags.String("o", "", "append a row for each trial to this CSV `file`, and resume from it"),
		picture:   flags.String("plot", "", "draw the results in this PNG or SVG `file`"),
	}
}

func studyCommand(ctx context.Context, name string, args []string, c console) error {
	flags := flag.NewFlagSet(name, flag.ContinueOnError)
	cells, s := studies[name](flags), addSettings(flags, name)
	rest, err := parseFlags(flags, args, c)
	if err != nil {
		return err
	}
	if len(rest) > 0 {
		return usagef("unexpected argument %q", rest[0])
	}
	if err := checkPicture(*s.picture, *s.output); err != nil {
		return err
	}
	plan, err := s.plan(iter.Seq[trial](cells))
	if err != nil {
		return err
	}
	j, err := openJournal(*s.output, plan)
	if err != nil {
		return err
	}
	defer j.close()
	if err := runTrials(ctx, j, plan, *s.shard, c); err != nil {
		return err
	}
	if err := j.close(); err != nil {
		return err
	}
	return report(j.rows, *s.picture, c)
}

// checkPicture refuses a picture that cannot be written or would replace a table.
func checkPicture(picture string, tables ...string) error {
	if picture == "" {
		return nil
	}
	if _, err := plot.FormatOf(picture); err != nil {
		return usageError{err}
	}
	if _, err := os.Stat(filepath.Dir(picture)); err != nil {
		return usagef("cannot write %s: %w", picture, err)
	}
	for _, table := range tables {
		if filepath.Clean(table) == filepath.Clean(picture) {
			return usagef("%s cannot be both the results and the picture", picture)
		}
	}
	return nil
}

// plan lists the trials round by round, so that a study cut short has covered
// all its cells about equally.
func (s settings) plan(cells iter.Seq[trial]) (plan []trial, err error) {
	for number := range *s.trials {
		for t := range cells {
			if len(plan) == maxCount {
				return nil, usagef("the study has over %d trials", maxCount)
			}
			if number == 0 {
				if err := t.check(*s.maxMemory); err != nil {
					return nil, usageError{err}
				}
			}
			t.number, t.seed = number, *s.seed
			plan = append(plan, t)
		}
	}
	return plan, nil
}

// check refuses a trial that has no graph or does not fit in memory.
func (t trial) check(maxMemory int64) error {
	// Beside the solver: the graph, a solution, and the copies that checking it takes.
	const matrices = 8
	need := float64(admm.Memory(t.n, t.threads)) + 8*matrices*float64(t.n)*float64(t.n)
	if t.method == "lowrank" {
		need = 2 * t.lowRankShape().Memory(t.lowRankSize())
	}
	if err := bytesize.Check(fmt.Sprintf("a trial of %d nodes", t.n), need, maxMemory); err != nil {
		return fmt.Errorf("%w; see -max-memory", err)
	}
	if t.k < 1 || t.size < 1 {
		return fmt.Errorf("%d nodes are too few for %d clusters of %d", t.n, max(t.k, 1), max(t.size, 1))
	}
	return nil
}

// graphSeed depends on what the graph is drawn from and on nothing else, so
// every method, grid and shard meets the same graphs.
func (t trial) graphSeed() uint64 {
	h := fnv.New64a()
	fmt.Fprint(h, strings.Join([]string{t.model, decimal(t.p), decimal(t.q)}, ","), []int{t.n, t.k, t.size, t.unassigned, t.number}, t.seed)
	return h.Sum64()
}

func runTrials(ctx context.Context, j *journal, plan []trial, part shard, c console) error {
	var todo []trial
	total := 0
	for at := part.index; at < len(plan); at += part.count {
		if total++; !j.done[plan[at]] {
			todo = append(todo, plan[at])
		}
	}
	meter := newMeter(c.log, total-len(todo), total)
	defer meter.finish()
	for _, t := range todo {
		run := settle
		if t.study == "scale" {
			run = measure
		} else if t.study == "large" {
			run = settleLarge
		}
		result, err := run(ctx, t)
		if err != nil {
			return fmt.Errorf("%v: %w", t, err)
		}
		if err := j.add(row{t, result}); err != nil {
			return err
		}
		meter.tick()
	}
	return nil
}
