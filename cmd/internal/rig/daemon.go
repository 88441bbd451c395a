package rig

import (
	"cmp"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
)

// Settings are a daemon's configuration. The zero value has the embedded broker.
type Settings struct {
	Cell     string // default cell1
	Broker   string // a URL
	StateDir string // default: a new one
	// Lines of TOML: for the top level, for [mqtt], and whole further tables.
	Top, MQTT, Tables string
	Env               []string
}

// Daemon is a process that runs "tandem run". Its Settings may be changed between starts.
type Daemon struct {
	*Process
	Settings
	URL    string // of its broker, embedded or not
	HTTP   string // the dashboard's URL, with no last slash
	Config string // the file
	t      T
	way    string
}

// NewDaemon prepares a daemon, which Start starts.
func NewDaemon(t T, settings Settings) *Daemon {
	dir := Dir(t)
	d := &Daemon{t: t, Settings: settings, URL: settings.Broker, HTTP: "http://" + FreeAddress(), Config: filepath.Join(dir, "tandem.toml")}
	d.Cell, d.StateDir = cmp.Or(d.Cell, "cell1"), cmp.Or(d.StateDir, filepath.Join(dir, "state"))
	if d.way = fmt.Sprintf("broker = %q", d.Broker); d.Broker == "" {
		listen := FreeAddress()
		d.URL, d.way = "tcp://"+listen, fmt.Sprintf("listen = %q", listen)
	}
	return d
}

// Launch starts it without waiting.
func (d *Daemon) Launch() *Daemon {
	d.t.Helper()
	text := fmt.Sprintf("cell = %q\nstate_dir = %q\n%s\n[mqtt]\n%s\n%s\n[http]\nlisten = %q\n%s\n",
		d.Cell, d.StateDir, d.Top, d.way, d.MQTT, d.HTTP[len("http://"):], d.Tables)
	Must(d.t, os.WriteFile(d.Config, []byte(text), 0o600))
	d.Process = Spawn(d.t, d.Env, Binary(d.t), "run", "--config", d.Config)
	return d
}

// Start returns once it has subscribed to requests. After Stop or Kill it starts again with the same state and ports.
func (d *Daemon) Start() *Daemon {
	d.t.Helper()
	d.Launch().AwaitLog("msg=running")
	name := d.Cell
	if d.Broker == "" {
		name = strings.ReplaceAll(name, ".", "_")
	}
	d.AwaitLog(`"connected to the broker" client=tandem-` + name + "\n")
	return d
}

// Get fetches a path of the dashboard. The status is 0 if nothing answers.
func (d *Daemon) Get(path string) (status int, body string) {
	response, err := (&http.Client{Timeout: Patience}).Get(d.HTTP + path)
	if err != nil {
		return 0, err.Error()
	}
	defer response.Body.Close()
	text, _ := io.ReadAll(response.Body)
	return response.StatusCode, string(text)
}

// Client connects to its broker, and records all of its cell's topics.
func (d *Daemon) Client() *Client { return Connect(d.t, Login{Broker: d.URL, Cell: d.Cell}, "#") }
