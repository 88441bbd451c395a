//go:build system

package systemtest

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"example.com/tandem/cmd/internal/rig"
)

func TestTheDemoEndsWithASummaryAndLeavesNothing(t *testing.T) {
	t.Parallel()
	for _, way := range []struct{ name, link, length string }{{"mqtt", "mqtt", "6s"}, {"serial", "serial", "6s"}, {"interrupted", "mqtt", "1h"}} {
		t.Run(way.name, func(t *testing.T) {
			t.Parallel()
			home := rig.Dir(t)
			demo := rig.Spawn(t, []string{"TMPDIR=" + home, "HOME=" + home, "XDG_STATE_HOME=" + home},
				rig.Binary(t), "demo", "--speed", "2000", "--for", way.length, "--link", way.link)
			if way.name == "interrupted" {
				rig.Eventually(t, "a job to be done", func() bool { return strings.Contains(demo.Output(), "is done") })
				demo.Signal(os.Interrupt)
			}
			summary := regexp.MustCompile(`(?s)Dashboard +http://127.*Summary: \d+ jobs arrived and [1-9]\d* (are|is) done.*first-come-first-served`)
			if code := demo.Wait(); code != 0 || !summary.MatchString(demo.Output()) || demo.Log() != "" {
				t.Errorf("exit status %d after:\n%s", code, demo.Output())
			}
			for _, want := range []string{"2 buffer places", "machine 1 is changing over", "machine 2 is changing over"} {
				if !strings.Contains(demo.Output(), want) || strings.Contains(demo.Output(), "say that it is done") {
					t.Errorf("want %q, and no call for an operator, in:\n%s", want, demo.Output())
				}
			}
			if left, err := os.ReadDir(home); err != nil || len(left) > 0 {
				t.Errorf("left behind: %v %v", left, err)
			}
		})
	}
}
