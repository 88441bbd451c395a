//go:build system

package engine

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
)

func optimumByCBC(t *testing.T, p Problem) (optimum float64) {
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
	p := Problem{Objective: Objective{FlowTime: 0.5, Makespan: 0.5}, Ready: [2]Time{4 * Second, 7 * Second}, Jobs: []Job{
		{ID: "two\nEnd\nlines", P1: 11 * Second, P2: 22 * Second, Release: 3 * Second},
		{ID: `Gehäuse 1e3 + x <= 2: \`, P1: 9 * Second, P2: 17 * Second, Release: 6 * Second},
		{ID: strings.Repeat("\t\x01", MaxIDBytes/2), P1: 3 * Second, P2: 2 * Second, Release: 4 * Second},
		{ID: "Subject To", P1: 13 * Second, P2: 9 * Second},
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
