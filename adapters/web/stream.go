package web

import (
	"encoding/json"
	"fmt"
	"net/http"
	"time"

	"example.com/tandem/engine/cell"
)

const (
	heartbeat = 2 * time.Second
	// A screen is sent a change at most this often, and less often the longer the plan.
	streamInterval   = 100 * time.Millisecond
	streamRestPerJob = 400 * time.Microsecond
	writeTimeout     = 10 * time.Second
)

type hello struct {
	Cell  string `json:"cell"`
	Login string `json:"login,omitempty"`
	// ViewOnly and CanLogIn go together: the visitor may change nothing, unless with another login.
	ViewOnly bool `json:"view_only,omitempty"`
	CanLogIn bool `json:"can_log_in,omitempty"`
}

type clockReading struct {
	Time  cell.Instant `json:"time"`
	Speed float64      `json:"speed"`
}

func sendEvent[T hello | clockReading | cell.State | cell.Notice](w http.ResponseWriter, name string, value T) {
	data, _ := json.Marshal(value)
	fmt.Fprintf(w, "event: %s\ndata: %s\n\n", name, data)
}

// stream sends the dashboard each change as server-sent events, and the clock as a heartbeat.
func (s *site) stream(w http.ResponseWriter, r *http.Request) {
	select {
	case s.streams <- struct{}{}:
		defer func() { <-s.streams }()
	default:
		refuse(w, codeUnavailable, fmt.Sprintf("%d screens are open already", maxStreams))
		return
	}
	w.Header().Set("Content-Type", "text/event-stream")
	control := http.NewResponseController(w)
	who := s.visitorOf(r)
	sendEvent(w, "hello", hello{s.Cell, who.login, !who.has(toChange), !who.has(toChange)})
	for sent := (View{}); r.Method != http.MethodHead; {
		view, changed := s.cell.Watch()
		_ = control.SetWriteDeadline(time.Now().Add(writeTimeout))
		s.sendChanges(w, sent, view)
		if sent = view; control.Flush() != nil {
			return
		}
		time.Sleep(min(heartbeat/2, streamInterval+streamRestPerJob*time.Duration(view.Snapshot.State().OpenJobs)))
		select {
		case <-changed:
		case <-time.After(heartbeat / 2):
		case <-r.Context().Done():
			return
		}
	}
}

func (s *site) sendChanges(w http.ResponseWriter, sent, view View) {
	sendEvent(w, "clock", clockReading{s.Now(), s.Speed})
	if view.Snapshot != sent.Snapshot {
		sendEvent(w, "state", view.Snapshot.State())
	}
	if sent.Snapshot == nil || view.Snapshot.Revision() != sent.Snapshot.Revision() {
		fmt.Fprintf(w, "event: plan\ndata: %s\n\n", s.encodedPlan(view.Snapshot))
	}
	news := int(min(view.NoticeCount-sent.NoticeCount, uint64(len(view.Notices))))
	for _, notice := range view.Notices[len(view.Notices)-news:] {
		sendEvent(w, "event", notice)
	}
}
