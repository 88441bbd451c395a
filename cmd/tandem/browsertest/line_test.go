//go:build system

package browsertest

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"example.com/tandem/config"
	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

const changed1 = "#machine1 [data-action=changed]"

// line is a cell with three products, two buffer places, and ten minutes for each changeover of machine 1.
func line(by cell.ChangeoverBy) func(*config.Config) {
	return func(c *config.Config) {
		for _, id := range []string{"bracket", "hinge", "cover"} {
			c.Settings.Products = append(c.Settings.Products, cell.Product{Product: engine.Product{ID: id, Cycle1: new(6 * engine.Second), Cycle2: new(18 * engine.Second)}})
		}
		c.Settings.Changeovers = []engine.Changeover{{Machine: 1, Duration: 10 * engine.Minute}}
		c.Settings.BufferSize, c.Settings.ChangeoverBy[0] = new(2), by
	}
}

// addLot adds a job that runs after those added before it.
func (s *screen) addLot(id, product string) {
	s.post("job/add", fmt.Sprintf(`{"id": %q, "product": %q, "quantity": 100}`, id, product))
	if m := s.machine1(); m.Current == nil || m.Current.Job != id {
		s.post("job/update", fmt.Sprintf(`{"id": %q, "next": true}`, id))
	}
}

// stillChanging gives a wrong request the time to arrive, and then asks the daemon what machine 1 does.
func (s *screen) stillChanging(job string) {
	s.t.Helper()
	time.Sleep(500 * time.Millisecond)
	if m := s.machine1(); m.Changeover == nil || m.Changeover.Job != job {
		s.t.Fatalf("machine 1 is %s with %+v, not changing over for job %s", m.Status, m.Changeover, job)
	}
}

func TestALineByHand(t *testing.T) {
	s := newScreen(t, line(cell.ChangeoverByOperator))
	s.see("#buffer", "0 of 2")
	s.click("#open-add")
	s.fill("#add", map[string]string{"id": "WO-1", "product": "bracket", "quantity": "200"})
	s.click("#add [value=quote]")
	s.see("#add .price", "It would end at")
	s.look("add-lot")
	s.click("#add [value=add]")
	s.see("#machine1 .status", "Changeover")
	s.see("#machine1 [data-mount]", "unknown")
	s.see(finished1, "")
	s.tap(changed1)
	s.see("#machine1 .lot", "200 × bracket")
	s.see("#machine1 [data-mount]", "bracket")
	s.see("#events", `⇄ Machine 1 is set up for "bracket"`)

	for i, product := range []string{"bracket", "bracket", "hinge", "hinge", "cover", "cover"} {
		s.addLot(fmt.Sprint("WO-", i+2), product)
	}
	s.post("job/update", fmt.Sprintf(`{"id": "WO-5", "due": %q}`, s.in(30)))
	s.reportElsewhere("finished")
	s.see("#machine2 .job", "WO-1")
	s.tap("#machine2 [data-action=started]")
	s.see("#machine2 .status", "Running")
	s.reportElsewhere("finished")
	s.see("#buffer ol", "WO-2\nfree")
	s.reportElsewhere("finished")
	s.see("#buffer", "2 of 2, full")
	s.see("#machine1 .job", "bracket → hinge")
	s.see("#machine1 .lot", "for job WO-4")
	s.see("#product-legend", "bracket\ncover\nhinge")
	s.see("li:has(.key.hold)", "Holds machine 1")
	s.see("li:has(.key.changeover)", "Changeover")
	s.see("#queue tbody", "100 × hinge")
	s.look("changeover")
	s.openJob("WO-5")
	s.see("#job .causes", "Changing machine 1 over")
	s.click("#job [data-close]")
	s.openJob("WO-3")
	s.tap("#job [value=scrap]")
	s.see("#question", "Take the part out first")
	s.tap("#question [data-close]")

	s.click("#machine1 [data-mount]")
	s.see("#mount", "from bracket to hinge is under way")
	s.fill("#mount", map[string]string{"product": "cover"})
	s.tap("#mount .primary")
	s.see("#machine1 .job", "cover → hinge")
	s.tap("#machine2 [data-mount]")
	s.fill("#mount", map[string]string{"product": ""})
	s.tap("#mount .primary")
	s.see("#machine2 [data-mount]", "unknown")
}

func TestChangeoverDoneIsForTheChangeoverThatWasSeen(t *testing.T) {
	s := newScreen(t, line(cell.ChangeoverByOperator))
	s.addLot("A", "bracket")
	s.addLot("B", "hinge")
	s.addLot("C", "cover")
	s.see("#machine1 .lot", "for job A")
	s.do(chromedp.Focus(chromedp.CSS(changed1)), chromedp.KeyEvent("4711\r4712\r"))
	s.stillChanging("A")

	// With its job gone, the end of one changeover is the start of the next, under the same button.
	s.post("job/cancel", `{"id": "A"}`)
	x, y := s.centre(changed1)
	s.do(chromedp.MouseClickXY(x, y))
	s.see("#machine1 .lot", "for job B")
	s.do(chromedp.MouseClickXY(s.centre(changed1)))
	s.stillChanging("B")
	s.see("#question h2", "from bracket to hinge for job B?")

	s.post("machine/mount", `{"machine": 1, "product": "cover"}`)
	s.see("#machine1 .job", "cover → hinge")
	s.tap(confirm)
	s.see("#toast", "had ended already")
	s.stillChanging("B")

	s.pressAcross(changed1, func() {
		s.post("job/cancel", `{"id": "B"}`)
		s.post("machine/mount", `{"machine": 1, "product": "hinge"}`)
		s.see("#machine1 .lot", "for job C")
	})
	s.see("#toast", "has just changed")
	s.stillChanging("C")

	s.tap("#machine1 [data-mount]")
	s.post("machine/mount", `{"machine": 1, "product": "cover"}`)
	s.see("#machine1 .job", "C")
	s.tap("#mount .primary")
	s.see("#mount output", "in the meantime")
	s.see("#machine1 [data-mount]", "cover")
}

func TestSettlingAChangeoverOrder(t *testing.T) {
	s := newScreen(t, line(cell.ChangeoverByOrder))
	s.addLot("A", "bracket")
	s.see("#machine1 .lot", "by the machine")
	s.see(changed1, "")
	s.click("#machine1 [data-action=settle]")
	s.see("#resolve h2", "Settle order 1, the changeover to bracket for job A")
	s.tap("#resolve [value=finished]")
	s.see("#machine1 [data-mount]", "bracket")
	s.see("#events", "settled order 1")
	s.see("#events button", "")
}

func TestAFailedChangeoverAsksWhatIsMounted(t *testing.T) {
	s := newScreen(t, line(cell.ChangeoverByOrder), func(c *config.Config) { c.Settings.Changeovers[0].From = "cover" })
	s.post("machine/mount", `{"machine": 1, "product": "cover"}`)
	s.addLot("A", "bracket")
	s.click("#machine1 [data-action=settle]")
	s.tap("#resolve [value=failed]")
	s.see("#machine1 .reason", "say what is mounted")
	s.tap("#machine1 [data-mount].primary")
	s.fill("#mount", map[string]string{"product": "bracket"})
	s.tap("#mount .primary")
	s.see("#machine1 .lot", "100 × bracket")
}

func TestTwoHundredProducts(t *testing.T) {
	s := newScreen(t, line(cell.ChangeoverByTimer))
	jobs := make([]string, 200)
	for i := range jobs {
		jobs[i] = fmt.Sprintf(`{"id": "J%d", "product": "<img src=x> a long article name, no. %[1]d", "p1": %d, "p2": %d}`, i, 600+i*37%900, 600+i*91%900)
	}
	s.post("job/add", `{"jobs": [`+strings.Join(jobs, ",")+`]}`)
	s.see("#machine1 .lot", "on a timer")
	s.click(`[data-hours=all]`)
	s.see("#product-legend", "and 190 more")
	s.see("#product-legend", "<img src=x>")
	s.look("products")
	// TestProductsKeepTheirColours expects the same of the SVG.
	if colour := s.read(`import("./parts/lot.js").then(({productColour}) => productColour("Gehäuse"))`); colour != "hsl(185, 35%, 66%)" {
		t.Errorf("the colour is %s", colour)
	}
}
