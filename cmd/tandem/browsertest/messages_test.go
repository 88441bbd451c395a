//go:build system

package browsertest

import (
	"fmt"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
)

func TestADoubleTapIsOneReport(t *testing.T) {
	s := newScreenOf(t, touchPanel, handRun)
	s.addJobs("A", "B")
	s.tap(started1)
	s.see("#machine1 .status", "Running")
	// Both presses come before the page can show the next job.
	reports := s.read(fmt.Sprintf(`((button, real, reports = 0) => {
		window.fetch = (address, options) => (reports += address.endsWith("/1/report"), real(address, options));
		button.click(), button.click();
		return String(reports);
	})(document.querySelector(%q), fetch)`, finished1))
	if reports != "1" {
		t.Errorf("%s reports were sent", reports)
	}
	s.still("ordered", "B")
}

func TestAReportThatWasLostCanBeRepeatedAtOnce(t *testing.T) {
	s := newScreenOf(t, touchPanel, handRun)
	s.addJobs("A")
	s.read(`(real => window.fetch = (address, options) => address.endsWith("/1/report") ? (window.fetch = real, Promise.reject()) : real(address, options))(fetch), ""`)
	s.tap(started1)
	s.see("#toast", "did not answer")
	s.tap(started1)
	s.see("#machine1 .status", "Running")
}

func TestAMachineUnderMaintenanceIsNotReadyToStart(t *testing.T) {
	s := newScreenOf(t, touchPanel, handRun)
	s.addJobs("A")
	s.post("window/add", fmt.Sprintf(`{"id": "belt", "machine": 1, "start": %q, "duration": "1h", "confirm": true}`, time.Now().Format(time.RFC3339)))
	s.see("#machine1 .status", "Do not start yet")
	s.post("window/done", `{"id": "belt"}`)
	s.see("#machine1 .status", "Ready to start")
}

func TestAJobThatOnlyBecomesLateIsNotListedAsDelayed(t *testing.T) {
	s := newScreenOf(t, touchPanel, handRun)
	s.addJobs("A")
	s.post("job/add", `{"id": "B", "p1": "10m", "p2": "10m"}`)
	s.post("job/add", `{"id": "C", "p1": "2h", "p2": "2h"}`)
	s.openJob("C")
	s.tap("#job [value=edit]")
	s.fill("#edit", map[string]string{"due": s.in(-600), "weight": "100"})
	s.see("#edit .price", "It would make late: C.")
	s.see("#edit .price", "1 job would end later: B (")
}

func TestAFormSaysWhatIsWrongWithItNow(t *testing.T) {
	s := newScreenOf(t, touchPanel, handRun)
	s.addJobs("A", "B")
	s.tap("#open-add")
	s.fill("#add", map[string]string{"id": "B", "p1": "1", "p2": "1"})
	s.tap("#add .primary")
	s.see("#add output", "already known")
	s.set("#add [name=id]", "C")
	s.see("#add output", "")
	s.tap("#add [data-close]")

	s.openJob("B")
	s.tap("#job [value=edit]")
	s.set("#edit [name=weight]", "-1")
	s.see("#edit .price", "Weight: ")
	s.set("#edit [name=weight]", "2")
	s.see("#edit .price", "It would end")
}

func TestARefusalNamesTheFormsLabelAndUnit(t *testing.T) {
	s := newScreenOf(t, touchPanel)
	s.tap("#open-add")
	s.fill("#add", map[string]string{"id": "p1: p2", "p1": "1", "p2": "50000.5"})
	s.tap("#add .primary")
	s.see("#add output", `Job "p1: p2": “Minutes on machine 2”: 50000.5 min is longer than the limit of 30 days`)
	s.set("#add [name=p1]", "0")
	s.set("#add [name=p2]", "0")
	s.tap("#add .primary")
	s.see("#add output", `Job "p1: p2": “Minutes on machine 1” and “Minutes on machine 2” are both 0`)
	s.set("#add [name=p1]", "1")
	s.set("#add [name=weight]", "2000000")
	s.tap("#add .primary")
	s.see("#add output", "“Weight”: 2e+06 is not between")
}

func TestBookingSpeaksInTheFormsTerms(t *testing.T) {
	s := newScreenOf(t, touchPanel)
	s.visit("#maintenance")
	s.tap("#open-maintenance")
	start := s.in(60)
	s.fill("#maintenance", map[string]string{"duration": "600", "earliest": start, "latest": s.in(120)})
	s.tap("#maintenance footer [value=find]")
	s.see("#maintenance output", "A stop of 10 h does not fit between “Earliest start” and “Over by”.")
	s.tap("#maintenance [value=fixed]")
	day, _ := time.Parse(time.DateOnly, start[:10])
	s.see("#toast", "Maintenance is booked for "+day.Format("Mon"))
}

func TestAStopThatIsDoneLeavesTheListAtOnce(t *testing.T) {
	s := newScreenOf(t, touchPanel)
	s.post("window/add", fmt.Sprintf(`{"id": "belt", "machine": 1, "start": %q, "duration": "1h"}`, s.in(60)))
	// The rest between two loads of the list never ends.
	s.read(`(real => window.setTimeout = (run, delay) => delay >= 2000 ? 0 : real(run, delay))(setTimeout), ""`)
	s.visit("#maintenance")
	s.tap("[data-stop=belt] [data-action=done]")
	s.see("#question", "It has not begun yet.")
	s.tap(confirm)
	s.see("[data-stop=belt] button", "")
}

func TestAScanIsCheckedWhileAQuestionIsOpen(t *testing.T) {
	s := newScreenOf(t, touchPanel, handRun)
	s.addJobs("AB", "C")
	s.visit("#machine/1")
	s.see("#machine1 .job", "AB")
	s.waitFor(`dispatchEvent(new KeyboardEvent("keydown", { key: "C" })), document.activeElement.id === "scan"`)
	s.do(chromedp.KeyEvent("C\r"))
	s.tap(started1)
	s.see("#question", "Wrong part")
	s.do(chromedp.KeyEvent("AB\r"))
	s.see("#verdict", "Right part")
	s.see("#question", "")
	s.still("ordered", "AB")
}
