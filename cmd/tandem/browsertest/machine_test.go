//go:build system

package browsertest

import (
	"fmt"
	"testing"

	"github.com/chromedp/chromedp"

	"example.com/tandem/config"
	"example.com/tandem/engine/cell"
)

const longID = "WO-2027-000123-HOUSING-LEFT"

func handRun(c *config.Config) {
	c.Settings.Manual = [2]bool{true, true}
	c.Settings.Panels = [2]cell.Panel{{Name: "Saw", DownReasons: []string{"Blade broken", "No material", markup}}, {Name: "<img src=x>"}}
}

func TestTheOperatorsPanel(t *testing.T) {
	atEachSize(t, func(s *screen) {
		s.post("job/add", fmt.Sprintf(`{"id": %q, "product": "hinge", "quantity": 40, "p1": 600, "p2": 600, "data": {"program": 12, "note": %q}}`, longID, markup))
		s.see("#machine1 .job", longID)
		for _, id := range []string{markup, "C"} {
			s.post("job/add", fmt.Sprintf(`{"id": %q, "p1": 600, "p2": 600}`, id))
			s.post("job/update", fmt.Sprintf(`{"id": %q, "next": true}`, id))
		}
		s.visit("#machine/1")
		s.see("#machine1 h2", "Saw")
		s.see(".status", "Ready to start")
		s.see(".left", "takes 10 min")
		s.see(".link", "")
		s.see(".lot", "40 × hinge")
		s.see(".data", "program\n12\nnote\n"+markup)
		s.inSight(".job", "#scan", started1, finished1, "[data-action=scrap]", "[data-action=down]")

		s.do(chromedp.KeyEvent("C\r"))
		s.see("#verdict", "Wrong part: that is job C")
		s.fits("machine")
		s.tap(started1)
		s.see("#question", "Wrong part")
		s.tap("#question [data-close]")
		s.see("#question", "")
		s.do(chromedp.KeyEvent(longID + "\r"))
		s.see("#verdict", "Right part")
		s.tap(started1)
		s.see(".status", "Running")
		s.do(chromedp.Focus(chromedp.CSS(finished1)), chromedp.KeyEvent("hinge\r"))
		s.see("#verdict", "Right product")

		s.tap("[data-action=down]", ".reasons label:last-child")
		s.inSight("#down .danger")
		s.fits("down-reasons")
		s.tap("#down .danger")
		s.see(".reason", "<img src=x")
		s.tap("[data-action=up]")
		s.see(".status", "Running")

		s.tap("[data-action=scrap]")
		s.fill("#scrap", map[string]string{"pieces": "37"})
		s.fits("scrap")
		s.tap("#scrap [value=part]")
		s.see(".job", markup)
		s.see("#verdict", "")
		s.tap(started1)
		s.see(".status", "Running")
		s.tap("[data-action=scrap]")
		s.fill("#scrap", map[string]string{"reason": markup})
		s.tap("#scrap [value=whole]")
		s.see(".job", "C")

		s.tap(`a[href="#machine/2"]`, "#machine2 [data-action=started]")
		s.see("#machine2 .status", "Running")
		s.tap("#machine2 [data-action=finished]")
		s.see("#machine2 .status", "Idle")
		s.visit("#history")
		s.see("#totals", "Good pieces\n37\nScrapped pieces\n4\n")
	}, handRun)
}

func TestAChangeoverOnThePanel(t *testing.T) {
	s := newScreenOf(t, touchPanel, handRun, line(cell.ChangeoverByOperator))
	s.addLot("A", "bracket")
	s.visit("#machine/1")
	s.see(".status", "Changeover")
	s.inSight(changed1, "[data-action=down]")
	s.fits("panel-changeover")
	s.tap(changed1)
	s.see(".lot", "100 × bracket")
}

func TestAJobThatIsNotStartedCanBeHeldAndIsNotStartedUnaskedInAPause(t *testing.T) {
	s := newScreen(t, handRun)
	s.addJobs("A", "B")
	s.openJob("A")
	s.tap("#job [value=hold]", confirm)
	s.see("#machine1 .job", "B")
	s.tap("#pause")
	s.see("#machine1 .reason", "paused")
	s.tap(started1)
	s.see("#question", "paused")
	s.tap(confirm)
	s.see("#machine1 .status", "Running")
}
