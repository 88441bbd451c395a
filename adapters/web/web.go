// Package web serves the dashboard, the HTTP API and the monitoring routes.
package web

import (
	"context"
	"embed"
	"io/fs"
	"net/http"
	"sync"

	"example.com/tandem/adapters/codec"
	"example.com/tandem/engine/cell"
)

//go:embed dashboard
var files embed.FS

// Cell is the running daemon, as far as HTTP needs it.
type Cell interface {
	// Request fails if there is no answer, in which case it may or may not have been carried out.
	Request(context.Context, codec.Request) (cell.Reply, error)
	// Watch returns the current view of the cell, and a channel that closes when there is a newer one.
	Watch() (View, <-chan struct{})
	// Problems is empty while the daemon is healthy.
	Problems() []string
}

// View is the cell at one moment.
type View struct {
	Snapshot    *cell.Snapshot
	Notices     []cell.Notice // the latest few, oldest first
	NoticeCount uint64        // how many there have been
}

// Options describe the site.
type Options struct {
	Cell    string
	Decoder codec.Decoder
	Import  codec.Import // the standing choices for uploads
	Now     func() cell.Instant
	Speed   float64 // of that clock
	Metrics http.Handler
	// With a Password, every route but /healthz needs Basic authentication.
	Username, Password string
	// Logins are further ones. With OpenViewing, a request without a login may look, as a view-only one may.
	Logins      []Login
	OpenViewing bool
	// AllowedHosts are the names that requests may use, beside localhost and IP addresses.
	AllowedHosts []string
}

type site struct {
	Options
	cell    Cell
	reading chan struct{} // a semaphore for the request bodies in memory
	streams chan struct{}

	planMutex    sync.Mutex
	planRevision uint64
	planJSON     []byte
}

const (
	maxBodies  = 4
	maxStreams = 64
)

// Handler serves every route.
func Handler(running Cell, options Options) http.Handler {
	s := &site{Options: options, cell: running, reading: make(chan struct{}, maxBodies), streams: make(chan struct{}, maxStreams)}
	mux := http.NewServeMux()
	for _, route := range s.routes() {
		mux.Handle(route.pattern, s.admit(route))
	}
	return s.guard(mux)
}

// route is one address with who may use it. The zero value of needs is the strictest.
type route struct {
	pattern string
	handle  http.HandlerFunc
	needs   right
}

func (s *site) routes() []route {
	dashboard, _ := fs.Sub(files, "dashboard") // the name is valid
	return []route{
		{"GET /", http.FileServerFS(dashboard).ServeHTTP, toView},
		{"GET /healthz", s.health, toProbe},
		{"GET /login", s.logIn, toView},
		{"GET /metrics", func(w http.ResponseWriter, r *http.Request) { s.Metrics.ServeHTTP(w, r) }, toView},
		{"GET /api/plan", s.plan, toView},
		{"GET /api/state", s.state, toView},
		{"GET /api/events", s.events, toView},
		{"GET /api/history", s.ask("history/get"), toView},
		{"GET /api/report", s.ask("report/get"), toView},
		{"GET /api/learned", s.ask("learned/get"), toView},
		{"GET /api/maintenance", s.ask("window/list"), toView},
		{"GET /api/maintenance.ics", s.maintenanceFeed, toView},
		{"GET /api/stream", s.stream, toView},
		{"GET /api/import", s.importChoices, toView},
		{"POST /api/job/upload", s.upload, toChange},
		{"POST /api/machine/{number}/report", s.report, toChange},
		{"POST /api/{path...}", s.request, toView}, // each request is checked once it is read
	}
}
