//go:build system

package browsertest

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"example.com/tandem/cmd/internal/rig"
)

const firstRow = "#queue tbody td"

// upload opens the dialog and chooses a file with this content.
func (s *screen) upload(content string) {
	s.t.Helper()
	file := filepath.Join(s.t.TempDir(), "jobs.csv")
	rig.Must(s.t, os.WriteFile(file, []byte(content), 0o600))
	s.tap("#open-upload")
	s.do(chromedp.SetUploadFiles(chromedp.CSS("#upload [name=file]"), []string{file}))
}

// addMany adds J0, J1 and so on. Every fourth is late in any sequence, and the others never are.
func (s *screen) addMany(count int) {
	jobs := make([]string, count)
	for i := range jobs {
		due := s.in(1e6 + i)
		if i%4 == 0 {
			due = s.in(-10 - i)
		}
		jobs[i] = fmt.Sprintf(`{"id": "J%d", "p1": %d, "p2": %d, "due": %q}`, i, 60+i*37%900, 60+i*91%900, due)
	}
	s.post("job/add", `{"jobs": [`+strings.Join(jobs, ",")+`]}`)
}

func TestEachChangeShowsItsPriceFirst(t *testing.T) {
	atEachSize(t, func(s *screen) {
		s.see("#more", "To add the first, press Add job")
		s.fits("empty")
		s.addJobs(longID)
		s.post("job/add", fmt.Sprintf(`{"id": "tight", "p1": 600, "p2": 600, "due": %q}`, s.in(45)))
		s.tap("#open-add")
		s.fill("#add", map[string]string{"id": markup, "p1": "60", "p2": "5"})
		s.tap("#add [value=add]")
		s.see("#counts", "3 jobs")
		s.see("#machine1 .next", "tight")
		s.read(`scrollTo(0, 0), ""`)
		s.inSight("#machine1 .job", finished1, firstRow)
		s.fits("planning")

		s.openJob(markup)
		s.tap("#job [value=next]")
		s.see("#question .price", "It would make late: tight.")
		s.inSight(confirm)
		s.fits("price")
		if next := s.machine1().Next.Job; next != "tight" {
			s.t.Fatalf("asking the price has put %s next", next)
		}
		s.tap(confirm)
		s.see("#counts", "1 late")
		s.openJob(markup)
		s.tap("#job [value=hold]")
		s.see("#question .price", "On time again: tight.")
		s.tap("#question [data-close]")
		s.openJob(markup)
		s.tap("#job [value=next]", confirm)
		s.see("#machine1 .next", "tight")

		s.openJob(markup)
		s.tap("#job [value=pin]")
		s.fill("#pin", map[string]string{"before": "tight"})
		s.see("#pin .price", "It would make late: tight.")
		s.tap("#pin .primary")
		s.see("#queue tbody", "before tight")

		s.openJob(markup)
		s.tap("#job [value=edit]")
		s.waitFor(`document.querySelector("#edit [name=p1]")?.value === "60"`)
		due := s.in(200)
		s.fill("#edit", map[string]string{"p1": "2", "due": due, "weight": "3"})
		s.see("#edit .price", "On time again: tight.")
		s.fits("edit")
		s.tap("#edit .primary")
		s.see("#queue tbody", due[len(due)-5:])
		s.see("#counts .bad", "")
	})
}

func TestAnUploadIsSeenBeforeItCounts(t *testing.T) {
	atEachSize(t, func(s *screen) {
		s.upload("id;p1;p2;<img src=x>\nA;1.500;20;7\n<img src=x>;2.250;30;8\n")
		s.see("#upload [role=alert]", "--decimal")
		s.see("#upload label:has([name=decimal])", "--decimal")
		s.fits("upload-refused")
		s.fill("#upload", map[string]string{"decimal": "comma"})
		s.see("#preview tbody", "A\t25 min\t20 s")
		s.see("#seconds", "read as seconds")
		s.fill("#upload", map[string]string{"decimal": "point", "unit": "min"})
		s.see("#preview tbody", "A\t1 min 30 s\t20 min")
		s.fill("#upload", map[string]string{"unit": "h", "column:<img src=x>": "keep"})
		s.see("#preview tbody", "A\t1 h 30 min\t20 h")
		s.see("#columns", "→ data.<img src_x>")
		s.see("#changes", "2 to add")
		s.inSight("#upload .primary")
		s.fits("upload")
		if open := s.state().OpenJobs; open != 0 {
			s.t.Fatalf("the preview has added %d jobs", open)
		}
		s.tap("#upload .primary")
		s.see("#toast", "2 jobs added.")
		s.openJob("A")
		s.see("#job .data", "7")
	})
}

func TestTenThousandJobs(t *testing.T) {
	s := newScreen(t)
	s.addMany(10_000)
	s.see("#counts", "10,000 jobs · ! 2,500 late")
	s.tap("[data-hours=all]")
	const scrolledToEnd = `(list => (list.scrollTop = list.scrollHeight, list.querySelector("tbody:last-child tr:last-child b")?.textContent))(document.querySelector("#queue .scroll"))`
	s.tap("[data-sort=id]")
	s.see(firstRow, "J0")
	for _, s.size = range []size{phone, touchPanel, wallScreen} {
		s.do(chromedp.EmulateViewport(s.size.width, s.size.height))
		s.set("#only", "all")
		s.waitFor(scrolledToEnd + `=== "J9999"`)
		s.set("#only", "late")
		s.waitFor(scrolledToEnd + `=== "J9996"`)
		s.waitFor(`document.querySelectorAll("*").length < 2500`) // the page stays quick because it does not grow with the queue
		s.fits("long")
	}
	s.tap("[data-sort=due]")
	s.see(firstRow, "J9996")
	s.tap("[data-sort=due]")
	s.see(firstRow, "J0")
	s.t.Logf("sorting takes %s ms", s.read(`(async () => {
		document.querySelector("#only").value = "all", document.querySelector("#only").dispatchEvent(new Event("change"));
		const began = performance.now();
		for (let i = 0; i < 10; i++) document.querySelector("[data-sort=slack]").click(), await new Promise((drawn) => requestAnimationFrame(drawn));
		return ((performance.now() - began) / 10).toFixed(0);
	})()`))
	s.openJob("J9999")
	s.see("#job .causes", "jobs ahead")
}

func TestTheChartPansZoomsAndShowsThePast(t *testing.T) {
	s := newScreen(t)
	s.addJobs("A", "B")
	s.tap(started1)
	s.see("#machine1 .status", "Running")
	s.tap(finished1, "#machine2 [data-action=finished]")
	s.see("#counts", "1 job")
	s.see(".legends", "As it ran") // job A has left the plan, so this comes from the history

	s.tap(`[data-hours="744"]`)
	s.do(chromedp.Focus(chromedp.CSS("#gantt")), chromedp.KeyEvent("-"))
	s.see("#timeline [data-hours][aria-pressed=true]", "Month")
	s.do(chromedp.KeyEvent(strings.Repeat("+", 12)))
	s.see("#timeline [data-hours][aria-pressed=true]", "1 h")
	s.do(chromedp.KeyEvent(strings.Repeat(kb.ArrowRight, 5)))
	s.waitFor(`!document.querySelector(".key.running")`)
	s.do(chromedp.KeyEvent(kb.Home))
	s.see(".legends", "Running")

	// Job B runs in the ten minutes after now, which is a fifth of the way along. The drag takes it to the middle.
	x, y := s.centre("#gantt")
	s.do(chromedp.MouseEvent(chromedp.MousePressed, x, y, chromedp.ButtonLeft, chromedp.ClickCount(1)),
		chromedp.MouseEvent(chromedp.MouseMoved, x+400, y, chromedp.ButtonLeft), chromedp.MouseEvent(chromedp.MouseReleased, x+400, y, chromedp.ButtonLeft, chromedp.ClickCount(1)))
	s.see("#assumptions", " – ")
	s.see("#job", "")
	s.do(chromedp.MouseClickXY(x, y-20))
	s.see("#job h2", "Job B")
}

// printed gives the text of the page as Chromium prints it, and checks that the paper is A4.
func (s *screen) printed() string {
	s.t.Helper()
	pdf, err := chromedp.Run(s.ctx, chromedp.PrintToPDF(chromedp.PDFPreferCSSPageSize()))
	rig.Must(s.t, err)
	if *screenshots != "" {
		rig.Must(s.t, os.WriteFile(filepath.Join(*screenshots, "dispatch.pdf"), pdf, 0o644))
	}
	read := exec.Command("pdftotext", "-bbox", "-", "-")
	read.Stdin = bytes.NewReader(pdf)
	words, err := read.Output()
	rig.Must(s.t, err)
	if !bytes.Contains(words, []byte(`<page width="594.9`)) && !bytes.Contains(words, []byte(`<page width="595.`)) {
		s.t.Errorf("the paper is not A4: %.600s", words)
	}
	return string(words)
}

func TestTheDispatchListPrintsWhole(t *testing.T) {
	const count = 120
	s := newScreen(t)
	s.addMany(count)
	s.post("job/add", fmt.Sprintf(`{"id": %q, "product": %q, "p1": 60, "p2": 60}`, strings.Repeat("W", 125)+"end", markup))
	s.post("job/add", `{"id": "resting", "p1": 60, "p2": 60}`)
	s.post("job/update", `{"id": "resting", "hold": true}`)
	s.see(firstRow, "resting")
	for _, view := range []string{"#planning", "#dispatch"} {
		s.visit(view)
		words := s.printed()
		for i := range count {
			if times := strings.Count(words, fmt.Sprintf(">J%d<", i)); times != 2 {
				t.Fatalf("%s prints job J%d %d times, not once for each machine", view, i, times)
			}
		}
		if strings.Count(words, "W") < 2*125 || !strings.Contains(words, ">resting<") {
			t.Errorf("%s cuts the long id, or lacks the held job", view)
		}
	}
	s.look("dispatch")
}
