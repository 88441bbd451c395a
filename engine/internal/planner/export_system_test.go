//go:build system

package planner

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"example.com/tandem/engine/internal/model"
)

func optimumByCBC(t *testing.T, p model.Problem) (optimum float64) {
	t.Helper()
	var programme bytes.Buffer
	if err := Export(&programme, p); err != nil {
		t.Fatal(err)
	}
	folder := t.TempDir()
	if err := os.WriteFile(filepath.Join(folder, "problem.lp"), programme.Bytes(), 0o600); err != nil {
		t.Fatal(err)
	}
	cbc := exec.CommandContext(t.Context(), "cbc", "problem.lp", "solve", "solution", "solution.txt")
	cbc.Dir = folder
	log, err := cbc.CombinedOutput()
	if err != nil {
		t.Fatalf("cbc, from the package coinor-cbc: %v\n%s", err, log)
	}
	solution, err := os.ReadFile(filepath.Join(folder, "solution.txt"))
	if err == nil {
		_, err = fmt.Sscanf(string(solution), "Optimal - objective value %g", &optimum)
	}
	if err != nil {
		t.Fatalf("no optimum: %v\n%s\n%s", err, log, &programme)
	}
	return optimum
}

func TestCBCSolvesTheWorkedExampleWhateverItsIDs(t *testing.T) {
	p := model.Problem{Objective: model.Objective{FlowTime: 0.5, Makespan: 0.5}, Ready: model.State{Free: [2]model.Time{4 * model.Second, 7 * model.Second}}, Jobs: []model.Job{
		{ID: "two\nEnd\nlines", P1: 11 * model.Second, P2: 22 * model.Second, Release: 3 * model.Second},
		{ID: `Gehäuse 1e3 + x <= 2: \`, P1: 9 * model.Second, P2: 17 * model.Second, Release: 6 * model.Second},
		{ID: strings.Repeat("\t\x01", model.MaxIDBytes/2), P1: 3 * model.Second, P2: 2 * model.Second, Release: 4 * model.Second},
		{ID: "Subject To", P1: 13 * model.Second, P2: 9 * model.Second},
	}}
	if got := optimumByCBC(t, p); got != 99.5 {
		t.Errorf("CBC finds %v, want 99.5", got)
	}
}

func TestCBCAgreesWithBruteForce(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 4))
	for round := range 150 {
		p := mixedProblem(random, 1+random.IntN(5))
		if got, want := optimumByCBC(t, p), bruteForceCost(p); math.Abs(got-want) > 1e-4 {
			t.Errorf("round %d: CBC finds %v, want %v", round, got, want)
		}
	}
}

func TestCBCAgreesWithBruteForceOnALine(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 5))
	for round := range 150 {
		p := lineProblem(random, 1+random.IntN(4))
		if got, want := optimumByCBC(t, p), bruteForceCost(p); math.Abs(got-want) > 1e-4 {
			t.Errorf("round %d: CBC finds %v, want %v", round, got, want)
		}
	}
}

// The first job ends on machine 1 just as machine 2's break begins, so it holds machine 1 until 20 s.
func TestCBCStartsNoJobAsABreakBegins(t *testing.T) {
	const s = model.Second
	p := model.Problem{
		Transfer: model.Blocking, Objective: model.Objective{Makespan: 1}, Jobs: []model.Job{{ID: "a", P1: 10 * s, P2: s}, {ID: "b", P1: 10 * s, P2: s}},
		Calendar: model.Calendar{Windows: []model.Window{{Machine: 2, Kind: model.Break, Start: 10 * s, Duration: 10 * s}}},
	}
	if got := optimumByCBC(t, p); got != 31 {
		t.Errorf("CBC finds %v, want 31", got)
	}
}
