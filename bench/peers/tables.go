package main

import "io"

// tablesTable checks centres, weighted sums of squares and assign against NumPy.
func tablesTable(out io.Writer, l *lab) error {
	if err := l.needModules("numpy"); err != nil {
		return err
	}
	cmd, err := l.command()
	if err != nil {
		return err
	}
	text, err := output(l.script("tables.py", cmd.Path, l.dir))
	if err == nil {
		_, err = out.Write(text)
	}
	return err
}
