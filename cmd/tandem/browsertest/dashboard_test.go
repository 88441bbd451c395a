//go:build system

package browsertest

import (
	"fmt"
	"testing"
	"time"
)

func (s *screen) in(minutes int) string {
	return time.Now().Add(time.Duration(minutes) * time.Minute).In(s.config.Settings.Zone).Format("2006-01-02T15:04")
}

func (s *screen) search(text string) {
	s.t.Helper()
	s.set("#filter", text)
}

func (s *screen) openJob(id string) {
	s.t.Helper()
	s.search(id)
	s.see("#queue tbody td", id)
	s.tap("#queue tbody button")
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
	s.see("#add .price", "It would end at")
	s.click("#add [value=add]")
	s.see("#machine1 .job", "WO-4711")
	s.see("#machine1 .status", "Ordered")
	s.see("#queue tbody", due[len(due)-5:])
	s.click("#machine1 [data-action=started]")
	s.see("#machine1 .status", "Running")

	list := "Order;P1 (min);P2 (min);Due;Customer\r\n"
	for i, job := range [][3]int{{12, 20, 100}, {25, 10, 240}, {8, 14, 120}, {30, 22, 300}, {15, 28, 260}, {22, 16, 25}, {10, 9, 200}} {
		list += fmt.Sprintf("WO-%d;%d;%d;%s;x\r\n", 4712+i, job[0], job[1], s.in(job[2]))
	}
	list += "WO-4719;5;5;03/04/2099;x\r\n" // only the form tells its day from its month
	s.upload(list)
	s.fill("#upload", map[string]string{"dates": "dmy"})
	s.see("#guesses", `Column "Customer" is ignored.`)
	s.tap("#upload .primary")
	s.see("#toast", "8 jobs added.")
	s.post("job/update", `{"id": "WO-4717", "next": true}`) // so that no search decides which job starts
	s.click("#machine1 [data-action=finished]")
	s.click("#machine2 [data-action=started]")
	s.see("#machine2 .job", "WO-4711")
	s.see("#machine1 .status", "Ordered")
	s.click("#machine1 [data-action=started]")

	s.post("window/add", fmt.Sprintf(`{"id": "lunch", "kind": "break", "start": %q, "duration": "30m"}`, s.in(130)))
	s.click("#open-maintenance")
	s.fill("#maintenance", map[string]string{"id": "oil", "earliest": s.in(100), "latest": s.in(220)})
	s.click("#maintenance footer [value=find]")
	s.see("#maintenance .slots", "Book")
	s.look("slots")
	s.click("#maintenance .slots button")
	s.see("#toast", "Maintenance is booked")
	s.see("#quality", "optimal")
	s.see("#counts", " late")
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
	s.tap("#job [value=next]", confirm)
	s.see("#machine1 .next", "WO-4715")
	s.openJob("WO-4713")
	s.tap("#job [value=hold]", confirm)
	s.see("#queue tbody", "Held")
	s.openJob("WO-4716")
	s.click("#job [value=cancel]")
	s.tap(confirm)
	s.see("#events", `Job "WO-4716" is cancelled`)
	s.search("")

	s.click("#machine2 [data-action=down]")
	s.click("#down .danger")
	s.see("#machine2 .status", "Down")
	s.see("#assumptions", "assumed repair time")
	s.click("#pause")
	s.see("#paused", "Paused")
	s.click("#machine1 [data-action=finished]")
	s.see("#machine1 .reason", "The cell is paused")
	s.look("down")
	s.click("#machine2 [data-action=up]")
	s.click("#pause")
	s.see("#machine1 .job", "WO-4715")
	s.click("#machine1 [data-action=settle]")
	s.click("#resolve [value=failed]")
	s.see("#events", `Job "WO-4715" is scrapped`)

	s.stop()
	s.see("#lost", "No connection to Tandem")
	s.look("lost")
	s.start()
	s.see("#lost", "")
	s.see("#machine2 .job", "WO-4711")
}
