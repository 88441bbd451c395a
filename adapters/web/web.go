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
	dashboard, _ := fs.Sub(files, "dashboard") // the name is valid
	mux := http.NewServeMux()
	mux.Handle("GET /", http.FileServerFS(dashboard))
	mux.HandleFunc("GET /healthz", s.health)
	mux.Handle("GET /metrics", options.Metrics)
	mux.HandleFunc("GET /api/plan", s.plan)
	mux.HandleFunc("GET /api/state", s.state)
	mux.HandleFunc("GET /api/events", s.events)
	for _, name := range []string{"history", "report", "learned"} {
		mux.Handle("GET /api/"+name, s.ask(name+"/get"))
	}
	mux.Handle("GET /api/maintenance", s.ask("window/list"))
	mux.HandleFunc("GET /api/maintenance.ics", s.maintenanceFeed)
	mux.HandleFunc("GET /api/stream", s.stream)
	mux.HandleFunc("POST /api/job/upload", s.upload)
	mux.HandleFunc("GET /api/import", s.importChoices)
	mux.HandleFunc("POST /api/machine/{number}/report", s.report)
	mux.HandleFunc("POST /api/{path...}", s.request)
	return s.guard(mux)
}
