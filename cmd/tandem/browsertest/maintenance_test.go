//go:build system

package browsertest

import (
	"fmt"
	"testing"
	"time"

	"example.com/tandem/config"
)

func TestThePlannersTasks(t *testing.T) {
	atEachSize(t, func(s *screen) {
		const oil, booked = `[data-stop="oil"] `, `[data-stop*="img"] `
		s.addJobs("A")
		s.post("window/add", fmt.Sprintf(`{"id": "oil", "machine": 2, "cron": "0 6 * * *", "from": %q, "duration": "45m"}`, s.in(2 * 24 * 60)[:10]))
		s.post("window/add", `{"id": "blade", "machine": 1, "every_jobs": 500, "every_running": "40h", "duration": "30m"}`)
		s.visit("#maintenance")

		s.tap("[data-wear=blade] [data-action=preset]")
		s.fill("#preset", map[string]string{"jobs": "450", "running": "10"})
		s.tap("#preset .primary")
		s.see("[data-wear=blade]", "90%")
		s.see("[data-wear=blade]", "450 of 500 jobs")

		s.tap("#open-maintenance")
		s.fill("#maintenance", map[string]string{"id": markup, "crew": markup})
		s.tap("#maintenance footer [value=find]")
		s.inSight(".slots button")
		s.fits("book")
		s.tap(".slots button")
		s.see(booked, "Machine 1 · "+markup)
		s.read(`scrollTo(0, 0), document.querySelector("main").scrollTo(0, 0), ""`)
		s.fits("maintenance")

		s.tap(booked + "[data-action=move]")
		start, end := s.in(300), s.in(400)
		s.fill("#maintenance", map[string]string{"earliest": start})
		s.tap("#maintenance [value=fixed]")
		s.see(booked, start[11:])
		s.tap(booked + "[data-action=extend]")
		s.fill("#extend", map[string]string{"end": end})
		s.tap("#extend .primary")
		s.see(booked, end[11:])
		s.tap(booked+"[data-action=done]", confirm)
		s.see(booked+"button", "")

		s.tap(oil+"[data-action=move]", "#maintenance footer [value=find]", ".slots button")
		s.see("#toast", "The stop is moved")
		s.waitFor(`!document.querySelector("[data-stop=oil]").innerText.includes("06:00")`)
		s.tap(oil+"[data-action=drop]", confirm)
		s.see("#toast", "oil does not take place")
		s.see(oil, "skipped")
		s.tap(oil+"[data-action=drop]", confirm)
		s.waitFor(`document.querySelectorAll("[data-stop=oil].skipped").length === 2`)

		s.tap("[data-wear=blade] [data-action=done]", confirm)
		s.see("[data-wear=blade]", "\n0 of 500 jobs")
		s.waitFor(`fetch(document.querySelector("#feed").href).then((feed) => feed.text()).then((text) => (window.feed = text)), window.feed?.includes?.("SUMMARY:oil")`)
	})
}

func TestOvertimeShowsItsGainFirst(t *testing.T) {
	s := newScreenOf(t, touchPanel, func(c *config.Config) { c.Settings.Hours = "daily 06:00-07:00" })
	s.post("job/add", fmt.Sprintf(`{"id": "A", "p1": "4h", "p2": "1h", "due": %q}`, s.in(3*24*60)))
	s.visit("#maintenance")
	s.tap("#open-overtime")
	s.see("#overtime .price", "On time again: A.")
	s.fits("overtime")
	s.tap("#overtime .primary")
	s.see("#stops", "Overtime")
	s.tap("#stops [data-action=drop]", confirm)
	s.see("#stops", "No stop is planned")
}

func TestAStopPastItsEndComesFirst(t *testing.T) {
	s := newScreenOf(t, phone)
	s.post("window/add", fmt.Sprintf(`{"id": "belt", "machine": 1, "start": %q, "duration": "3s", "confirm": true}`, time.Now().Format(time.RFC3339)))
	s.visit("#maintenance")
	s.see("#overdue", "past its end")
	s.fits("overdue")
	s.tap("#overdue [data-action=done]", confirm)
	s.see("#overdue", "")
	if idle := s.machine1().Idle; idle.Code != "no_jobs" {
		t.Errorf("machine 1 is idle with %+v", idle)
	}
}
