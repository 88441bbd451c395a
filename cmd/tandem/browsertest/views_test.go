//go:build system

package browsertest

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"example.com/tandem/config"
)

// finishOn ends a machine's order as another screen would.
func (s *screen) finishOn(machine int) {
	s.t.Helper()
	order := s.state().Machines[machine-1].Current.Order
	for _, state := range []string{"started", "finished"} {
		s.post(fmt.Sprintf("machine/%d/report", machine), fmt.Sprintf(`{"order": %d, "state": %q}`, order, state))
	}
}

// workAShift leaves one job done late, one on machine 1 and two to come, of which one is late, after a breakdown.
func (s *screen) workAShift() {
	s.post("job/add", fmt.Sprintf(`{"id": "first", "product": %q, "p1": 5, "p2": 5, "due": %q}`, markup, s.in(-5)))
	s.see("#machine1 .job", "first")
	s.post("job/add", fmt.Sprintf(`{"id": %q, "p1": 5, "p2": 5}`, longID))
	s.post("machine/2/report", fmt.Sprintf(`{"state": "down", "reason": %q}`, markup))
	s.see("#machine2 .status", "Down")
	s.finishOn(1)
	s.see("#machine1 .job", longID)
	s.post("machine/2/report", `{"state": "up"}`)
	s.see("#machine2 .job", "first")
	s.finishOn(2)
	s.post("job/add", fmt.Sprintf(`{"jobs": [{"id": %q, "p1": 5, "p2": 5, "due": %q}, {"id": "last", "p1": 9, "p2": 9}]}`, markup, s.in(-90)))
}

// midShift keeps the change of shift hours away from the test.
func midShift(c *config.Config) {
	c.Settings.Zone, _ = time.LoadLocation(fmt.Sprintf("Etc/GMT%+d", time.Now().UTC().Hour()-12))
}

func TestTheWallAndTheHistory(t *testing.T) {
	atEachSize(t, func(s *screen) {
		s.workAShift()
		s.visit("#wall")
		s.see("#machine1 .next", markup)
		s.see("#late", "1 late\n"+markup)
		s.see("#shift", "1 of 4 jobs done")
		s.inSight("#machine1 .job", "#late h2")
		if s.size != phone {
			s.inSight("#late li", "#shift progress")
		}
		s.see("button, input, nav", "")
		s.fits("wall")

		s.tap("h1 a", `nav [href="#history"]`)
		s.see("#totals", "Jobs done\n1\nof 4 planned\nOn time\n0%\n1 of 1 late")
		s.see("#machine-time", "OEE")
		s.see("#machine-time", "It is above 100% because work was reported finished sooner than planned")
		s.see("#reasons", "Breakdown: "+markup)
		s.see("#product-times", markup)
		s.see("#changes-made", "") // a cell without logins records none
		s.fits("history")
		for _, span := range []string{"day", "week", "shift"} {
			s.tap("[data-span=" + span + "]")
			s.see("[data-span][aria-pressed=true]", strings.ToUpper(span[:1])+span[1:])
			s.see("#totals", "Jobs done\n1")
			s.tap("#earlier")
			s.see("#totals", "Jobs done\n0")
			s.tap("#later")
			s.see("#totals", "Jobs done\n1")
			s.waitFor(`document.querySelector("#later").disabled`)
		}
		if table := s.read(`fetch(document.querySelector("#csv").href).then((file) => file.text())`); !strings.Contains(table, "jobs_done,1") {
			s.t.Errorf("the download is\n%s", table)
		}
	}, handRun, midShift)
}

func TestLanguageAndTheme(t *testing.T) {
	s := newScreen(t, handRun)
	s.workAShift()
	const background = `getComputedStyle(document.body).backgroundColor`
	dark := s.read(background)
	s.do(chromedp.Navigate(s.url + "?lang=de&theme=light#planning"))
	s.see("#counts", "3 Aufträge · ! 1 verspätet")
	s.see("#events", "Auftrag fertig: first")
	s.see("#machine2 .reason", "Wartet auf die erste Maschine")
	s.see("#machine1 .next", " um ")
	if heading := s.read(`import("./core/calendar.js").then(({ dayRange, dateOf, now }) =>
		dayRange(dateOf(now()), "2199-01-03").includes(dateOf(now()).slice(0, 4)) ? "" : dayRange(dateOf(now()), "2199-01-03"))`); heading != "" {
		t.Errorf("%q lacks its first year", heading)
	}
	s.waitFor(`/^(Mo|Di|Mi|Do|Fr|Sa|So)\.?, \d+\. \S+ \d\d:\d\d$/.test(document.querySelector("#clock").textContent)`)
	s.waitFor(fmt.Sprintf("%s !== %q", background, dark))
	for view, text := range map[string]string{"planning": "Auftrag anlegen", "machine": "Ausschuss", "maintenance": "Wartung planen", "history": "Wohin die Zeit ging", "wall": "Schicht"} {
		s.visit("#" + view)
		s.see("main", text)
		s.look(view + "-de")
	}

	s.visit("#planning")
	s.tap("#language", "#theme")
	s.see("#counts", "3 jobs")
	s.waitFor(fmt.Sprintf("%s === %q", background, dark))
	s.tap("#language")
	s.do(chromedp.Navigate(s.url))
	s.see("#counts", "3 Aufträge")

	// A translation must use the values of its phrase, and no others.
	if unequal := s.read(`import("./core/phrases.js").then(({ GERMAN }) => Object.entries(GERMAN).filter((pair) =>
		new Set(pair.map((text) => [...new Set(text.match(/\{\w+\}/g))].sort().join())).size > 1).join("\n"))`); unequal != "" {
		t.Errorf("the values differ in\n%s", unequal)
	}
}

func TestTheKeyboardAloneAddsAndHoldsAJob(t *testing.T) {
	s := newScreen(t)
	s.addJobs("A")
	press := func(selector string) {
		t.Helper()
		s.waitFor(fmt.Sprintf(`document.querySelector(%q)?.disabled === false`, selector))
		for tabs := 0; s.read(fmt.Sprintf(`String(document.activeElement.matches(%q))`, selector)) != "true"; tabs++ {
			if s.do(chromedp.KeyEvent("\t")); tabs > 80 {
				s.fail("Tab never reaches %s", selector)
			}
		}
		s.do(chromedp.KeyEvent("\r"))
	}
	press("#open-add")
	s.see("#add h2", "Add a job")
	s.do(chromedp.KeyEvent("B\t10\t5"))
	press("#add [value=add]")
	s.waitFor(`document.activeElement.matches("#open-add")`)
	press(`[aria-label="Details B"]`)
	press("#job [value=hold]")
	press(confirm)
	s.see("#queue tbody", "Held")
}

func TestAViewerGetsNoButtonThatChanges(t *testing.T) {
	s := newScreen(t, func(c *config.Config) {
		c.HTTP.Username, c.HTTP.Password, c.HTTP.OpenViewing = "lead", config.NewSecret("secret"), true
	})
	s.addJobs("A", "B")
	s.post("window/add", `{"id": "blade", "machine": 1, "every_jobs": 500, "duration": "30m"}`)
	s.see("header", "Log in")
	s.openJob("B")
	s.see("#job .causes", "Its own work")
	s.see("#job footer button:not([data-close])", "")
	for view, text := range map[string]string{"#planning": "Queue", "#machine/1": "Ordered", "#maintenance": "0 of 500 jobs", "#history": "lead · "} {
		s.visit(view)
		s.see("main", text)
		s.see("[data-action], [id^=open-], #pause", "")
	}
}

func TestForecastRanges(t *testing.T) {
	s := newScreen(t)
	for i := range 32 {
		s.post("job/add", fmt.Sprintf(`{"id": "past%d", "p1": 0, "p2": 1}`, i))
		s.see("#machine2 .job", fmt.Sprint("past", i))
		s.finishOn(2)
	}
	s.post("job/add", fmt.Sprintf(`{"id": "A", "p1": 600, "p2": 600, "due": %q}`, s.in(600)))
	s.see("#queue tbody", "9 in 10 by")
	s.see("#queue tbody", "% on time")
	s.see(".legends", "9 in 10 end by")
	s.openJob("A")
	s.see("#job .verdict", "9 in 10 end by")
}

// A browser allows six connections to one address, so a seventh tab would never load if each kept its stream.
func TestAPageOutOfSightGivesUpItsStream(t *testing.T) {
	s := newScreen(t)
	const setHidden = `Object.defineProperty(document, "hidden", { value: %t, configurable: true }), document.dispatchEvent(new Event("visibilitychange")), ""`
	s.read(fmt.Sprintf(setHidden, true))
	s.post("job/add", `{"id": "A", "p1": 600, "p2": 600}`)
	time.Sleep(time.Second)
	s.see("#machine1 .status", "Idle")
	s.read(fmt.Sprintf(setHidden, false))
	s.see("#machine1 .job", "A")
}
