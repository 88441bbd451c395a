package main

import "example.com/tandem/engine"

type exportCommand struct{ problemFile }

func (*exportCommand) Help() string {
	return "Example:\n\n    tandem export problem.json > problem.lp && cbc problem.lp solve"
}

func (e *exportCommand) Run(out *console) error {
	file, err := e.read(out)
	if err != nil {
		return err
	}
	return engine.Export(out.stdout, file.Problem)
}
