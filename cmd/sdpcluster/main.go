// Sdpcluster clusters a weighted graph and proves how good the clusters are.
//
// Usage:
//
//	sdpcluster modularity [flags] FILE
//	sdpcluster communities [-k K] [flags] FILE
//	sdpcluster kmeans -k K [flags] FILE
//	sdpcluster cluster -k K [flags] FILE
//	sdpcluster assign [flags] MODEL.json FILE
//	sdpcluster certify [flags] FILE LABELS
//	sdpcluster verify [flags] FILE PROOF
//	sdpcluster compare [flags] LABELS LABELS
//	sdpcluster generate [flags]
//
// Run "sdpcluster help" for the flags and examples, or see docs/cli.md.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"slices"
	"syscall"
)

// The exit statuses.
const (
	exitResult      = 0
	exitBadInput    = 1
	exitBadUsage    = 2
	exitInterrupted = 130
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // A second Ctrl-C ends the process at once.
	os.Exit(run(ctx, os.Args[1:], &console{
		stdin: os.Stdin, stdout: os.Stdout, stderr: os.Stderr,
		stdoutIsTerminal: isTerminal(os.Stdout), stderrIsTerminal: isTerminal(os.Stderr),
		defaultMemory: defaultMemory(os.DirFS("/"), os.Getenv), limitHeap: collectWithin,
	}))
}

// A command is one of the program's verbs.
type command interface {
	// define adds the command's flags to the set.
	define(flags *flagSet)
	// run does the work, given the arguments that are not flags.
	run(ctx context.Context, c *console, args []string) error
}

func newCommand(name string) command {
	if cmd := (&clusterCommand{}); slices.Contains(presetNames[:], name) && cmd.preset.set(name) == nil {
		return cmd
	}
	switch name {
	case "cluster":
		return &clusterCommand{}
	case "certify":
		return &certifyCommand{}
	case "verify":
		return &verifyCommand{}
	case "assign":
		return &assignCommand{}
	case "compare":
		return &compareCommand{}
	case "generate":
		return &generateCommand{}
	}
	return nil
}

// usageError is a fault in the command line, as opposed to the input.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// failures are errors that did not stop each other. Each gets a line of its own.
type failures []error

func (f failures) Error() string { return errors.Join(f...).Error() }

func (f failures) orNil() error {
	if len(f) == 0 {
		return nil
	}
	return f
}

// run carries out a command line and returns its exit status.
func run(ctx context.Context, args []string, c *console) int {
	if len(args) == 0 {
		io.WriteString(c.stderr, overview)
		return exitBadUsage
	}
	err := dispatch(ctx, c, args[0], args[1:])
	if errors.Is(err, context.Canceled) {
		err = errors.New("interrupted before there was a result")
	}
	if failed, ok := errors.AsType[failures](err); ok {
		for _, err := range failed {
			c.warn("sdpcluster: %v", err)
		}
	} else if err != nil {
		c.warn("sdpcluster: %v", err)
	}
	switch {
	case errors.As(err, new(usageError)):
		topic := ""
		if newCommand(args[0]) != nil {
			topic = " " + args[0]
		}
		c.warn("Run \"sdpcluster help%s\" for usage.", topic)
		return exitBadUsage
	case ctx.Err() != nil:
		return exitInterrupted
	case err != nil:
		return exitBadInput
	}
	return exitResult
}

func dispatch(ctx context.Context, c *console, name string, args []string) error {
	switch name {
	case "help", "-h", "-help", "--help":
		if len(args) > 0 && newCommand(args[0]) != nil {
			return dispatch(ctx, c, args[0], []string{"-help"})
		}
		_, err := io.WriteString(c.stdout, overview)
		return err
	case "version", "-version", "--version":
		_, err := fmt.Fprintln(c.stdout, versionLine())
		return err
	}
	cmd := newCommand(name)
	if cmd == nil {
		return unknownCommand(append([]string{name}, args...))
	}
	flags := newFlagSet()
	flags.defaultMemory = c.defaultMemory
	cmd.define(flags)
	args, err := flags.parse(args)
	if errors.Is(err, flag.ErrHelp) {
		_, err = io.WriteString(c.stdout, flags.help(commandHelp[name]))
		return err
	}
	if err != nil {
		return err
	}
	if flags.memory != nil && c.limitHeap != nil {
		c.limitHeap(flags.memory.limit)
	}
	return cmd.run(ctx, c, args)
}
