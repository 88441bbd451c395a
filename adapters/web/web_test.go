package web_test

import (
	"cmp"
	"context"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"example.com/tandem/adapters/codec"
	"example.com/tandem/adapters/web"
	"example.com/tandem/engine/cell"
)

// bareCell is the real cell with no store and no links.
type bareCell struct {
	*cell.Cell
	snapshot *cell.Snapshot
	problems []string
}

func now() cell.Instant { return cell.InstantOf(time.Date(2027, 1, 11, 8, 0, 0, 0, time.UTC)) }

func (b *bareCell) Request(_ context.Context, request codec.Request) (cell.Reply, error) {
	effects := b.Step(cell.Clock{Wall: now()}, request.Event)
	b.snapshot = cmp.Or(effects.Snapshot, b.snapshot)
	return effects.Replies[0], nil
}

func (b *bareCell) Watch() (web.View, <-chan struct{}) { return web.View{Snapshot: b.snapshot}, nil }
func (b *bareCell) Problems() []string                 { return b.problems }

type exchange struct {
	method, url, body string
	header            string // name: value
	status            int
	holds             string
}

func converse(t *testing.T, options web.Options, problems []string, exchanges []exchange) {
	t.Helper()
	opened, err := cell.Open(cell.DefaultSettings(), nil, 0)
	if err != nil {
		t.Fatal(err)
	}
	options.Now, options.Metrics = now, http.NotFoundHandler()
	handler := web.Handler(&bareCell{opened, opened.Step(cell.Clock{Wall: now()}).Snapshot, problems}, options)
	for _, e := range exchanges {
		request, response := httptest.NewRequest(e.method, e.url, strings.NewReader(e.body)), httptest.NewRecorder()
		if name, value, has := strings.Cut(e.header, ": "); has {
			request.Header.Set(name, value)
		}
		handler.ServeHTTP(response, request)
		if response.Code != e.status || !strings.Contains(response.Body.String(), e.holds) {
			t.Errorf("%s %s (%s): got %d %.200s, want %d with %s", e.method, e.url, e.header, response.Code, response.Body, e.status, e.holds)
		}
	}
}

const (
	local = "http://127.0.0.1:8080"
	job   = `{"id": "A", "p1": 60, "p2": 30, "ref": 7}`
)

func TestTheAPIMirrorsMQTT(t *testing.T) {
	converse(t, web.Options{}, nil, []exchange{
		{"POST", local + "/api/job/add", job, "", 200, `"end2":"2027-01-11T08:01:30Z"}],"ref":7}`},
		{"POST", local + "/api/job/add", job, "", 200, `"duplicate":true`},
		{"POST", local + "/api/job/add", strings.Replace(job, "60", "61", 1), "", 409, `"code":"conflict"`},
		{"POST", local + "/api/job/add", `{"id": "B", "p1": 1, "p2": 1, "relase": 5}`, "", 400, `release`},
		{"POST", local + "/api/job/add", "\xa3bidaCbp1\x01bp2\x01", "", 200, "bok\xf5"},
		{"POST", local + "/api/job/add", job + strings.Repeat(" ", codec.MaxMessage), "", 413, `"code":"limit"`},
		{"POST", local + "/api/job/ad", job, "", 404, `job/add`},
		{"POST", local + "/api/job/upload?unit=min", "id;p1;p2;colour\nD;1,5;2;red\n", "", 200, `"notes":["column \"colour\" is ignored."]`},
		{"POST", local + "/api/job/upload?units=min", "id,p1,p2\nE,1,2\n", "", 400, `did you mean \"unit\"`},
		{"POST", local + "/api/machine/2/report", `{"state": "down"}`, "", 200, `"ok":true`},
		{"POST", local + "/api/machine/3/report", `{"state": "down"}`, "", 400, `"field":"machine"`},
		{"GET", local + "/api/state", "", "", 200, `"open_jobs":3`},
		{"GET", local + "/api/plan", "", "", 200, `"id":"D"`},
		{"GET", local + "/api/cell/pause", "", "", 404, ""},
		{"GET", local + "/healthz", "", "", 200, `{"ok":true}`},
		{"GET", local + "/", "", "", 200, "<title>Tandem</title>"},
	})
}

func TestOtherOriginsAndNamesChangeNothing(t *testing.T) {
	converse(t, web.Options{AllowedHosts: []string{"cell1.plant.example"}}, nil, []exchange{
		{"POST", local + "/api/job/add", job, "Origin: http://other.example", 403, "another origin"},
		{"POST", local + "/api/job/add", job, "Origin: http://127.0.0.1:1880", 403, "another origin"},
		{"POST", local + "/api/job/add", job, "Origin: null", 403, "another origin"},
		{"POST", local + "/api/job/add", job, "Sec-Fetch-Site: same-site", 403, "another origin"},
		{"POST", "http://rebound.example:8080/api/job/add", job, "Origin: http://rebound.example:8080", 403, "allowed_hosts"},
		{"GET", "http://rebound.example:8080/api/plan", "", "", 403, "allowed_hosts"},
		{"GET", "http://[::1]:8080/api/state", "", "", 200, `"open_jobs":0`},
		{"POST", "http://CELL1.plant.example/api/job/add", job, "Sec-Fetch-Site: same-origin", 200, `"ok":true`},
		{"POST", "http://localhost:8080/api/cell/pause", "", "Origin: http://localhost:8080", 200, `"ok":true`},
	})
}

func TestAPasswordGuardsAllButHealth(t *testing.T) {
	const right, wrong = "Authorization: Basic bGVhZDpzZWNyZXQ=", "Authorization: Basic bGVhZDpndWVzcw=="
	converse(t, web.Options{Username: "lead", Password: "secret"}, []string{"no link"}, []exchange{
		{"GET", local + "/", "", "", 401, "password"},
		{"GET", local + "/metrics", "", "", 401, "password"},
		{"POST", local + "/api/job/add", job, wrong, 401, "password"},
		{"GET", local + "/api/state", "", right, 200, `"open_jobs":0`},
		{"GET", local + "/healthz", "", "", 503, `{"ok":false}`},
		{"GET", local + "/healthz", "", right, 503, `"problems":["no link"]`},
	})
}
