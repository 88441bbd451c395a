//go:build system

package systemtest

import (
	"crypto/tls"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	paho "github.com/eclipse/paho.mqtt.golang"

	"example.com/tandem/cmd/internal/rig"
	"example.com/tandem/engine/cell"
	firmwaresim "example.com/tandem/firmware-sim"
)

const secret = "blue-Kettle-7731"

// passwordFile gives every user the same password.
func passwordFile(t *testing.T, users ...string) string {
	path := filepath.Join(rig.Dir(t), "passwords")
	rig.Must(t, os.WriteFile(path, nil, 0o600))
	for _, user := range users {
		if rig.Spawn(t, nil, "mosquitto_passwd", "-b", path, user, secret).Wait() != 0 {
			t.Fatal("mosquitto_passwd fails")
		}
	}
	return path
}

func mustBeTurnedAway(t *testing.T, why string, login rig.Login) {
	t.Helper()
	client := paho.NewClient(paho.NewClientOptions().AddBroker(login.Broker).SetClientID("stranger").SetProtocolVersion(4).
		SetUsername(login.Username).SetPassword(login.Password).SetTLSConfig(login.TLS))
	defer client.Disconnect(0)
	if token := client.Connect(); !token.WaitTimeout(rig.Patience) || token.Error() == nil {
		t.Errorf("a client %s is not turned away", why)
	}
}

// worksOnlyFor runs a job with a good login, and tries it with each part spoilt.
func worksOnlyFor(t *testing.T, d *rig.Daemon, good rig.Login) {
	shop := rig.Machines(t, good, firmwaresim.Options{})
	rig.Connect(t, good, "reply/#").Do("job/add", job("A"))
	ranOnce(t, shop, "A")
	mustBeTurnedAway(t, "with no login", rig.Login{Broker: good.Broker, TLS: good.TLS})
	bad := good
	bad.Password += "x"
	mustBeTurnedAway(t, "with a wrong password", bad)
	if bad = good; good.TLS != nil && good.TLS.Certificates != nil {
		bad.TLS = &tls.Config{RootCAs: good.TLS.RootCAs}
		mustBeTurnedAway(t, "with no certificate", bad)
		foreign := newAuthority(t).issue("sender").pair
		bad.TLS.GetClientCertificate = func(*tls.CertificateRequestInfo) (*tls.Certificate, error) { return &foreign, nil }
		mustBeTurnedAway(t, "with another authority's certificate", bad)
	}
	_, metrics := d.Get("/metrics")
	d.Stop()
	check := rig.Spawn(t, d.Env, rig.Binary(t), "check", "--config", d.Config)
	if check.Wait(); strings.Contains(d.Log()+metrics+check.Output()+check.Log(), secret) {
		t.Error("the password shows")
	}
}

var guards = []string{"login", "tls", "client certificates"}

const debugLog = brisk + "[log]\nlevel = \"debug\"\n"

func TestAGuardedMosquitto(t *testing.T) {
	t.Parallel()
	for _, guard := range guards {
		t.Run(guard, func(t *testing.T) {
			t.Parallel()
			authority, address := newAuthority(t), rig.FreeAddress()
			lines := []string{"allow_anonymous false", "password_file " + passwordFile(t, "cell")}
			login := rig.Login{Broker: "tcp://" + address, Username: "cell", Password: secret}
			settings := rig.Settings{MQTT: "username = \"cell\"\npassword_env = \"CELL_PASSWORD\"\n", Env: []string{"CELL_PASSWORD=" + secret}, Tables: debugLog}
			lines = append(lines, listener(address))
			if guard != "login" {
				server := authority.issue("broker")
				lines = append(lines, "cafile "+authority.cert, "certfile "+server.cert, "keyfile "+server.key)
				login.Broker, login.TLS = "ssl://"+address, &tls.Config{RootCAs: authority.pool}
				settings.MQTT += fmt.Sprintf("ca = %q\n", authority.cert)
			}
			if guard == "client certificates" {
				lines, login.TLS.Certificates = append(lines, "require_certificate true"), []tls.Certificate{authority.issue("sender").pair}
				settings.MQTT += authority.issue("tandem").settings()
			}
			rig.NewMosquitto(t, lines...).Start()
			settings.Broker = login.Broker
			worksOnlyFor(t, rig.NewDaemon(t, settings).Start(), login)
		})
	}
}

func listener(address string) string {
	host, port, _ := strings.Cut(address, ":")
	return "listener " + port + " " + host
}

func TestAGuardedEmbeddedBroker(t *testing.T) {
	t.Parallel()
	for _, guard := range guards {
		t.Run(guard, func(t *testing.T) {
			t.Parallel()
			authority, file := newAuthority(t), filepath.Join(rig.Dir(t), "password")
			rig.Must(t, os.WriteFile(file, []byte(secret+"\n"), 0o600))
			d := rig.NewDaemon(t, rig.Settings{MQTT: fmt.Sprintf("username = \"cell\"\npassword_file = %q\n", file), Tables: debugLog})
			login := rig.Login{Broker: d.URL, Username: "cell", Password: secret}
			if guard != "login" {
				login.Broker, login.TLS = strings.Replace(d.URL, "tcp", "ssl", 1), &tls.Config{RootCAs: authority.pool}
				d.MQTT += authority.issue("tandem").settings()
			}
			if guard == "client certificates" {
				login.TLS.Certificates = []tls.Certificate{authority.issue("sender").pair}
				d.MQTT += fmt.Sprintf("ca = %q\n", authority.cert)
			}
			worksOnlyFor(t, d.Start(), login)
		})
	}
}

func TestARefusedConnectionSaysWhy(t *testing.T) {
	t.Parallel()
	server, address := newAuthority(t).issue("broker"), rig.FreeAddress()
	broker := rig.NewMosquitto(t, "allow_anonymous false", "password_file "+passwordFile(t, "other"),
		listener(address), "certfile "+server.cert, "keyfile "+server.key).Start()
	for says, settings := range map[string]rig.Settings{
		"mqtt.username": {Broker: broker.URL, MQTT: fmt.Sprintf("username = \"cell\"\npassword = %q", secret)},
		"mqtt.ca":       {Broker: "ssl://" + address, MQTT: fmt.Sprintf("ca = %q", newAuthority(t).cert)},
		"ssl://":        {Broker: "tcp://" + address},
	} {
		d := rig.NewDaemon(t, settings).Launch()
		d.AwaitLog(says)
		if awaitHealth(t, d, http.StatusServiceUnavailable, says); strings.Contains(d.Log(), secret) {
			t.Error("the password shows")
		}
	}
}

func TestMosquittoOverWebSockets(t *testing.T) {
	t.Parallel()
	address := rig.FreeAddress()
	broker := rig.NewMosquitto(t, listener(address), "protocol websockets", "socket_domain ipv4").Start()
	rig.NewDaemon(t, rig.Settings{Broker: "ws://" + address + "/mqtt", Tables: brisk}).Start()
	login := rig.Login{Broker: broker.URL}
	shop := rig.Machines(t, login, firmwaresim.Options{})
	rig.Connect(t, login, "reply/#").Do("job/add", job("A"))
	ranOnce(t, shop, "A")
}

func TestTheShippedAccessRules(t *testing.T) {
	broker, d := withMosquitto(t, "allow_anonymous false", "acl_file "+rig.Shipped(t, "tandem.acl"),
		"password_file "+passwordFile(t, "tandem-cell1", "sender", "cell1-machine1", "cell1-machine2"))
	d.MQTT = fmt.Sprintf("username = \"tandem-cell1\"\npassword = %q", secret)
	as := func(user string) *rig.Client {
		return rig.Connect(t, rig.Login{Broker: broker.URL, Username: user, Password: secret}, "#")
	}
	sender, first, second := as("sender"), as("cell1-machine1"), as("cell1-machine2")
	mustBeTurnedAway(t, "with no login", rig.Login{Broker: broker.URL})
	d.Start()

	// Had any of these passed, machine 1 would get no order, or a wrong one first.
	first.Publish("request/cell/pause", []byte("{}"), false).Wait()
	second.Publish("machine/1/report", []byte(`{"state": "down"}`), false).Wait()
	sender.Publish("machine/1/report", []byte(`{"state": "down"}`), false).Wait()
	sender.Publish("machine/1/order", []byte(`{"order": 99, "job": "forged"}`), false).Wait()
	sender.Do("job/add", job("A"))
	order := rig.Await(first, "machine/1/order", func(rig.Order) bool { return true })
	if order.Job != "A" {
		t.Fatalf("machine 1 is sent %+v", order)
	}
	first.Report(1, order.Order, cell.Started)
	rig.Await(first, "machine/1/query", func(q cell.Query) bool { return q.Order == order.Order })
	first.Report(1, order.Order, cell.Finished)
	second.Report(2, rig.Await(second, "machine/2/order", func(rig.Order) bool { return true }).Order, cell.Finished)
	sender.AwaitEvent(cell.NoticeJobDone, "A")
	rig.AwaitLast(sender, "plan", func(p cell.Plan) bool { return p.Revision > 0 })
	rig.AwaitLast(sender, "state", func(s cell.State) bool { return s.OpenJobs == 0 })
	d.Kill()
	rig.AwaitLast(first, "status", offline)
	for client, topics := range map[*rig.Client][]string{
		sender: {"machine/1/order", "machine/2/report", "request/job/add"},
		first:  {"machine/2/order", "request/job/add", "reply/job/add", "plan"},
		second: {"machine/1/order", "machine/1/report"},
	} {
		for _, topic := range topics {
			if len(client.Messages(topic)) > 0 {
				t.Errorf("%s reaches one who may not read it", topic)
			}
		}
	}
}
