//go:build !nobroker

package broker

import (
	"io/fs"
	"log/slog"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"
)

const patience = time.Minute

var quiet = slog.New(slog.DiscardHandler)

func start(t *testing.T, dir string) *Broker {
	b, err := Start(Options{Listen: "127.0.0.1:0", Dir: dir, Log: quiet})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(b.Stop)
	return b
}

func done(t *testing.T, token paho.Token) {
	t.Helper()
	if !token.WaitTimeout(patience) || token.Error() != nil {
		t.Fatalf("the broker does not answer: %v", token.Error())
	}
}

// connect opens a persistent session.
func connect(t *testing.T, b *Broker, id string) (paho.Client, <-chan string) {
	received := make(chan string, 100)
	client := paho.NewClient(paho.NewClientOptions().AddBroker(b.URL).SetClientID(id).SetCleanSession(false).SetAutoReconnect(false).
		SetDefaultPublishHandler(func(_ paho.Client, m paho.Message) { received <- string(m.Payload()) }))
	done(t, client.Connect())
	t.Cleanup(func() { client.Disconnect(0) })
	return client, received
}

func expect(t *testing.T, received <-chan string, payloads ...string) {
	t.Helper()
	for _, want := range payloads {
		select {
		case got := <-received:
			if got != want {
				t.Fatalf("got %.20q, want %.20q", got, want)
			}
		case <-time.After(patience):
			t.Fatalf("%.20q does not come", want)
		}
	}
}

func bytesIn(dir string) (total int64) {
	_ = filepath.WalkDir(dir, func(_ string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			if info, err := entry.Info(); err == nil {
				total += info.Size()
			}
		}
		return nil
	})
	return total
}

func TestASessionAndItsBacklogOutliveARestart(t *testing.T) {
	dir, backlog := t.TempDir(), strings.Fields("a b c d e f g h")
	b := start(t, dir)
	reader, _ := connect(t, b, "reader")
	done(t, reader.Subscribe("jobs/#", 1, nil))
	reader.Disconnect(1000)
	writer, _ := connect(t, b, "writer")
	for _, payload := range backlog {
		done(t, writer.Publish("jobs/"+payload, 1, false, payload))
	}
	b.Stop()
	_, received := connect(t, start(t, dir), "reader")
	expect(t, received, backlog...)
}

func TestEveryQoSIsDelivered(t *testing.T) {
	client, received := connect(t, start(t, t.TempDir()), "client")
	done(t, client.Subscribe("jobs", 2, nil))
	for qos := range byte(3) {
		done(t, client.Publish("jobs", qos, false, string('0'+qos)))
		expect(t, received, string('0'+qos))
	}
}

func TestRetainedMessagesDoNotWearTheFlash(t *testing.T) {
	dir, plan := t.TempDir(), strings.Repeat("x", 200_000)
	client, received := connect(t, start(t, dir), "client")
	done(t, client.Publish("plan", 1, true, plan))
	done(t, client.Publish("plan", 1, true, plan))
	done(t, client.Subscribe("plan", 0, nil))
	if expect(t, received, plan); bytesIn(dir) > 50_000 {
		t.Errorf("%d bytes are on disk", bytesIn(dir))
	}
}

func TestASubscriberThatNeverReturnsDoesNotFillTheDisk(t *testing.T) {
	if testing.Short() {
		t.Skip("writes 100 MB")
	}
	dir := t.TempDir()
	b := start(t, dir)
	gone, _ := connect(t, b, "gone")
	done(t, gone.Subscribe("#", 1, nil))
	gone.Disconnect(1000)
	writer, _ := connect(t, b, "writer")
	for range 3 * maxQueuedBytes >> 20 {
		done(t, writer.Publish("plan", 1, false, make([]byte, 1<<20)))
	}
	if size := bytesIn(dir); size < maxQueuedBytes/2 || size > 2*maxQueuedBytes {
		t.Errorf("%d bytes are on disk", size)
	}
}

func TestItWorksWhereNoDirectoryCanBeMade(t *testing.T) {
	file := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(file, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	client, received := connect(t, start(t, filepath.Join(file, "broker")), "client")
	done(t, client.Subscribe("jobs", 1, nil))
	done(t, client.Publish("jobs", 1, false, "a"))
	expect(t, received, "a")
}

// closer closes a listener once something is logged as an error.
type closer struct{ net.Listener }

func (c closer) Write(line []byte) (int, error) {
	_ = c.Close()
	return len(line), nil
}

func TestAReplacementThatFailsIsTriedAgain(t *testing.T) {
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	k := &supervisor{options: Options{Dir: t.TempDir()}, log: slog.New(slog.NewTextHandler(closer{taken}, &slog.HandlerOptions{Level: slog.LevelError}))}
	k.mqtt.Host, k.mqtt.Port = "127.0.0.1", taken.Addr().(*net.TCPAddr).Port
	k.replace(t.Context(), fs.ErrPermission)
	connect(t, &Broker{URL: "tcp://" + taken.Addr().String()}, "client")
	k.shutDown()
	if _, err := os.Stat(k.scratch); !os.IsNotExist(err) {
		t.Errorf("%s is left behind: %v", k.scratch, err)
	}
}

func TestItOpensNoNATSListener(t *testing.T) {
	k := &supervisor{options: Options{Dir: t.TempDir()}, log: quiet}
	k.mqtt.Host, k.mqtt.Port = "127.0.0.1", -1
	stop, err := k.start()
	if err != nil {
		t.Fatal(err)
	}
	defer stop()
	if k.nats.Addr() != nil || k.nats.MonitorAddr() != nil {
		t.Errorf("it listens on %v and %v", k.nats.Addr(), k.nats.MonitorAddr())
	}
}

func TestAnAddressThatIsTakenOrOpenIsRefused(t *testing.T) {
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer taken.Close()
	for listen, says := range map[string]string{taken.Addr().String(): "mqtt.broker", ":0": "without a username and password"} {
		if _, err := Start(Options{Listen: listen, Dir: t.TempDir(), Log: quiet}); err == nil || !strings.Contains(err.Error(), says) {
			t.Errorf("%s gets %v", listen, err)
		}
	}
}
