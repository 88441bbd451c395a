package manualtest

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"example.com/tandem/adapters/codec"
	"example.com/tandem/cmd/internal/rig"
	"example.com/tandem/engine"
)

var update = flag.Bool("update", false, "redraw the manual's timing figures")

// The figures on the concepts page are drawn from real plans, so that they cannot disagree with the engine.
func TestTimingFiguresShowRealPlans(t *testing.T) {
	file, refused := codec.ReadProblem([]byte(read(t, "docs/examples/transfer.json")), codec.FileOptions{})
	if refused != nil {
		t.Fatal(refused)
	}
	for _, transfer := range []engine.Transfer{engine.Buffer, engine.Blocking, engine.NoWait} {
		problem := file.Problem
		problem.Transfer = transfer
		plan, err := engine.Solve(t.Context(), problem, engine.Options{Threads: 1, Work: 100_000})
		rig.Must(t, err)
		path, drawn := "docs/guide/figures/"+string(transfer)+".svg", timingFigure(transfer, plan)
		if *update {
			rig.Must(t, os.WriteFile(filepath.Join(repository, path), []byte(drawn), 0o600))
		}
		if read(t, path) != drawn {
			t.Errorf("%s does not show the plan; redraw it with -update, and check its description", path)
		}
	}
}

// timingFigure draws a plan of up to 80 minutes. It has its own background, so that it reads on a light or a dark page.
func timingFigure(transfer engine.Transfer, plan *engine.Plan) string {
	const machine1, between, machine2 = 14, 52, 90 // the top edge of each row
	x := func(at engine.Time) int { return 100 + int(8*at/engine.Minute) }
	var svg strings.Builder
	svg.WriteString(`<svg xmlns="http://www.w3.org/2000/svg" width="770" height="156" viewBox="0 0 770 156" font-family="sans-serif" font-size="14" fill="#1f2328" text-anchor="middle">
<rect x="0.5" y="0.5" width="769" height="155" rx="6" fill="#f6f8fa" stroke="#8c959f"/>
`)
	text := func(x, top int, words string) {
		fmt.Fprintf(&svg, `<text x="%d" y="%d">%s</text>`+"\n", x, top+20, words)
	}
	bar := func(top int, from, to engine.Time, style, words string) {
		if to > from {
			fmt.Fprintf(&svg, `<rect x="%d" y="%d" width="%d" height="30" stroke="#1f2328" %s/>`+"\n", x(from), top, x(to)-x(from), style)
			text((x(from)+x(to))/2, top, words)
		}
	}
	for minute := 0; minute <= 80; minute += 10 {
		at := x(engine.Time(minute) * engine.Minute)
		fmt.Fprintf(&svg, `<path d="M%d 8V128" stroke="#d0d7de"/>`+"\n", at)
		text(at, 124, fmt.Sprint(minute))
	}
	text(50, machine1, "Machine 1")
	text(50, machine2, "Machine 2")
	text(50, 124, "Minute")
	if transfer == engine.Buffer {
		text(50, between, "Buffer")
	}
	const waiting = `fill="#fff" stroke-dasharray="4 3"`
	for i, job := range plan.Jobs {
		working := fmt.Sprintf("fill=%q", []string{"#9ecbff", "#ffd180", "#a5e0b5"}[i])
		bar(machine1, job.Start1, job.End1, working, job.ID)
		bar(machine1, job.End1, plan.Leaves1[i], waiting, job.ID+" blocks")
		bar(between, plan.Leaves1[i], job.Start2, waiting, job.ID)
		bar(machine2, job.Start2, job.End2, working, job.ID)
	}
	return svg.String() + "</svg>\n"
}
