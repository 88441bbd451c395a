package main

import (
	"encoding/json"
	"io"
)

// console is a command's standard streams. Results go to stdout, all else to stderr.
type console struct {
	stdin          io.Reader
	stdout, stderr io.Writer
}

func (c *console) printJSON(result any) error { return json.NewEncoder(c.stdout).Encode(result) }

func (c *console) print(text string) error {
	_, err := io.WriteString(c.stdout, text)
	return err
}
