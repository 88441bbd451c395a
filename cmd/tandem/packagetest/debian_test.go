//go:build system

package packagetest

import (
	"fmt"
	"strings"
	"testing"
)

func TestThePackageFollowsDebiansRules(t *testing.T) {
	file, root := dist(t, "v1.0.0", "amd64")+".deb", t.TempDir()
	run(t, root, "dpkg-deb", "--extract", file, root)

	t.Run("lintian finds no error", func(t *testing.T) {
		run(t, root, "lintian", "--fail-on=error", file)
	})
	t.Run("the copyright file names every library", func(t *testing.T) {
		copyright := run(t, root, "cat", "usr/share/doc/tandem/copyright")
		libraries := 0
		for line := range strings.Lines(run(t, root, "go", "version", "-m", "usr/bin/tandem")) {
			if fields := strings.Fields(line); fields[0] == "dep" {
				if libraries++; !strings.Contains(copyright, fmt.Sprintf("==== %s@%s\n", fields[1], fields[2])) {
					t.Errorf("%s is missing", fields[1])
				}
			}
		}
		if libraries == 0 {
			t.Error("the binary lists no library")
		}
		contains(t, copyright, "==== Go\n", "/usr/share/common-licenses/Apache-2.0")
	})
	t.Run("the changelog begins with this version", func(t *testing.T) {
		if log := run(t, root, "zcat", "usr/share/doc/tandem/changelog.gz"); !strings.HasPrefix(log, "tandem (1.0.0) ") {
			t.Error(log)
		}
	})
	t.Run("the manual page has the commands and their flags", func(t *testing.T) {
		page := run(t, root, "env", "MANWIDTH=200", "man", "--warnings", "--local-file", "usr/share/man/man1/tandem.1.gz")
		contains(t, page, "tandem solve <file>", "--method", "Run the daemon.", "EXIT STATUS")
		if strings.Contains(page, "warning") || strings.Contains(page, "manual-page") {
			t.Error(page)
		}
	})
	t.Run("bash completes commands, flags and values", func(t *testing.T) {
		for typed, want := range map[string]string{
			"tandem su":                   "submit",
			"tandem solve --met":          "--method",
			"tandem solve jobs.csv --see": "--seed",
			"tandem maintenance --ext":    "--extend",
			"tandem demo --link mod":      "modbus",
			"tandem demo --link = mod":    "modbus",
			"tandem solve jo":             "",
		} {
			script := `. usr/share/bash-completion/completions/tandem; COMP_WORDS=($1); COMP_CWORD=$((${#COMP_WORDS[@]}-1)); _tandem; echo -n "${COMPREPLY[*]}"`
			if got := run(t, root, "bash", "-c", script, "bash", typed); got != want {
				t.Errorf("%q is completed to %q, not %q", typed, got, want)
			}
		}
	})
}
