package main

import (
	"bytes"
	"embed"
	"encoding/json"
	"fmt"

	"example.com/tandem/adapters/codec"
	"example.com/tandem/engine"
)

//go:embed cases/*.jsonl
var caseFiles embed.FS

// benchCase is a problem with its best known cost, and a sequence that reaches it.
type benchCase struct {
	Name    string
	Best    float64
	Proven  bool
	Order   []string
	File    json.RawMessage `json:"problem"`
	Problem engine.Problem  `json:"-"`
}

func loadCases(set string) ([]benchCase, error) {
	text, err := caseFiles.ReadFile("cases/" + set + ".jsonl")
	if err != nil {
		return nil, err
	}
	var cases []benchCase
	for line := range bytes.Lines(text) {
		var c benchCase
		if err = json.Unmarshal(line, &c); err == nil {
			c.Problem, err = readProblem(c.File)
		}
		if err != nil {
			return nil, fmt.Errorf("%s, case %d: %w", set, len(cases)+1, err)
		}
		cases = append(cases, c)
	}
	return cases, nil
}

func readProblem(text []byte) (engine.Problem, error) {
	file, refusal := codec.ReadProblem(text, codec.FileOptions{})
	if refusal != nil {
		return engine.Problem{}, refusal
	}
	return file.Problem, nil
}
