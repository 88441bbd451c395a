package config

import (
	"bytes"
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"encoding/pem"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

func write(t *testing.T, dir, name, text string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func mustLoad(t *testing.T, dir, text string) *Config {
	t.Helper()
	c, err := Load(write(t, dir, "tandem.toml", text))
	if err != nil {
		t.Fatal(err)
	}
	return c
}

// withTables makes a directory with the tables that the example names.
func withTables(t *testing.T) string {
	dir := t.TempDir()
	write(t, dir, "products.csv", "product,family\ncover,aluminium\n")
	write(t, dir, "changeovers.csv", "min,aluminium\nsteel,20\n")
	return dir
}

// withSecrets makes a directory with every file that the example names.
func withSecrets(t *testing.T) string {
	dir := withTables(t)
	public, private, _ := ed25519.GenerateKey(nil)
	cert, err := x509.CreateCertificate(rand.Reader, &x509.Certificate{DNSNames: []string{"cell1.plant.example"}}, &x509.Certificate{}, public, private)
	if err != nil {
		t.Fatal(err)
	}
	key, _ := x509.MarshalPKCS8PrivateKey(private)
	for _, name := range []string{"tandem.key", "http.key"} {
		write(t, dir, name, string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})))
	}
	for _, name := range []string{"ca.pem", "tandem.pem", "http.pem"} {
		write(t, dir, name, string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: cert})))
	}
	write(t, dir, "mqtt-password", "hunter2\r\n")
	write(t, dir, "http-password", "hunter3\n")
	write(t, dir, "wall-password", "hunter4\n")
	return dir
}

func TestTheExampleChangesNothing(t *testing.T) {
	t.Setenv("TZ", "Asia/Tokyo")
	got := mustLoad(t, t.TempDir(), Example)
	if got.File = ""; !reflect.DeepEqual(got, Default()) || got.Settings.Zone.String() != "Asia/Tokyo" {
		t.Errorf("got %+v", got)
	}
}

var everything = regexp.MustCompile(`(?m)^#(\S)`).ReplaceAllString(Example, "$1")

func TestEveryLineOfTheExampleWorksAndShowsItsDefault(t *testing.T) {
	got, want := mustLoad(t, withSecrets(t), everything), Default()
	if got.MQTT.Password.Reveal() != "hunter2" || got.HTTP.Password.Reveal() != "hunter3" || got.MQTT.TLS.RootCAs == nil || len(got.MQTT.TLS.Certificates) != 1 {
		t.Errorf("secrets: %+v", got)
	}
	inspection := cell.Window{ID: "inspection", Start: 1803884400000, Duration: 2 * engine.Hour} // 07:00 UTC
	if s := got.Settings; len(s.Windows) != 4 || s.Windows[1] != inspection || len(s.Holidays) != 2 || got.Machines[1].Port != "/dev/ttyUSB0" {
		t.Errorf("examples: %+v", got)
	}
	got.Settings.Zone, got.Settings.Hours, got.Settings.Holidays, got.Settings.Windows = want.Settings.Zone, "", nil, nil
	s := &got.Settings
	if len(s.Products) != 2 || string(s.Products[1].Data.Raw) != `{"program":12}` || len(s.Changeovers) != 2 || *s.BufferSize != 3 || *s.MaxWait != 2*engine.Hour ||
		s.ChangeoverBy != [2]cell.ChangeoverBy{cell.ChangeoverByOperator} {
		t.Errorf("the line: %+v", s)
	}
	s.Products, s.Changeovers, s.BufferSize, s.MaxWait, s.ChangeoverBy = nil, nil, nil, nil, want.Settings.ChangeoverBy
	s.Panels = want.Settings.Panels
	got.Machines[1].Link, got.Machines[1].Port = LinkMQTT, ""
	if !reflect.DeepEqual(got.Settings, want.Settings) || got.Solver != want.Solver || got.Store != want.Store || got.Log != want.Log || got.Machines != want.Machines {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestSettingsAsWindowsSavesThem(t *testing.T) {
	const text = "cell = \"Süd\"\r\nstate_dir = \"state\"\r\nholidays = [2027-05-01]\r\non_failure = \"Redo\"\r\n[objective]\r\nmakespan = 1\r\n" +
		"[solver]\r\ntime = 2\r\nmemory = \"64 MiB\"\r\n[mqtt]\r\nbroker = \"plant\"\r\n[http]\r\nlisten = \"off\"\r\n[machine.2]\r\nfeedback = \"timer\"\r\n"
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
	for _, saved := range []string{text, "\ufeff" + text, wide, strings.Replace(text, "ü", "\xfc", 1)} {
		dir := t.TempDir()
		c := mustLoad(t, dir, saved)
		s := c.Settings
		if c.MQTT.ClientID != "tandem-Süd" || c.StateDir != filepath.Join(dir, "state") || s.Holidays[0] != "2027-05-01" || !s.Redo ||
			s.Objective != (engine.Objective{Makespan: 1}) || s.SearchTime != 2000 || c.Solver.Memory != 64<<20 ||
			c.MQTT.Broker != "tcp://plant:1883" || c.HTTP.Listen != "" || s.Timer != [2]bool{false, true} {
			t.Errorf("%q: got %+v", saved, c)
		}
	}
}

func TestErrorsNameTheLineAndNoSecret(t *testing.T) {
	const window = "[[window]]\ncron = '0 6 * * *'\nduration = 5\n"
	for text, says := range map[string]string{
		"\n[solver]\ntreads = 2":                           `line 3: solver.treads: is not a setting; did you mean "threads"?`,
		"[solvr]\ntime = 1":                                `line 1: solvr: is not a setting; did you mean "solver"?`,
		"[log]\ntimezone = 'UTC'":                          "line 2: log.timezone: is not a setting; it belongs at the top",
		"broker = 'x'":                                     "belongs under [mqtt]",
		"[machine.3]\nlink = 'mqtt'":                       "line 1: machine.3",
		"[solver]\ntime = 1s":                              "text needs quotes",
		"cell = 'a'\ncell = 'b'":                           "line 2",
		"margin = 10":                                      "line 1: margin",
		"min_wait = 2\nmax_wait = 1":                       "line 1: min_wait: 2 s is above",
		"[machine.1]\nchangeover_by = 'orders'":            `line 2: machine.1.changeover_by: "orders" is not known; did you mean "order"?`,
		"[[product]]\nid = 'a'\nmin_wait = 'soon'":         `line 3: product "a": min_wait: "soon" is not a duration`,
		"[[changeover]]\nduration = 1\nbuffer_size = 1":    "line 3: buffer_size: belongs at the top",
		"overtaking = 'yes'":                               `line 1: overtaking: "yes" is not true or false`,
		"transfer = 'blocking'\novertaking = true":         "line 2: overtaking: needs a buffer",
		"overtaking = true\nbuffer_size = 0":               "line 1: overtaking: needs a buffer",
		"cell = 'a/b'":                                     "line 1: cell",
		"timezone = 'Berlin'":                              "line 1: timezone",
		"\nhours = 'often'":                                "line 2: hours",
		"[solver]\nmemory = 32":                            `"32MB"`,
		"[solver]\nthreads = 1.5":                          "line 2: solver.threads",
		"[objective]\nmakespan = 0":                        "every weight is 0",
		"[http]\nlisten = ':8080'":                         "line 2: http.listen: :8080 is open to the network",
		"[mqtt]\nmax_payload = 100":                        "line 2: mqtt.max_payload",
		"[mqtt]\nversion = '4'":                            "line 2: mqtt.version",
		"[mqtt]\nlisten = '0.0.0.0:1883'":                  "needs credentials",
		"[http]\nusername = 'a'":                           "needs one of password",
		"[http]\npassword = 'hunter2'":                     "username: is missing",
		"[mqtt]\npassword = hunter2":                       "line 2: the password is not valid TOML",
		"[mqtt]\npasword = 'hunter2'":                      `did you mean "password"`,
		"[mqtt]\npassword_env = 'hunter2'":                 "is not set",
		"[mqtt]\nbroker = 'tcp://a:hunter2@plant'":         "holds a login",
		"[mqtt]\nbroker = 'tcp://plant'\nca = 'ca.pem'":    "is not encrypted",
		"[machine.1]\nlink = 'serial'":                     "line 1: machine.1.port: is missing",
		"[machine.1]\ndata_bits = 7":                       "must be 8",
		"[window]\nduration = 5":                           "double brackets",
		window + "[[window]]\nduraton = 5":                 `line 5: window: duraton: is not a known field; did you mean "duration"?`,
		window + "[[window]]\nduration = 5\ncron = '0 99'": "line 6: window",
		window + "transfer = 'buffer'":                     "line 4: transfer: belongs at the top",
		"a = " + strings.Repeat("[", 500_000):              "nested deeper",
		strings.Repeat("#", maxFile+1):                     "larger than the limit",
		"machine.1 = {link = 'serial', port = 'p', baud = 9600}\nmachine.2 = {link = 'serial', port = 'p'}": "line 2: machine.2.port: is shared",
	} {
		_, err := Load(write(t, t.TempDir(), "tandem.toml", text))
		if err == nil || !strings.Contains(err.Error(), says) || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%.80q: got %v, want %q", text, err, says)
		}
	}
}

func TestASecretCannotBeLogged(t *testing.T) {
	t.Setenv("PLANT_PASSWORD", "hunter2")
	c := mustLoad(t, t.TempDir(), "[http]\nlisten = ':8080'\nusername = 'a'\npassword_env = 'PLANT_PASSWORD'")
	var out bytes.Buffer
	for _, verb := range []string{"%v", "%+v", "%#v", "%s", "%q", "%d"} {
		fmt.Fprintf(&out, verb+verb, c, struct{ hidden Secret }{c.HTTP.Password})
	}
	slog.New(slog.NewTextHandler(&out, nil)).Info("", "config", c)
	slog.New(slog.NewJSONHandler(&out, nil)).Info("", "password", c.HTTP.Password)
	_ = json.NewEncoder(&out).Encode(c.HTTP)
	if c.HTTP.Password.Reveal() != "hunter2" || strings.Contains(out.String(), "hunter2") {
		t.Errorf("got %s", &out)
	}
}

func TestTheEmbeddedBrokerDemandsCertificatesOfItsAuthority(t *testing.T) {
	c := mustLoad(t, withSecrets(t), "[mqtt]\nca = 'ca.pem'\ncert = 'tandem.pem'\nkey = 'tandem.key'")
	if c.MQTT.TLS.ClientAuth != tls.RequireAndVerifyClientCert || c.MQTT.TLS.ClientCAs == nil {
		t.Errorf("got %+v", c.MQTT.TLS)
	}
}

func TestPlanningNeedsNoSecrets(t *testing.T) {
	path := write(t, withTables(t), "tandem.toml", everything)
	if _, err := Load(path); err == nil {
		t.Error("loaded without its password files")
	}
	if rules, err := LoadRules(path); err != nil || len(rules.Windows) != 4 {
		t.Errorf("got %+v, %v", rules, err)
	}
}

func FuzzSettings(f *testing.F) {
	f.Add([]byte(everything))
	f.Add([]byte("window = [{start = 2027-03-01T08:00:00, duration = 00:30:00}]\nsolver.time = 1"))
	f.Fuzz(func(t *testing.T, data []byte) {
		// The tables that name files are skipped, so that no file is opened whose name the fuzzer made up.
		c, err := (&source{path: "tandem.toml", skipped: []string{"mqtt", "http"}, skipsCatalogue: true}).parse(data)
		if err == nil && (c.Cell == "" || c.Settings.Zone == nil) {
			t.Errorf("accepted %+v", c)
		}
	})
}
