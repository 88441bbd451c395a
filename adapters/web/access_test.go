package web

import (
	"context"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"

	"example.com/tandem/adapters/codec"
	"example.com/tandem/engine/cell"
)

// listeningCell carries nothing out, and keeps the requests that reach it.
type listeningCell struct {
	snapshot *cell.Snapshot
	reached  []codec.Request
}

func (c *listeningCell) Request(_ context.Context, request codec.Request) (cell.Reply, error) {
	c.reached = append(c.reached, request)
	return cell.Reply{Maintenance: &cell.Outlook{}}, nil
}

func (c *listeningCell) Watch() (View, <-chan struct{}) { return View{Snapshot: c.snapshot}, nil }
func (c *listeningCell) Problems() []string             { return []string{"a secret problem"} }

type attempt struct {
	method, path, body string
	changes            bool
}

const (
	aJob    = `{"id": "A", "p1": 60, "p2": 30}`
	anID    = `{"id": "A"}`
	aWindow = `{"id": "w", "start": "2027-01-12T08:00:00Z", "duration": 600}`
	moved   = `{"id": "w", "start": "2027-01-12T08:00:00Z"}`
)

// requestBodies has a valid body for every request, and says whether it changes the cell.
var requestBodies = map[string]struct {
	body    string
	changes bool
}{
	"job/add": {aJob, true}, "job/update": {aJob, true}, "job/cancel": {anID, true}, "job/reopen": {anID, true},
	"job/import": {`{"jobs": [` + aJob + `]}`, true}, "job/quote": {aJob, false}, "job/explain": {anID, false},
	"window/add": {aWindow, true}, "window/cancel": {anID, true}, "window/move": {moved, true}, "window/done": {anID, true},
	"window/skip": {`{"id": "w", "occurrence": "2027-01-12"}`, true}, "window/extend": {`{"id": "w", "duration": 60}`, true},
	"window/preset": {`{"id": "w", "jobs": 3}`, true}, "window/suggest": {anID, false}, "window/list": {"", false},
	"overtime/add": {aWindow, true}, "overtime/cancel": {anID, true}, "overtime/quote": {aWindow, false},
	"plan/get": {"", false}, "history/get": {"", false}, "report/get": {"", false}, "learned/get": {"", false}, "learned/reset": {`{"all": true}`, true},
	"changeover/done": {`{"machine": 1}`, true}, "machine/mount": {`{"machine": 1, "product": "p"}`, true},
	"cell/pause": {"", true}, "cell/resume": {"", true}, "order/resolve": {`{"order": 1, "outcome": "redo"}`, true},
}

// everyAttempt has a valid call of each route and each request. It fails on one that it does not know.
func everyAttempt(t *testing.T) (attempts []attempt) {
	for _, route := range (&site{}).routes() {
		switch method, path, _ := strings.Cut(route.pattern, " "); {
		case path == "/healthz" || path == "/login": // each has a test of its own
		case method == http.MethodGet:
			attempts = append(attempts, attempt{method, path, "", false})
		case path == "/api/job/upload":
			attempts = append(attempts, attempt{method, path, "id,p1,p2\nA,1,2\n", true})
		case path == "/api/machine/{number}/report":
			attempts = append(attempts, attempt{method, "/api/machine/1/report", `{"state": "down"}`, true})
		case path != "/api/{path...}":
			t.Errorf("say here who may use the route %s", route.pattern)
		}
	}
	for _, path := range codec.Paths() {
		request, known := requestBodies[path]
		if !known {
			t.Errorf("say here whether the request %s changes the cell", path)
		}
		attempts = append(attempts, attempt{http.MethodPost, "/api/" + path, request.body, request.changes})
	}
	for _, path := range []string{"/api/job/update", "/api/job/cancel", "/api/job/reopen"} {
		attempts = append(attempts, attempt{http.MethodPost, path, `{"id": "A", "dry_run": true}`, false},
			attempt{http.MethodPost, path, `{"id": "A", "dry_run": false}`, true})
	}
	return attempts
}

// try makes an attempt with a login such as "wall:look", or with none.
func try(t *testing.T, openViewing bool, login string, a attempt) (*httptest.ResponseRecorder, []codec.Request) {
	opened, err := cell.Open(cell.DefaultSettings(), nil, 0)
	if err != nil {
		t.Fatal(err)
	}
	const now = cell.Instant(1_800_000_000_000)
	running := &listeningCell{snapshot: opened.Step(cell.Clock{Wall: now}).Snapshot}
	handler := Handler(running, Options{Now: func() cell.Instant { return now }, Metrics: http.HandlerFunc(func(http.ResponseWriter, *http.Request) {}),
		Username: "lead", Password: "first", OpenViewing: openViewing,
		Logins: []Login{{Username: "wall", Password: "look", ViewOnly: true}, {Username: "anna", Password: "second"}}})
	request, response := httptest.NewRequest(a.method, "http://127.0.0.1"+a.path, strings.NewReader(a.body)), httptest.NewRecorder()
	if a.path == "/api/stream" {
		request.Method = http.MethodHead // it then ends after its greeting
	}
	if username, password, given := strings.Cut(login, ":"); given {
		request.SetBasicAuth(username, password)
	}
	handler.ServeHTTP(response, request)
	return response, running.reached
}

func TestEveryRouteAndRequestChecksTheLogin(t *testing.T) {
	const ok, unauthorized, forbidden = http.StatusOK, http.StatusUnauthorized, http.StatusForbidden
	for _, who := range []struct {
		login        string
		open         bool
		look, change int
	}{
		{"lead:first", false, ok, ok}, {"anna:second", true, ok, ok}, {"wall:look", false, ok, forbidden}, {"wall:look", true, ok, forbidden},
		{"", true, ok, unauthorized}, {"", false, unauthorized, unauthorized},
		{"wall:first", false, unauthorized, unauthorized}, {"lead:look", true, unauthorized, unauthorized}, {":", true, unauthorized, unauthorized},
	} {
		for _, a := range everyAttempt(t) {
			want := who.look
			if a.changes {
				want = who.change
			}
			response, reached := try(t, who.open, who.login, a)
			if response.Code != want || want != ok && len(reached) > 0 || (want == unauthorized) != (response.Header().Get("WWW-Authenticate") != "") {
				t.Errorf("%+v, %+v: status %d, %d requests reach the cell: %.200s", who, a, response.Code, len(reached), response.Body)
			}
			name, _, _ := strings.Cut(who.login, ":")
			if want == ok && a.changes && !slices.ContainsFunc(reached, func(r codec.Request) bool { return r.Login == name && r.Summary != "" }) {
				t.Errorf("%+v, %+v: the change is not put down to its login: %+v", who, a, reached)
			}
		}
	}
}

func TestAVisitorLearnsWhatItMayDo(t *testing.T) {
	for _, c := range []struct {
		open        bool
		login, path string
		status      int
		holds       string
	}{
		{false, "lead:first", "/api/stream", 200, `{"cell":"","login":"lead"}`},
		{false, "wall:look", "/api/stream", 200, `"login":"wall","view_only":true,"can_log_in":true}`},
		{true, "", "/api/stream", 200, `{"cell":"","view_only":true,"can_log_in":true}`},
		{true, "", "/login", 401, ""},
		{true, "wall:look", "/login", 401, ""},
		{true, "anna:second", "/login", 303, ""},
		{false, "", "/healthz", 503, `{"ok":false}`},
		{false, "wall:look", "/healthz", 503, "a secret problem"},
	} {
		if response, _ := try(t, c.open, c.login, attempt{method: http.MethodGet, path: c.path}); response.Code != c.status || !strings.Contains(response.Body.String(), c.holds) {
			t.Errorf("%+v: got %d %s", c, response.Code, response.Body)
		}
	}
}
