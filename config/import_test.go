package config

import (
	"strings"
	"testing"
)

func TestWrongImportSettingsNameTheirKey(t *testing.T) {
	for line, says := range map[string]string{
		`due_time = "late"`:       `line 2: import.due_time: "late" is not a time of day`,
		`columns = {p3 = "Pack"}`: `line 2: import.columns: "p3" is not known`,
		`machines = ["Saw"]`:      "import.machines: ",
		`encoding = "klingon"`:    "import.encoding: ",
		`mode = "replace"`:        "import.mode: ",
		`folder = "."`:            "import.folder: holds the settings",
	} {
		if _, err := (&source{path: "tandem.toml"}).parse([]byte("[import]\n" + line)); err == nil || !strings.Contains(err.Error(), says) {
			t.Errorf("%s: got %v", line, err)
		}
	}
}
