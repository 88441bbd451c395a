//go:build system

package browsertest

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
)

func (s *screen) in(minutes int) string {
	return time.Now().Add(time.Duration(minutes) * time.Minute).In(s.config.Settings.Zone).Format("2006-01-02T15:04")
}

func (s *screen) search(text string) {
	s.read(fmt.Sprintf(`(f => (f.value = %q, f.dispatchEvent(new Event("input")), ""))(document.querySelector("#filter"))`, text))
}

func (s *screen) openJob(id string) {
	s.t.Helper()
	s.search(id)
	s.see("#queue tbody td", id)
	s.click("#queue tbody button")
	s.see("#job h2", id)
}

func TestAShiftByHand(t *testing.T) {
	s := newScreen(t)
	s.see("#machine1 .reason", "No job is waiting")

	s.click("#open-add")
	s.fill("#add", map[string]string{"id": "WO-4711", "p1": "0", "p2": "0"})
	s.click("#add [value=add]")
	s.see("#add output", "both 0")
	due := s.in(90)
	s.fill("#add", map[string]string{"p1": "18", "p2": "25", "due": due})
	s.click("#add [value=quote]")
	s.see("#add output", "It would end at")
	s.click("#add [value=add]")
	s.see("#machine1 .job", "WO-4711")
	s.see("#machine1 .status", "Ordered")
	s.see("#queue tbody", due[len(due)-5:])
	s.click("#machine1 [data-report=started]")
	s.see("#machine1 .status", "Running")

	list := "Order;P1 (min);P2 (min);Due;Customer\r\n"
	for i, job := range [][3]int{{12, 20, 100}, {25, 10, 240}, {8, 14, 120}, {30, 22, 300}, {15, 28, 260}, {22, 16, 25}, {10, 9, 200}} {
		list += fmt.Sprintf("WO-%d;%d;%d;%s;x\r\n", 4712+i, job[0], job[1], s.in(job[2]))
	}
	list += "WO-4719;5;5;03/04/2099;x\r\n" // only the form tells its day from its month
	file := filepath.Join(t.TempDir(), "jobs.csv")
	if err := os.WriteFile(file, []byte(list), 0o600); err != nil {
		t.Fatal(err)
	}
	s.click("#open-upload")
	s.do(chromedp.SetUploadFiles(chromedp.CSS("#upload [name=file]"), []string{file}))
	s.read(`(document.querySelector("#upload [value=dmy]").selected = true, "")`)
	s.click("#upload .primary")
	s.see("#toast", `8 jobs added. Column "Customer" is ignored.`)
	s.post("job/update", `{"id": "WO-4717", "next": true}`) // so that no search decides which job starts
	s.click("#machine1 [data-report=finished]")
	s.click("#machine2 [data-report=started]")
	s.see("#machine2 .job", "WO-4711")
	s.see("#machine1 .status", "Ordered")
	s.click("#machine1 [data-report=started]")

	s.post("window/add", fmt.Sprintf(`{"id": "lunch", "kind": "break", "start": %q, "duration": "30m"}`, s.in(130)))
	s.click("#open-maintenance")
	s.fill("#maintenance", map[string]string{"id": "oil", "earliest": s.in(100), "latest": s.in(220)})
	s.click("#maintenance .fields button")
	s.see("#maintenance tbody", "Book")
	s.look("maintenance")
	s.click("#maintenance tbody button")
	s.see("#toast", "Maintenance is booked")
	s.see("#quality", "optimal")
	s.see("#counts", " late")
	s.see("#toast", "")
	s.look("running")
	for _, part := range []string{"#buffer", "[data-mount]", "#product-legend", "li:has(.key.changeover)", "li:has(.key.hold)", "#queue .product"} {
		s.see(part, "")
	}

	s.openJob("WO-4717")
	s.see("#job .verdict", "late")
	s.see("#job .causes", "Its own work")
	s.look("why")
	s.click("#job [data-close]")
	s.openJob("WO-4715")
	s.click("#job [value=next]")
	s.see("#machine1 .next", "WO-4715")
	s.openJob("WO-4713")
	s.click("#job [value=hold]")
	s.see("#queue tbody", "Held")
	s.openJob("WO-4716")
	s.click("#job [value=cancel]")
	s.clickCalmly("#question .primary")
	s.see("#events", `Job "WO-4716" is cancelled`)
	s.search("")

	s.click("#machine2 [data-report=down]")
	s.click("#down .danger")
	s.see("#machine2 .status", "Down")
	s.see("#assumptions", "assumed repair time")
	s.click("#pause")
	s.see("#paused", "Paused")
	s.click("#machine1 [data-report=finished]")
	s.see("#machine1 .reason", "The cell is paused")
	s.look("down")
	s.click("#machine2 [data-report=up]")
	s.click("#pause")
	s.see("#machine1 .job", "WO-4715")
	s.click("#machine1 [data-resolve]")
	s.click("#resolve [value=failed]")
	s.see("#events", `Job "WO-4715" is scrapped`)

	s.stop()
	s.see("#lost", "No connection to Tandem")
	s.look("lost")
	s.start()
	s.see("#lost", "")
	s.see("#machine2 .job", "WO-4711")
}

func TestMarkupStaysText(t *testing.T) {
	s := newScreen(t)
	const id = `<img src=x onerror=alert(1)><b>bold</b>`
	s.post("job/add", fmt.Sprintf(`{"id": %q, "p1": 600, "p2": 600, "due": %q}`, id, s.in(1)))
	s.see("#machine1 .job", id)
	s.see("#machine2 .next", id)
	s.see("#events", id)
	s.openJob(id)
	if count := s.read(`String(document.querySelectorAll("main img, dialog img").length)`); count != "0" {
		t.Errorf("the id made %s elements", count)
	}
}

// The page stays smooth because its size does not grow with the queue.
func TestALongQueueKeepsThePageSmall(t *testing.T) {
	s := newScreen(t)
	jobs := make([]string, 2000)
	for i := range jobs {
		jobs[i] = fmt.Sprintf(`{"id": "J%d", "p1": %d, "p2": %d, "due": %q}`, i, 60+i*37%900, 60+i*91%900, s.in(60+i*13%16000))
	}
	s.post("job/add", `{"jobs": [`+strings.Join(jobs, ",")+`]}`)
	s.see("#counts", "2,000 jobs")
	s.click(`[data-hours=all]`)
	s.see("#more", "1,940 more")
	if small := s.read(`String(document.querySelectorAll("*").length < 2000)`); small != "true" {
		t.Error("the page has an element for each job")
	}
	s.look("long")
	t.Logf("drawing all 2,000 jobs takes %s ms", s.read(`import("./gantt.js").then(({drawGantt}) => {
		const began = performance.now();
		for (let i = 0; i < 50; i++) drawGantt();
		return ((performance.now() - began) / 50).toFixed(1);
	})`))
	s.openJob("J1999")
	s.see("#job .causes", "jobs ahead")
}
