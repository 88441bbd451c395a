//go:build system

package browsertest

import (
	"fmt"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"example.com/tandem/cmd/internal/rig"
	"example.com/tandem/config"
	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

func blocking(c *config.Config) { c.Settings.Transfer = engine.Blocking }

// partBetween leaves job A between the machines of a paused cell.
func (s *screen) partBetween() {
	s.addJobs("A")
	s.post("cell/pause", "{}")
	s.reportElsewhere("finished")
	s.see("#queue tbody", "Between")
}

// doubleTap taps an element, and then whatever confirms in its place. The page taps, so that the two taps are close however slow the computer is.
func (s *screen) doubleTap(first, second string) {
	s.read(fmt.Sprintf(`(async () => {
		for (const selector of [%q, %q]) {
			while (!document.querySelector(selector)) await new Promise((resume) => setTimeout(resume, 10));
			document.querySelector(selector).dispatchEvent(new MouseEvent("click", { detail: 1, clientX: 500, clientY: 500, bubbles: true, cancelable: true }));
			await new Promise((resume) => setTimeout(resume, 120));
		}
		return "";
	})()`, first, second))
}

func TestEndingAJobTakesASecondDecision(t *testing.T) {
	s := newScreen(t)
	s.partBetween()
	for _, action := range []string{"scrap", "cancel"} {
		pressed := "#job [value=" + action + "]"
		for _, twice := range []func(){
			func() { s.doubleTap(pressed, "#job[open] [value="+action+"], #question[open] .primary") },
			func() { s.do(chromedp.Focus(chromedp.CSS(pressed)), chromedp.KeyEvent("\r\r")) },
		} {
			s.do(chromedp.MouseClickXY(1, 1))
			s.openJob("A")
			s.see("#job .causes", "Its own work")
			twice()
			time.Sleep(500 * time.Millisecond)
			if s.state().OpenJobs != 1 {
				t.Fatalf("a double press on %s ended the job", action)
			}
			s.do(chromedp.KeyEvent("\x1b"))
		}
	}
}

func TestASecondTapDoesNotPressAButtonWhoseLabelChanged(t *testing.T) {
	s := newScreen(t)
	s.read(`const toggle = Object.assign(document.createElement("button"), { id: "toggle", textContent: "Ask" });
		toggle.onclick = () => (toggle.textContent = toggle.textContent === "Ask" ? "Really?" : "Passed");
		document.body.append(toggle); ""`)
	s.doubleTap("#toggle", "#toggle")
	if label := s.read(`document.querySelector("#toggle").textContent`); label != "Really?" {
		t.Errorf("the button reads %q", label)
	}
}

func TestTheSearchFindsAnEndedJobAfterARestart(t *testing.T) {
	s := newScreen(t)
	s.partBetween()
	s.post("job/add", `{"id": "B", "p1": 600, "p2": 600}`)
	s.post("job/cancel", `{"id": "A", "scrap": true}`)
	s.post("job/cancel", `{"id": "B"}`)
	s.click("#events button[value=A]")
	s.see("#question", "Reopen at machine 2")
	s.do(chromedp.KeyEvent("\x1b"))
	s.stop()
	s.start()
	s.do(chromedp.Navigate(s.url))
	s.see("#more", "No open jobs")
	s.see("#events button", "")

	s.search("B")
	s.see("#ended", "Job B: It was cancelled at")
	s.click("#ended button")
	s.tap("#question button:last-child")
	s.see("#question output", "never got through machine 1")
	s.tap(confirm)
	s.see("#queue tbody", "Waiting")
	s.see("#ended", "")

	s.search("A")
	s.see("#ended", "Job A: It was scrapped at")
	s.look("ended")
	s.click("#ended button")
	s.tap("#question button:last-child")
	s.see("#queue tbody", "Between")
}

func TestWithNoBufferThePartComesOutFirst(t *testing.T) {
	s := newScreen(t, blocking)
	s.partBetween()
	for _, action := range []string{"scrap", "cancel"} {
		s.openJob("A")
		s.tap("#job [value=" + action + "]")
		s.see("#question", "Take the part out of machine 1 first")
		s.do(chromedp.KeyEvent("\x1b"))
	}
}

func TestAPartLeftOnMachine1(t *testing.T) {
	s := newScreen(t, blocking)
	machine := rig.Connect(t, rig.Login{Broker: s.broker})
	const id = `A "7"`
	s.addJobs(id, "B")
	s.reportElsewhere("finished")
	refuse := func() {
		s.see("#machine2 .job", id)
		machine.Report(2, s.state().Machines[1].Current.Order, cell.Failed)
		s.see("#machine1 .reason", "may still be in the way")
	}
	refuse()
	s.see("#machine1 [data-action=resume]", "Resume")
	s.look("part-left")
	s.click("#machine1 [data-action=reopen]")
	s.see("#question h2", "Reopen job "+id)
	s.tap(confirm)
	refuse()
	s.tap("#machine1 [data-action=resume]")
	s.see("#machine1 .job", "B")
}

func TestOnlyAPersonEndsAPersonsBreakdown(t *testing.T) {
	s := newScreen(t)
	machine := rig.Connect(t, rig.Login{Broker: s.broker})
	s.click("#machine1 [data-action=down]")
	s.click("#down .danger")
	s.see("#machine1 .status", "Down")
	machine.Publish("machine/1/report", []byte(`{"state": "up"}`), false)
	machine.Publish("machine/2/report", []byte(`{"state": "down"}`), false)
	s.see("#machine2 .status", "Down") // so the first report has arrived too
	if status := s.machine1().Status; status != "down" {
		t.Fatalf("the controller's report left machine 1 %s", status)
	}
	s.tap("#machine1 [data-action=up]")
	s.see("#machine1 .status", "Idle")
}
