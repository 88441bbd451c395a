package main

import (
	"bytes"
	"cmp"
	"context"
	"crypto/tls"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"os"
	"strings"
	"time"

	"example.com/tandem/adapters/codec"
	"example.com/tandem/config"
	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// remoteCell is the flags that find a running cell.
type remoteCell struct {
	settingsFile
	URL     string        `env:"TANDEM_URL" help:"The cell's HTTP address. Default: the one in the settings."`
	User    string        `env:"TANDEM_USER" placeholder:"NAME" help:"The HTTP user, whose password is in TANDEM_PASSWORD. Default: the one in the settings."`
	CA      string        `name:"ca" env:"TANDEM_CA" placeholder:"FILE" help:"A certificate to trust for HTTPS, beside the system's and the one in the settings."`
	Timeout time.Duration `default:"10s" help:"How long to repeat a request that is not answered."`
}

// client talks to a cell's HTTP API.
type client struct {
	base     string
	login    config.Login
	retryFor time.Duration
	http     http.Client
	notes    io.Writer
}

func (r *remoteCell) connect(out *console) (*client, error) {
	settings, err := config.LoadHTTP(r.Config)
	if err != nil {
		return nil, err
	}
	address := cmp.Or(r.URL, reachable(settings.Listen))
	if address == "" {
		return nil, badInputf("%s turns HTTP off, and this command needs it; set listen under [http]", r.Config)
	}
	if !strings.Contains(address, "://") {
		address = settings.Scheme() + "://" + address
	}
	base, err := url.Parse(address)
	if err != nil || base.Host == "" || base.Scheme != "http" && base.Scheme != "https" {
		return nil, badInputf("--url: is not an address such as http://127.0.0.1:8080")
	}
	c := &client{login: settings.Login, retryFor: r.Timeout, notes: out.stderr}
	if password, given := base.User.Password(); given {
		c.login = config.Login{Username: base.User.Username(), Password: config.NewSecret(password)}
	} else if user := cmp.Or(r.User, base.User.Username()); user != "" {
		c.login = config.Login{Username: user, Password: config.NewSecret(os.Getenv("TANDEM_PASSWORD"))}
	}
	base.User = nil
	c.base = strings.TrimSuffix(base.String(), "/")
	if base.Scheme == "https" {
		if c.http.Transport, err = r.secureTransport(settings); err != nil {
			return nil, err
		}
	}
	c.http.Timeout = max(r.Timeout, 10*time.Second)
	c.http.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	return c, nil
}

// reachable turns an address that listens everywhere into one to call.
func reachable(listen string) string {
	if host, port, err := net.SplitHostPort(listen); err == nil && (host == "" || net.ParseIP(host).IsUnspecified()) {
		return net.JoinHostPort("127.0.0.1", port)
	}
	return listen
}

// unanswered is a failure after which the request may or may not have been carried out.
type unanswered struct{ error }

// call sends a request, and repeats it until it is answered; the cell carries it out only once. With no body it is a GET.
func (c *client) call(ctx context.Context, path string, body []byte) ([]byte, error) {
	const pause = 250 * time.Millisecond
	for began, tries := time.Now(), 0; ; tries++ {
		answer, err := c.callOnce(ctx, path, body)
		if !is[unanswered](err) {
			return answer, err
		}
		if ctx.Err() != nil || time.Since(began)+pause > c.retryFor {
			return nil, fmt.Errorf("no answer from %s: %w; is tandem run running there? Name the cell with --config or --url, and repeat the command, which is safe", c.base, err)
		}
		if tries == 0 {
			fmt.Fprintf(c.notes, "tandem: no answer from %s yet; trying for %v\n", c.base, c.retryFor)
		}
		select {
		case <-ctx.Done():
		case <-time.After(pause):
		}
	}
}

func (c *client) callOnce(ctx context.Context, path string, body []byte) ([]byte, error) {
	request, err := http.NewRequestWithContext(ctx, pick(body == nil, http.MethodGet, http.MethodPost), c.base+"/api/"+path, bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	request.Header.Set("Content-Type", "application/json")
	if c.login.Username != "" {
		request.SetBasicAuth(c.login.Username, c.login.Password.Reveal())
	}
	response, err := c.http.Do(request)
	if is[*tls.CertificateVerificationError](err) || errors.Is(err, http.ErrSchemeMismatch) {
		return nil, fmt.Errorf("%s cannot be trusted: %w; give --config with its settings, or its certificate with --ca", c.base, errors.Unwrap(err))
	} else if err != nil {
		return nil, unanswered{cmp.Or(errors.Unwrap(err), err)}
	}
	defer response.Body.Close()
	answer, err := io.ReadAll(io.LimitReader(response.Body, codec.MaxFile))
	switch status := response.StatusCode; {
	case err != nil:
		return nil, unanswered{err}
	case status == http.StatusUnauthorized:
		return nil, fmt.Errorf("%s wants another login; give --config with its settings, or --user with the password in TANDEM_PASSWORD", c.base)
	case json.Valid(answer) && (status == http.StatusOK || body != nil && bytes.Contains(answer, []byte(`"ok"`))):
		return answer, nil
	case status >= http.StatusBadGateway && status <= http.StatusGatewayTimeout:
		return nil, unanswered{errors.New(response.Status)}
	}
	return nil, fmt.Errorf("%s does not answer as a cell: %s: %.200s", c.base, response.Status, bytes.TrimSpace(answer))
}

func view[V cell.State | cell.Plan](ctx context.Context, c *client, path string) (v V, err error) {
	answer, err := c.call(ctx, path, nil)
	if err == nil {
		err = json.Unmarshal(answer, &v)
	}
	return v, err
}

// zoneOf is the cell's time zone, in which people give and read its times.
func zoneOf(state cell.State) *time.Location {
	zone, _ := codec.LoadZone(state.Timezone)
	return cmp.Or(zone, time.UTC)
}

// answer is a reply, and its text for --json.
type answer struct {
	OK bool `json:"ok"`
	cell.Reply
	text json.RawMessage
}

// request sends a request. If the cell refuses it, the refusal is returned both as the error and in the answer.
func (c *client) request(ctx context.Context, path string, body []byte) (a answer, err error) {
	if a.text, err = c.call(ctx, path, body); err != nil {
		return a, err
	}
	if json.Unmarshal(a.text, &a) != nil || !a.OK && a.Error == nil {
		return answer{}, fmt.Errorf("%s does not answer as a cell", c.base)
	}
	switch {
	case a.OK:
		return a, nil
	case usersFault[a.Error.Code]:
		return a, a.Error
	}
	return a, errors.New(a.Error.Message)
}

var usersFault = map[cell.ErrorCode]bool{
	cell.CodeInvalid: true, cell.CodeConflict: true, cell.CodeNotFound: true, cell.CodeTooLate: true,
	cell.CodeUnplannable: true, cell.CodeUnconfirmed: true, cell.CodeLimit: true, codec.CodeMalformed: true,
}

// printAnswer prints a reply as JSON. It prints a refusal too, since a program is reading.
func (c *console) printAnswer(a answer, err error) error {
	if a.text == nil {
		return err
	}
	return errors.Join(err, c.printJSON(a.text))
}

// clockText writes a time, with only as much of the date as is needed to tell it from now.
func clockText(at, now cell.Instant, zone *time.Location) string {
	switch local := at.Time().In(zone); {
	case at == 0:
		return "-"
	case local.Format(time.DateOnly) == now.Time().In(zone).Format(time.DateOnly):
		return local.Format(time.TimeOnly)
	case max(at.Sub(now), now.Sub(at)) < 180*engine.Day:
		return local.Format("Mon 02 Jan 15:04")
	default:
		return local.Format("2006-01-02 15:04")
	}
}
