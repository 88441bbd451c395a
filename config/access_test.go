package config

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestTheExampleSetsUpAccessAndAPanel(t *testing.T) {
	dir := withSecrets(t)
	c := mustLoad(t, dir, everything)
	if h := c.HTTP; h.Scheme() != "https" || len(h.TLS.Certificates) != 1 || len(h.Logins) != 1 || !h.Logins[0].ViewOnly || h.Logins[0].Password.Reveal() != "hunter4" {
		t.Errorf("got %+v", h)
	}
	if panel := c.Settings.Panels[0]; panel.Name != "Saw" || !slices.Equal(panel.DownReasons, []string{"Blade broken", "No material"}) {
		t.Errorf("got %+v", panel)
	}
	for _, secret := range []string{"http.key", "wall-password"} {
		if err := os.Remove(filepath.Join(dir, secret)); err != nil {
			t.Fatal(err)
		}
	}
	if client, err := LoadHTTP(c.File); err != nil || client.Scheme() != "https" {
		t.Errorf("a client needs neither the key nor the other passwords, but got %+v, %v", client, err)
	}
}

func TestWrongAccessAndPanelsAreRefused(t *testing.T) {
	const first, login = "[http]\nusername = 'lead'\npassword = 'a'\n", "[[http.login]]\nusername = 'wall'\npassword = 'b'\n"
	for text, says := range map[string]string{
		"[http]\nopen_viewing = true":                           "http.username: is missing",
		login:                                                   "http.username: is missing",
		first + "open_viewing = 'maybe'":                        "line 4: http.open_viewing",
		first + login + login:                                   `line 8: http.login.2.username: "wall" is used twice`,
		first + login + "viewonly = true":                       `line 7: http.login.1.viewonly: is not a setting; did you mean "view_only"?`,
		first + "[[http.login]]\nusername = 'wall'":             "a login needs it, and one of password",
		first + "[http.login]\nusername = 'wall'":               "needs double brackets",
		first + strings.Replace(login, "wall", "a:b", 1):        "cannot hold a colon",
		"[http]\ncert = 'http.pem'":                             "http.key: is missing",
		"[http]\nkey = 'http.key'":                              "http.cert: is missing",
		"[http]\ncert = 'http.pem'\nkey = 'ca.pem'":             "line 2: http.cert: cannot be loaded with its key",
		"[machine.1]\nfeedback = 'manual'\nlink = 'serial'":     "line 3: machine.1.link: would not be used",
		"[machine.2]\nfeedback='manual'\nchangeover_by='order'": "line 3: machine.2.changeover_by: cannot be order",
		"[machine.1]\nname = \"two\\nlines\"":                   "machine.1.name",
		"[machine.1]\ndown_reasons = ['jam', '']":               "is not one line",
		"[machine.1]\ndown_reasons = ['jam', 'jam']":            "is listed twice",
	} {
		if _, err := Load(write(t, withSecrets(t), "tandem.toml", text)); err == nil || !strings.Contains(err.Error(), says) {
			t.Errorf("%q: got %v, want %s", text, err, says)
		}
	}
}
