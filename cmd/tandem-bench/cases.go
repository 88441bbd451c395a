package main

import (
	"bytes"
	"embed"
	"encoding/json"
	"fmt"

	"example.com/tandem/engine"
)

//go:embed cases/*.jsonl
var caseFiles embed.FS

// benchCase is a problem with its best known cost, and an order that reaches it.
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
	var file struct {
		Transfer  engine.Transfer
		Objective struct {
			FlowTime            float64 `json:"flow_time"`
			Makespan, Tardiness float64
		}
		Ready   [2]engine.Time
		Jobs    []engine.Job
		Windows []struct {
			engine.Window
			End engine.Time
		}
	}
	err := json.Unmarshal(text, &file)
	const s = engine.Second
	p := engine.Problem{Transfer: file.Transfer, Objective: engine.Objective(file.Objective), Ready: [2]engine.Time{file.Ready[0] * s, file.Ready[1] * s}}
	for _, job := range file.Jobs {
		job.P1, job.P2, job.Release = job.P1*s, job.P2*s, job.Release*s
		if job.Due != nil {
			*job.Due *= s
		}
		p.Jobs = append(p.Jobs, job)
	}
	for _, w := range file.Windows {
		w.Start, w.Duration = w.Start*s, (w.End-w.Start)*s
		p.Windows = append(p.Windows, w.Window)
	}
	return p, err
}
