package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"time"

	"example.com/tandem/engine"
)

type peersCommand struct {
	All      bool           `help:"Every case (about 35 minutes), not every ninth of each set (about 5)."`
	Match    *regexp.Regexp `help:"The cases whose names match, instead."`
	Time     time.Duration  `default:"100ms" help:"Tandem's time for each case."`
	PeerTime time.Duration  `default:"5s" help:"Each peer's time for each case."`
	Dir      string         `default:".tools/peer" env:"TANDEM_PEER_DIR" help:"Where the peers are installed, on first use."`
}

// peerSets are those of the papers. The command calendars compares on the others.
var peerSets = []string{"bicriteria", "nowait", "completion", "release"}

type peer struct{ name, engine, model string }

var peers = []peer{{"CP-SAT position", "cpsat", "position"}, {"CP-SAT interval", "cpsat", "interval"}, {"HiGHS position", "highs", "position"}}

const (
	// peerStride is the step between the cases that are compared. It is odd and long, so that they cover several sizes and families in each set.
	peerStride = 9
	// peerThreads is the number of threads for CP-SAT, and so for Tandem too.
	peerThreads = 2
	// peerGrace is the extra time for loading a solver and building its model, which its time limit does not cover.
	peerGrace = 40 * time.Second
	sameCost  = 1e-6
)

// errNoAnswer marks a peer that crashed or overran. That is its result, not a fault of the comparison.
var errNoAnswer = errors.New("no answer")

func (p *peersCommand) Run(ctx context.Context) error {
	command, err := installPeers(ctx, p.Dir)
	if err != nil {
		return err
	}
	fmt.Printf("Cost of Tandem's plan after %v, and of each peer's after %v.\n\n%-14s %16s", p.Time, p.PeerTime, "case", "Tandem")
	for _, rival := range peers {
		fmt.Printf(" %16s", rival.name)
	}
	fmt.Println()
	scores := make([]peerScore, len(peerSets))
	for i, set := range peerSets {
		cases, err := loadCases(set)
		if err != nil {
			return err
		}
		for _, c := range p.choose(cases) {
			if err := p.compare(ctx, command, c, &scores[i]); err != nil {
				return fmt.Errorf("%s: %w", c.Name, err)
			}
		}
	}
	return printPeerScores(scores)
}

func (p *peersCommand) choose(cases []benchCase) (chosen []benchCase) {
	for i, c := range cases {
		if p.Match != nil && p.Match.MatchString(c.Name) || p.Match == nil && (p.All || i%peerStride == 0) {
			chosen = append(chosen, c)
		}
	}
	return chosen
}

// compare runs one solver at a time, and prints the case's line.
func (p *peersCommand) compare(ctx context.Context, command []string, c benchCase, score *peerScore) error {
	plan, err := engine.Solve(ctx, c.Problem, engine.Options{Time: p.Time, Threads: peerThreads})
	if err != nil {
		return err
	}
	fmt.Printf("%-14s %16.1f", c.Name, plan.Cost)
	best, notes := math.Inf(1), ""
	for _, rival := range peers {
		answer, err := rival.answer(ctx, command, c, p.PeerTime)
		switch {
		case errors.Is(err, errNoAnswer):
			fmt.Printf(" %16s", "none")
			notes += fmt.Sprintf("  %s: %v\n", rival.name, err)
		case err != nil:
			return fmt.Errorf("%s: %w", rival.name, err)
		default:
			fmt.Printf(" %16.1f", answer.best())
			best = min(best, answer.best())
		}
	}
	fmt.Print("\n", notes)
	score.add(plan.Cost, best)
	return nil
}

func (p peer) arguments(limit time.Duration) []string {
	return []string{"-", fmt.Sprint(limit.Seconds()), "--engine", p.engine, "--model", p.model, "--workers", fmt.Sprint(peerThreads)}
}

// answer runs the peer on a case.
func (p peer) answer(ctx context.Context, command []string, c benchCase, limit time.Duration) (*peerAnswer, error) {
	limited, cancel := context.WithTimeout(ctx, limit+peerGrace)
	defer cancel()
	process := exec.CommandContext(limited, command[0], slices.Concat(command[1:], p.arguments(limit))...)
	var complaint strings.Builder
	process.Stdin, process.Stderr = bytes.NewReader(c.File), &complaint
	output, err := process.Output()
	var exit *exec.ExitError
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case limited.Err() != nil:
		return nil, fmt.Errorf("%w within %v", errNoAnswer, limit+peerGrace)
	case errors.As(err, &exit):
		firstLine, _, _ := strings.Cut(strings.TrimSpace(complaint.String()), "\n")
		return nil, fmt.Errorf("%w: %w: %.200s", errNoAnswer, err, firstLine)
	case err != nil:
		return nil, err
	}
	return readPeerAnswer(c.Problem, output)
}

// peerAnswer is a peer's result. Order is nil if it found no plan.
type peerAnswer struct {
	Status      string
	Cost, Bound float64
	HintCost    float64 `json:"hint_cost"` // of the plan that it started from
	Order       []string
	Progress    []struct{ Seconds, Cost float64 }
}

// best is the cost of the peer's plan. A peer that finds none is credited with the one that it started from.
func (a *peerAnswer) best() float64 {
	if a.Order == nil {
		return a.HintCost
	}
	return min(a.Cost, a.HintCost)
}

// readPeerAnswer also times the peer's sequence by Tandem's rules, to check that both solve the same problem.
func readPeerAnswer(problem engine.Problem, output []byte) (*peerAnswer, error) {
	answer := &peerAnswer{}
	if err := json.Unmarshal(output, answer); err != nil {
		return nil, fmt.Errorf("its answer is not JSON: %w", err)
	}
	if answer.Order == nil {
		return answer, nil
	}
	plan, err := engine.Repair(problem, answer.Order)
	if err != nil {
		return nil, err
	}
	if math.Abs(plan.Cost-answer.Cost) > sameCost*max(1, plan.Cost) {
		return nil, fmt.Errorf("it says that its order costs %v, but that costs %v", answer.Cost, plan.Cost)
	}
	return answer, nil
}

// peerScore compares Tandem with the best peer on each case of a set.
type peerScore struct {
	cheaper, equal, costlier, unanswered int
	excess                               float64 // the sum of the peers' cost above Tandem's, in percent
}

func (s *peerScore) add(tandem, bestPeer float64) {
	switch {
	case math.IsInf(bestPeer, 1):
		s.unanswered++
		return
	case tandem < bestPeer-sameCost:
		s.cheaper++
	case tandem > bestPeer+sameCost:
		s.costlier++
	default:
		s.equal++
	}
	s.excess += 100 * (bestPeer - tandem) / tandem
}

func printPeerScores(scores []peerScore) error {
	fmt.Printf("\n%-11s %15s %6s %16s %15s %24s\n", "set", "peers costlier", "equal", "Tandem costlier", "no peer's plan", "best peer's mean excess")
	total := 0
	for i, s := range scores {
		compared := s.cheaper + s.equal + s.costlier
		if total += compared; compared+s.unanswered > 0 {
			fmt.Printf("%-11s %15d %6d %16d %15d %23.3f%%\n", peerSets[i], s.cheaper, s.equal, s.costlier, s.unanswered, s.excess/float64(max(compared, 1)))
		}
	}
	fmt.Println("\nBoth peers are WebAssembly builds, and likely slower than native ones. Tandem and CP-SAT use two threads, HiGHS one.")
	if total == 0 {
		return errors.New("no case was compared")
	}
	return nil
}
