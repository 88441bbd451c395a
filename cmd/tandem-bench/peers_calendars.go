package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"time"

	"example.com/tandem/engine"
)

type calendarsCommand struct {
	Match *regexp.Regexp `help:"Only the cases whose names match."`
	Check bool           `help:"Instead, check the peer's model against the optima of line-small."`
	Chart string         `help:"Write cost against time to this SVG file."`
	Dir   string         `default:".tools/peer" env:"TANDEM_PEER_DIR" help:"Where the peers are installed, on first use."`
}

// linePeer is the model that has every feature.
var linePeer = peer{"CP-SAT", "cpsat", "line"}

// The times at which costs are compared. Tandem runs anew for each, and the peer once for the last.
var (
	tandemTimes = []time.Duration{10 * time.Millisecond, 30 * time.Millisecond, 100 * time.Millisecond, 300 * time.Millisecond, time.Second}
	peerTimes   = []time.Duration{10 * time.Millisecond, 100 * time.Millisecond, time.Second, 2 * time.Second, 5 * time.Second}
)

// curve is the mean excess over the best cost known, in percent, after each of some times.
type curve struct {
	solver, set string
	times       []time.Duration
	excess      []float64
}

func (c *curve) add(costs []float64, best float64, cases int) {
	for i, cost := range costs {
		c.excess[i] += 100 * (cost - best) / max(best, 1) / float64(cases)
	}
}

func (c *calendarsCommand) Run(ctx context.Context) error {
	command, err := installPeers(ctx, c.Dir)
	if err != nil {
		return err
	}
	if c.Check {
		return c.checkModel(ctx, command)
	}
	var curves []curve
	for _, set := range []string{"shifts", "line"} {
		both, err := c.compare(ctx, command, set)
		if err != nil {
			return err
		}
		curves = append(curves, both...)
	}
	for _, line := range curves {
		fmt.Printf("%-7s on %-7s mean excess after %v: %.2f%%\n", line.solver, line.set, line.times, line.excess)
	}
	if c.Chart == "" {
		return nil
	}
	return os.WriteFile(c.Chart, drawCurves(curves), 0o644)
}

func (c *calendarsCommand) cases(set string) ([]benchCase, error) {
	cases, err := loadCases(set)
	cases = slices.DeleteFunc(cases, func(b benchCase) bool { return c.Match != nil && !c.Match.MatchString(b.Name) })
	if err == nil && len(cases) == 0 {
		err = fmt.Errorf("--match: no case of %s matches %s", set, c.Match)
	}
	return cases, err
}

// compare runs one solver at a time on each case of a set, and returns Tandem's curve and the peer's.
func (c *calendarsCommand) compare(ctx context.Context, command []string, set string) ([]curve, error) {
	cases, err := c.cases(set)
	if err != nil {
		return nil, err
	}
	ours := curve{"Tandem", set, tandemTimes, make([]float64, len(tandemTimes))}
	theirs := curve{linePeer.name, set, peerTimes, make([]float64, len(peerTimes))}
	var score peerScore
	for _, one := range cases {
		var costs []float64
		for _, box := range tandemTimes {
			plan, err := engine.Solve(ctx, one.Problem, engine.Options{Time: box, Threads: peerThreads})
			if err != nil {
				return nil, fmt.Errorf("%s: %w", one.Name, err)
			}
			costs = append(costs, plan.Cost)
		}
		answer, err := linePeer.answer(ctx, command, one, slices.Max(peerTimes))
		if err != nil {
			return nil, fmt.Errorf("%s: %w", one.Name, err)
		}
		peerCosts := answer.costsAfter(peerTimes)
		best := min(one.Best, slices.Min(costs), answer.best())
		ours.add(costs, best, len(cases))
		theirs.add(peerCosts, best, len(cases))
		score.add(costs[0], answer.best())
		fmt.Printf("%-7s %-14s Tandem after %v %13.0f   peer's start %13.0f, its end %13.0f\n", set, one.Name, tandemTimes[0], costs[0], answer.HintCost, answer.best())
	}
	fmt.Printf("%s: Tandem is cheaper in %d cases, equal in %d and costlier in %d\n\n", set, score.cheaper, score.equal, score.costlier)
	return []curve{ours, theirs}, nil
}

// costsAfter is the peer's cost after each time, of which the last is its whole run.
func (a *peerAnswer) costsAfter(times []time.Duration) (costs []float64) {
	for _, limit := range times[:len(times)-1] {
		cost := a.HintCost
		for _, step := range a.Progress {
			if step.Seconds <= limit.Seconds() {
				cost = min(cost, step.Cost)
			}
		}
		costs = append(costs, cost)
	}
	return append(costs, a.best())
}

// checkModel has the peer solve each small line. A model that allows too much is caught by a cost that its sequence
// does not have, and one that allows too little by a bound above the optimum.
func (c *calendarsCommand) checkModel(ctx context.Context, command []string) error {
	const limit = 2 * time.Second
	cases, err := c.cases("line-small")
	if err != nil {
		return err
	}
	var problems bytes.Buffer
	for _, one := range cases {
		problems.Write(append(one.File, '\n'))
	}
	process := exec.CommandContext(ctx, command[0], slices.Concat(command[1:], linePeer.arguments(limit), []string{"--each"})...)
	process.Stdin, process.Stderr = &problems, os.Stderr
	output, err := process.Output()
	if err != nil {
		return err
	}
	answers, proven, reached := slices.Collect(bytes.Lines(output)), 0, 0
	if len(answers) != len(cases) {
		return fmt.Errorf("%d answers to %d problems", len(answers), len(cases))
	}
	for i, one := range cases {
		answer, err := readPeerAnswer(one.Problem, answers[i])
		if err == nil && answer.Bound > one.Best+sameCost*max(1, one.Best) {
			err = errors.New("its bound is above the optimum")
		}
		if err != nil {
			return fmt.Errorf("%s: %w", one.Name, err)
		}
		if math.Abs(answer.best()-one.Best) <= sameCost*max(1, one.Best) {
			reached++
		}
		if answer.Status == "OPTIMAL" {
			proven++
		}
	}
	fmt.Printf("No answer contradicts the optima. In %v each, the peer reached %d of %d and proved %d.\n", limit, reached, len(cases), proven)
	return nil
}
