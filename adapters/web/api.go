package web

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"time"

	"example.com/tandem/adapters/codec"
	"example.com/tandem/engine/cell"
)

const bodyTimeout = 30 * time.Second

// statuses maps error codes to HTTP statuses. Any other code gives 400.
var statuses = map[cell.ErrorCode]int{
	cell.CodeConflict: http.StatusConflict, cell.CodeTooLate: http.StatusConflict, cell.CodeUnconfirmed: http.StatusConflict, cell.CodeUnplannable: http.StatusUnprocessableEntity,
	cell.CodeNotFound: http.StatusNotFound, codec.CodeUnknownRequest: http.StatusNotFound, cell.CodeLimit: http.StatusRequestEntityTooLarge,
	codeForbidden: http.StatusForbidden, codeUnauthorized: http.StatusUnauthorized, codeUnavailable: http.StatusServiceUnavailable,
	"busy": http.StatusServiceUnavailable, "storage": http.StatusInsufficientStorage,
}

func answer(w http.ResponseWriter, request codec.Request, reply cell.Reply) {
	w.Header().Set("Content-Type", "application/"+string(cmp.Or(request.Encoding, codec.JSON)))
	if reply.Error != nil {
		if reply.Error.Code == codeUnauthorized {
			w.Header().Set("WWW-Authenticate", `Basic realm="Tandem", charset="UTF-8"`)
		}
		w.WriteHeader(cmp.Or(statuses[reply.Error.Code], http.StatusBadRequest))
	}
	_, _ = w.Write(request.Reply(reply))
}

// carryOut reads a body, has it decoded, and answers with the cell's reply.
func (s *site) carryOut(w http.ResponseWriter, r *http.Request, decode func(body []byte) (codec.Request, []string, *cell.Error)) {
	select {
	case s.reading <- struct{}{}:
	case <-r.Context().Done():
		return
	}
	control := http.NewResponseController(w)
	_ = control.SetReadDeadline(time.Now().Add(bodyTimeout))
	// One byte past the limit is enough for the reader to refuse it.
	body, err := io.ReadAll(io.LimitReader(r.Body, codec.MaxMessage+1))
	request, notes, refused := decode(body)
	<-s.reading
	reply := cell.Reply{Error: refused}
	if denied := s.visitorOf(r).check(request); denied != nil {
		reply.Error, notes = denied, nil
	} else if err != nil {
		reply.Error = &cell.Error{Code: codec.CodeMalformed, Message: "the body was cut short: " + err.Error()}
	} else if refused == nil {
		reply = s.replyTo(r, request)
	}
	reply.Notes = append(notes, reply.Notes...)
	answer(w, request, reply)
}

func (s *site) replyTo(r *http.Request, request codec.Request) cell.Reply {
	who := s.visitorOf(r)
	if denied := who.check(request); denied != nil {
		return cell.Reply{Error: denied}
	}
	request.Login = who.login
	reply, err := s.cell.Request(r.Context(), request)
	if err != nil {
		reply.Error = &cell.Error{Code: codeUnavailable, Message: fmt.Sprintf("%v; send the request again", err)}
	}
	return reply
}

func (s *site) request(w http.ResponseWriter, r *http.Request) {
	s.carryOut(w, r, func(body []byte) (codec.Request, []string, *cell.Error) {
		request, refused := s.Decoder.Request(r.PathValue("path"), body)
		return request, nil, refused
	})
}

func (s *site) report(w http.ResponseWriter, r *http.Request) {
	s.carryOut(w, r, func(body []byte) (codec.Request, []string, *cell.Error) {
		machine, _ := strconv.Atoi(r.PathValue("number"))
		report, passedOver, refused := s.Decoder.MachineReport(machine, body)
		report.Source = cell.SourceOperator
		var notes []string
		for _, what := range passedOver {
			notes = append(notes, "passed over: "+what)
		}
		summary := fmt.Sprintf("machine/%d/report: %s", machine, report.State)
		if report.Reason != "" {
			summary += ", reason " + report.Reason
		}
		return codec.Request{Encoding: codec.Sniff(body), Event: report, Summary: summary}, notes, refused
	})
}

func sendJSON[T cell.State | []cell.Notice | health](w http.ResponseWriter, status int, value T) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(value)
}

func (s *site) state(w http.ResponseWriter, _ *http.Request) {
	view, _ := s.cell.Watch()
	sendJSON(w, http.StatusOK, view.Snapshot.State())
}

func (s *site) events(w http.ResponseWriter, _ *http.Request) {
	view, _ := s.cell.Watch()
	sendJSON(w, http.StatusOK, append([]cell.Notice{}, view.Notices...))
}

func (s *site) plan(w http.ResponseWriter, _ *http.Request) {
	view, _ := s.cell.Watch()
	w.Header().Set("Content-Type", "application/json")
	_, _ = w.Write(s.encodedPlan(view.Snapshot))
}

// encodedPlan writes each plan once, however many screens show it.
func (s *site) encodedPlan(snapshot *cell.Snapshot) []byte {
	s.planMutex.Lock()
	defer s.planMutex.Unlock()
	if snapshot.Revision() != s.planRevision {
		s.planJSON, _ = json.Marshal(snapshot.Plan())
		s.planRevision = snapshot.Revision()
	}
	return s.planJSON
}

type health struct {
	OK       bool     `json:"ok"`
	Problems []string `json:"problems,omitempty"`
	Warnings []string `json:"warnings,omitempty"`
}

// health serves /healthz. It names the problems only to a client that may also see the other routes.
func (s *site) health(w http.ResponseWriter, r *http.Request) {
	problems := s.cell.Problems()
	shown, status := health{OK: len(problems) == 0}, http.StatusOK
	if !shown.OK {
		status = http.StatusServiceUnavailable
	}
	if s.allowsHost(hostName(r.Host)) && s.visitorOf(r).has(toView) {
		view, _ := s.cell.Watch()
		shown.Problems, shown.Warnings = problems, view.Snapshot.State().Warnings
	}
	sendJSON(w, status, shown)
}
