package daemon

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"time"

	"example.com/tandem/adapters/web"
)

// listenHTTP takes the address at once, and returns what serves it until ctx ends.
func (d *Daemon) listenHTTP(ctx context.Context) (serve func(), err error) {
	settings := d.config.HTTP
	if settings.Listen == "" {
		return func() {}, nil
	}
	listener, err := net.Listen("tcp", settings.Listen)
	if err != nil {
		return nil, fmt.Errorf("the dashboard cannot start: %w; change http.listen", err)
	}
	d.closers = append(d.closers, func() { _ = listener.Close() }) // for a start that fails before it is served
	d.Dashboard = settings.Scheme() + "://" + listener.Addr().String() + "/"
	if settings.TLS != nil {
		listener = tls.NewListener(listener, settings.TLS)
	}
	var logins []web.Login
	for _, login := range settings.Logins {
		logins = append(logins, web.Login{Username: login.Username, Password: login.Password.Reveal(), ViewOnly: login.ViewOnly})
	}
	server := &http.Server{
		Handler: web.Handler(d, web.Options{
			Cell: d.config.Cell, Decoder: d.decoder, Import: d.config.Import.Import, Now: d.clock.Now, Speed: d.clock.speed, Metrics: &d.counts,
			Username: settings.Username, Password: settings.Password.Reveal(), AllowedHosts: settings.AllowedHosts,
			Logins: logins, OpenViewing: settings.OpenViewing,
		}),
		ReadHeaderTimeout: 10 * time.Second, IdleTimeout: time.Minute, MaxHeaderBytes: 32 << 10,
		BaseContext: func(net.Listener) context.Context { return ctx },
		ErrorLog:    slog.NewLogLogger(d.log.Handler(), slog.LevelDebug),
	}
	context.AfterFunc(ctx, func() { _ = server.Close() })
	return func() {
		if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
			d.log.Error("the dashboard has stopped", "cause", err)
		}
	}, nil
}
