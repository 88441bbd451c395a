//go:build system

package browsertest

import (
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"

	"example.com/tandem/cmd/internal/rig"
	"example.com/tandem/config"
	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

const (
	started1  = "#machine1 [data-action=started]"
	finished1 = "#machine1 [data-action=finished]"
)

// addJobs adds jobs of ten minutes on each machine, to run in the given order.
func (s *screen) addJobs(ids ...string) {
	for _, id := range ids {
		s.post("job/add", fmt.Sprintf(`{"id": %q, "p1": 600, "p2": 600}`, id))
		if id == ids[0] {
			s.see("#machine1 .job", id)
		} else {
			s.post("job/update", fmt.Sprintf(`{"id": %q, "next": true}`, id))
		}
	}
}

func (s *screen) centre(selector string) (x, y float64) {
	s.t.Helper()
	_, err := fmt.Sscan(s.read(fmt.Sprintf(`(r => (r.x + r.width / 2) + " " + (r.y + r.height / 2))(document.querySelector(%q).getBoundingClientRect())`, selector)), &x, &y)
	rig.Must(s.t, err)
	return x, y
}

func (s *screen) machine1() cell.MachineState { return s.state().Machines[0] }

func (s *screen) state() cell.State {
	response, err := http.Get(s.url + "api/state")
	rig.Must(s.t, err)
	defer response.Body.Close()
	var state cell.State
	rig.Must(s.t, json.NewDecoder(response.Body).Decode(&state))
	return state
}

// still gives a wrong request the time to arrive, and then asks the daemon what machine 1 does.
func (s *screen) still(status, job string) {
	s.t.Helper()
	time.Sleep(500 * time.Millisecond)
	if m := s.machine1(); m.Status != status || m.Current == nil || m.Current.Job != job {
		s.t.Fatalf("machine 1 is %s with %+v, not %s with job %s", m.Status, m.Current, status, job)
	}
}

// reportElsewhere speaks for machine 1's order as another screen would.
func (s *screen) reportElsewhere(state string) {
	s.post("machine/1/report", fmt.Sprintf(`{"order": %d, "state": %q}`, s.machine1().Current.Order, state))
}

// pressAcross makes a change while the finger is down.
func (s *screen) pressAcross(selector string, change func()) {
	x, y := s.centre(selector)
	s.do(chromedp.MouseEvent(chromedp.MousePressed, x, y, chromedp.ButtonLeft, chromedp.ClickCount(1)))
	change()
	x, y = s.centre(selector)
	s.do(chromedp.MouseEvent(chromedp.MouseReleased, x, y, chromedp.ButtonLeft, chromedp.ClickCount(1)))
}

func TestADoubleTapFinishesOneJob(t *testing.T) {
	s := newScreen(t)
	s.addJobs("A", "B", "C", "D")
	for i, pause := range []time.Duration{time.Second, 0, 4 * time.Second} {
		if i > 0 { // the first job is finished with no start
			s.click(started1)
			s.see("#machine1 .status", "Running")
		}
		x, y := s.centre(finished1)
		s.do(chromedp.MouseClickXY(x, y))
		time.Sleep(pause)
		s.do(chromedp.MouseClickXY(x, y))
		next := string(rune('B' + i))
		s.see("#machine1 .job", next)
		s.still("ordered", next)
		s.do(chromedp.KeyEvent("\x1b"))
	}
	s.click(finished1)
	s.see("#question h2", "Has job D finished on machine 1?")
	s.tap(confirm)
	s.see("#machine1 .reason", "No job is waiting")
}

func TestEnterFinishesNothingUnasked(t *testing.T) {
	s := newScreen(t)
	s.addJobs("A", "B")
	s.click(finished1)
	s.see("#machine1 .job", "B")
	s.click(started1)
	s.see("#machine1 .status", "Running")
	s.do(chromedp.KeyEvent("4711\r"))
	s.still("running", "B")

	focus := chromedp.Focus(chromedp.CSS(finished1))
	s.do(focus, chromedp.KeyEvent("4711\r4712\r4713\r4714\r"))
	s.still("running", "B")
	held := func(key *input.DispatchKeyEventParams) { key.AutoRepeat = new(true) }
	s.do(focus, chromedp.KeyEvent("\r"), chromedp.KeyEvent("\t"), chromedp.KeyEvent("\r\r\r", held))
	s.still("running", "B")
	s.see("#question h2", "Has job B finished")
	s.do(chromedp.KeyEvent("\r"))
	s.see("#machine1 .reason", "No job is waiting")
}

func TestAPressIsForTheJobThatWasSeen(t *testing.T) {
	s := newScreen(t)
	s.addJobs("A", "B", "C", "D", "E")
	s.pressAcross(started1, func() {
		s.reportElsewhere("finished")
		s.see("#machine1 .job", "B")
	})
	s.still("ordered", "B")
	s.see("#toast", "has just changed")

	s.click("#machine1 [data-action=settle]")
	s.see("#resolve h2", "job B")
	s.reportElsewhere("finished")
	s.see("#machine1 .job", "C")
	s.tap("#resolve [value=failed]")
	s.see("#toast", "job B had ended already")

	s.reportElsewhere("started")
	s.see("#machine1 .status", "Running")
	s.click(finished1)
	s.see("#question h2", "Has job C finished")
	s.reportElsewhere("finished")
	s.tap(confirm)
	s.see("#toast", "job C had ended already")
	s.still("ordered", "D")

	s.see("#queue tbody td", "A")
	s.pressAcross("#queue tbody button", func() {
		s.post("job/update", `{"id": "E", "hold": true}`)
		s.see("#queue tbody td", "E")
	})
	s.see("#job h2", "Job A")
}

func TestASecondTapDoesNotPressWhatTheFirstBroughtUp(t *testing.T) {
	s := newScreen(t)
	s.addJobs("A")
	s.doubleTap("#machine1 [data-action=settle]", "#resolve [value=failed]")
	s.still("ordered", "A")
	s.see("#resolve h2", "job A")
}

func TestAMachineThatReportsByItself(t *testing.T) {
	s := newScreen(t, func(c *config.Config) { c.Settings.FailureLimit = 1 })
	machine := rig.Connect(t, rig.Login{Broker: s.broker})
	s.addJobs("A", "B", "C")
	machine.Report(1, 1, cell.Started)
	s.see("#machine1 .status", "Running")
	s.click(finished1)
	s.still("running", "A")
	s.see("#question", "Has job A finished on machine 1?")
	s.see("#question", "overrules")
	s.look("overrule")
	s.tap(confirm)
	s.see("#events .warn", "though machine 1 reports by itself")
	s.see("#events button[value=A]", "") // machine 2 has it, so it cannot be taken back

	s.see("#machine1 [data-action=resume]", "")
	machine.Report(1, s.machine1().Current.Order, cell.Failed)
	s.see("#machine1 .reason", "failure_limit")
	s.see("#warnings", "")
	machine.Publish("machine/1/report", []byte(`{"state": "down", "reason": "e-stop"}`), false)
	s.see("#machine1 .reason", "e-stop")
	s.see("#warnings", "failure_limit")
	s.look("warnings")
	s.click("#machine1 [data-action=up]")
	s.see("#question h2", "Is machine 1 repaired?")
	s.tap(confirm)
	s.see("#machine1 [data-action=resume]", "Resume")
	s.look("failing")
	s.click("#machine1 [data-action=resume]")
	s.see("#machine1 .job", "C")

	s.click("#events button[value=B]")
	s.see("#question h2", "Reopen job B?")
	s.tap(confirm)
	s.see("#machine1 .next", "B")
	s.see("#events button[value=B]", "")
}

func TestAPartWithNoBuffer(t *testing.T) {
	s := newScreen(t, func(c *config.Config) { c.Settings.Transfer = engine.Blocking })
	s.addJobs("A", "B")
	s.see("#queue tbody", "Machine 1")
	s.click("#pause")
	s.see("#question", "job A is on machine 1")
	s.look("pause")
	s.click("#question .primary")
	s.see("#paused", "run through")
	s.click("#pause")
	s.see("#paused", "")
	s.tap("#pause")
	s.click("#question button:last-child")
	s.see("#toast", `Job "A" stays on machine 1`)

	s.click(finished1)
	s.see("#queue tbody", "Between")
	s.openJob("A")
	s.look("between")
	s.tap("#job [value=hold]", confirm)
	s.see("#queue tbody", "On hold between the machines")
	s.openJob("A")
	s.see("#job [value=scrap]", "Scrap")
	s.tap("#job [value=hold]", confirm)
	s.see("#queue tbody td:nth-child(2)", "Between")
	s.openJob("A")
	s.click("#job [value=scrap]")
	s.tap(confirm)
	s.see("#events", `Job "A" is scrapped`)
	s.openJob("B")
	s.see("#job [value=scrap]", "")
	s.click("#job [data-close]")

	s.click("#open-add")
	s.fill("#add", map[string]string{"id": "A", "p1": "10", "p2": "10"})
	s.click("#add [value=add]")
	s.see("#question", "It was scrapped at")
	s.tap(confirm)
	s.see("#events", `Job "A" is reopened`)

	s.click("#machine2 [data-action=down]")
	expected := s.in(45)
	s.fill("#down", map[string]string{"reason": "belt torn", "expected": expected})
	s.look("breakdown")
	s.click("#down .danger")
	s.see("#machine2 .reason", "(belt torn), and expected back at")
	s.see("#machine2 .reason", strings.Split(expected, "T")[1])
}

func TestAJobFinishedByHandCanBeTakenBack(t *testing.T) {
	s := newScreen(t)
	s.addJobs("A", "B")
	s.click(finished1)
	s.click("#machine2 [data-action=finished]")
	s.click("#events button[value=A]")
	s.tap(confirm)
	s.see("#events", `Job "A" is reopened, and goes on at machine 2`)

	s.post("cell/pause", "{}")
	s.click(started1)
	s.click(finished1)
	s.see("#machine1 .reason", "paused")
	s.openJob("B")
	s.click("#job [value=reopen]")
	s.tap(confirm)
	s.see("#events", `Job "B" is reopened, and goes on at machine 1`)
}
