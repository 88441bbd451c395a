//go:build linux && !nobroker

package main

import (
	"archive/zip"
	"bufio"
	"bytes"
	"context"
	"crypto/ed25519"
	"crypto/rand"
	"crypto/x509"
	"encoding/json"
	"encoding/pem"
	"errors"
	"io"
	"log/slog"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/fxamacker/cbor/v2"
	"github.com/rogpeppe/go-internal/txtar"

	"example.com/tandem/cmd/internal/daemon"
	"example.com/tandem/cmd/internal/rig"
	"example.com/tandem/config"
)

// player carries out the lines of testdata/releases/script.txtar, which explains them:
// on a released binary while it records, and otherwise on today's code in this process.
type player struct {
	t         *testing.T
	recording bool
	kept, dir string // the recording's directory, and a scratch one
	places    *strings.Replacer
	settings  string
	stop      func()
	client    *rig.Client
	line      *controller
}

func newPlayer(t *testing.T, kept string, recording bool) *player {
	p := &player{t: t, recording: recording, kept: kept, dir: t.TempDir(), stop: func() {}, line: newController(t)}
	t.Cleanup(func() { p.stop() })
	p.places = strings.NewReplacer("$DIR", p.dir, "$MQTT", rig.FreeAddress(), "$HTTP", rig.FreeAddress(), "$SERIAL", p.line.path)
	for _, file := range txtar.Parse(p.read(filepath.Join(kept, "files.txtar"))).Files {
		p.write(filepath.Join(p.dir, file.Name), []byte(p.places.Replace(string(file.Data))))
	}
	public, private, _ := ed25519.GenerateKey(rand.Reader)
	certificate, err := x509.CreateCertificate(rand.Reader, &x509.Certificate{}, &x509.Certificate{}, public, private)
	key, keyErr := x509.MarshalPKCS8PrivateKey(private)
	rig.Must(t, errors.Join(err, keyErr))
	p.write(filepath.Join(p.dir, "cert.pem"), pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate}))
	p.write(filepath.Join(p.dir, "key.pem"), pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key}))
	t.Setenv("CELL_PASSWORD", "from the environment")
	return p
}

func (p *player) stateDir() string { return filepath.Join(p.dir, "state") }

func (p *player) read(path string) []byte {
	content, err := os.ReadFile(path)
	rig.Must(p.t, err)
	return content
}

func (p *player) write(path string, content []byte) {
	rig.Must(p.t, os.WriteFile(path, content, 0o600))
}

func (p *player) marshal(value any) []byte {
	text, err := json.Marshal(value)
	rig.Must(p.t, err)
	return text
}

func onlyLooks(line string) bool {
	verb, _, _ := strings.Cut(line, " ")
	return slices.Contains([]string{"GET", "last", "all", "frames"}, verb)
}

// play returns the answer to a line as JSON's types. At is the time of its recording.
func (p *player) play(line string, at time.Time) (answer any) {
	verb, rest, _ := strings.Cut(p.places.Replace(line), " ")
	target, text, _ := strings.Cut(rest, " ")
	verb, inCBOR := strings.CutSuffix(verb, "-cbor")
	payload := []byte(text)
	if inCBOR {
		payload = toCBOR(p.t, text)
	} else if name, isFile := strings.CutPrefix(text, "@"); isFile {
		payload = p.read(name)
	}
	switch verb {
	case "start":
		p.stop()
		p.settings = target
		rig.Must(p.t, os.RemoveAll(p.stateDir()))
		p.start(at)
	case "upgrade":
		p.upgrade(at)
	case "restore":
		answer = p.restore(at)
	case "request":
		count := len(p.client.Messages("reply/" + target))
		p.client.Publish("request/"+target, payload, false)
		rig.Eventually(p.t, "the reply to "+line, func() bool { return len(p.client.Messages("reply/"+target)) > count })
		answer = decoded(p.client.Messages("reply/" + target)[count].Payload)
	case "publish":
		p.client.Publish(target, payload, false)
	case "last":
		rig.Eventually(p.t, "a message on "+target, func() bool { return len(p.client.Messages(target)) > 0 })
		messages := p.client.Messages(target)
		answer = decoded(messages[len(messages)-1].Payload)
	case "all":
		var all []any
		for _, m := range p.client.Messages(target) {
			all = append(all, decoded(m.Payload))
		}
		answer = rig.Fields{"all": all}
	case "GET", "POST":
		answer = p.fetch(verb, target, payload)
	case "frame":
		p.line.send(rest)
	case "frames":
		answer = rig.Fields{"all": p.line.received()}
	case "tandem":
		answer = p.command(strings.Fields(rest)...)
	case "flags":
		_, help := p.tandem(target, "--help")
		answer = rig.Fields{"flags": regexp.MustCompile(`(?m)^ +(-\w, )?--[\w-]+=?|\$TANDEM_\w+`).FindAllString(regexp.MustCompile(`(?m)^ +-`).ReplaceAllString(help, " -"), -1)}
	default:
		p.t.Fatalf("the script has no verb %q", verb)
	}
	text = string(p.marshal(answer))
	for _, place := range []string{"$SERIAL", "$DIR", "$MQTT", "$HTTP"} {
		text = strings.ReplaceAll(text, p.places.Replace(place), place)
	}
	rig.Must(p.t, json.Unmarshal([]byte(text), &answer))
	return answer
}

// toCBOR writes whole numbers as integers, as a controller would.
func toCBOR(t *testing.T, text string) []byte {
	var whole func(any) any
	whole = func(value any) any {
		switch value := value.(type) {
		case float64:
			if value == float64(int64(value)) {
				return int64(value)
			}
		case []any:
			for i := range value {
				value[i] = whole(value[i])
			}
		case rig.Fields:
			for key := range value {
				value[key] = whole(value[key])
			}
		}
		return value
	}
	var value any
	rig.Must(t, json.Unmarshal([]byte(text), &value))
	payload, err := cbor.Marshal(whole(value))
	rig.Must(t, err)
	return payload
}

// decoded holds a payload under the name of its encoding. It is empty for any other text.
func decoded(payload []byte) rig.Fields {
	var value any
	if json.Unmarshal(payload, &value) == nil {
		return rig.Fields{"json": value}
	}
	if fields := rig.Decode[rig.Fields](rig.Message{Payload: payload}); fields != nil {
		return rig.Fields{"cbor": fields}
	}
	return rig.Fields{}
}

func (p *player) start(at time.Time) {
	c, err := config.Load(p.settings)
	rig.Must(p.t, err)
	if p.recording {
		process := rig.Spawn(p.t, nil, rig.Binary(p.t), "run", "--config", p.settings)
		process.AwaitLog("msg=running")
		p.stop = func() { process.Stop() }
	} else {
		ctx, cancel := context.WithCancel(context.Background())
		p.stop = cancel
		d, err := daemon.Start(ctx, c, daemon.NewClockAt(at), slog.New(slog.DiscardHandler))
		rig.Must(p.t, err)
		p.stop = func() {
			cancel()
			d.Wait()
			p.stop = func() {}
		}
	}
	p.client = rig.Connect(p.t, rig.Login{Broker: "tcp://" + c.MQTT.Listen, Cell: c.Cell}, "#")
	rig.AwaitLast(p.client, "status", func(status struct{ Online bool }) bool { return status.Online })
}

// upgrade goes on from the state directory as the release left it.
func (p *player) upgrade(at time.Time) {
	p.stop()
	if p.recording {
		p.keep("state.zip", p.stateDir())
	} else {
		p.unpack("state.zip", p.stateDir())
	}
	p.start(at)
}

// restore goes on from a backup that the release wrote.
func (p *player) restore(at time.Time) rig.Fields {
	dir := filepath.Join(p.dir, "backups")
	if p.recording {
		rig.Must(p.t, os.Mkdir(dir, 0o700))
		p.tandem("backup", "--config", p.settings, filepath.Join(dir, "backup"))
		p.keep("backup.zip", dir)
	} else {
		p.unpack("backup.zip", dir)
	}
	p.stop()
	defer p.start(at)
	return p.command("restore", "--config", p.settings, filepath.Join(dir, "backup"))
}

func (p *player) keep(name, dir string) {
	var packed bytes.Buffer
	archive := zip.NewWriter(&packed)
	rig.Must(p.t, errors.Join(archive.AddFS(os.DirFS(dir)), archive.Close()))
	p.write(filepath.Join(p.kept, name), packed.Bytes())
}

func (p *player) unpack(name, dir string) {
	archive, err := zip.OpenReader(filepath.Join(p.kept, name))
	rig.Must(p.t, err)
	rig.Must(p.t, errors.Join(os.RemoveAll(dir), os.CopyFS(dir, archive), archive.Close()))
}

func (p *player) fetch(method, path string, body []byte) rig.Fields {
	request, err := http.NewRequest(method, p.places.Replace("http://$HTTP")+path, bytes.NewReader(body))
	rig.Must(p.t, err)
	request.Close = true // the daemon may be another by the next request
	response, err := (&http.Client{Timeout: rig.Patience}).Do(request)
	rig.Must(p.t, err)
	defer response.Body.Close()
	answer := rig.Fields{}
	if path == "/api/stream" {
		answer = firstEvents(response.Body)
	} else if body, err = io.ReadAll(response.Body); path == "/metrics" {
		answer["metrics"] = regexp.MustCompile(`(?m)^(# TYPE tandem_.*|tandem_\S+)`).FindAllString(string(body), -1)
	} else if answer = decoded(body); path == "/api/events" {
		answer = rig.Fields{"all": answer["json"]}
	}
	rig.Must(p.t, err)
	answer["status"], answer["type"] = response.StatusCode, response.Header.Get("Content-Type")
	return answer
}

// firstEvents reads server-sent events up to the first plan and state.
func firstEvents(stream io.Reader) rig.Fields {
	events, name, lines := rig.Fields{}, "", bufio.NewScanner(stream)
	for (events["plan"] == nil || events["state"] == nil) && lines.Scan() {
		switch key, value, _ := strings.Cut(lines.Text(), ": "); {
		case key == "event":
			name = value
		case key == "data" && name != "event" && name != "clock":
			events[name] = decoded([]byte(value))
		}
	}
	return events
}

func (p *player) tandem(arguments ...string) (status int, output string) {
	if p.recording {
		process := rig.Spawn(p.t, nil, rig.Binary(p.t), arguments...)
		return process.Wait(), process.Output()
	}
	var out strings.Builder
	return run(p.t.Context(), arguments, strings.NewReader(""), &out, io.Discard), out.String()
}

// command gives the exit status, and the output if that is meant for programs.
func (p *player) command(arguments ...string) rig.Fields {
	status, output := p.tandem(arguments...)
	answer := decoded([]byte(output))
	if answer["exit"] = status; slices.Contains(arguments, "--csv") {
		answer["csv"] = output
	}
	return answer
}
