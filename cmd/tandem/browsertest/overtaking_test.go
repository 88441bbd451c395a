//go:build system

package browsertest

import (
	"testing"

	"example.com/tandem/config"
)

func TestAJobInTheBufferIsRushedPastAnother(t *testing.T) {
	s := newScreen(t, func(c *config.Config) { c.Settings.Overtaking = true })
	for _, job := range []struct{ id, body string }{
		{"first", `{"id": "first", "p1": "1m", "p2": "30m"}`},
		{"long", `{"id": "long", "p1": "1m", "p2": "40m"}`},
		{"short", `{"id": "short", "p1": "1m", "p2": "5m"}`},
	} {
		s.post("job/add", job.body)
		s.see("#machine1 .job", job.id)
		s.reportElsewhere("finished")
	}
	s.see("#queue tbody tr:nth-child(2)", "Between · no. 2 for M2")
	s.see("#machine2 .next", "short")
	s.openJob("long")
	s.tap("#job [value=next]", confirm)
	s.see("#queue tbody", "★ Rush · no. 1 for M2")
	s.see("#machine2 .next", "long")
	s.look("overtaking")
}
