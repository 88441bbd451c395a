//go:build !nobroker

package main

import (
	"io"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

const firstExport = "Order,M1 (min),M2 (min),Due,Program\nA,20,10,2099-01-11,7\nB,10,15,2099-01-12,8\nC,5,5,,9\n"

func TestTheSameExportTomorrow(t *testing.T) {
	pausedCell(t)
	expect(t, 0, `(?s)M1 \(min\) +p1 +min.*Program +data.Program.*A +20 min +10 min +- +Sun 2099-01-11 16:30 +data {"Program":7}.*Nothing has changed.* 3 jobs would be added`,
		firstExport, "submit - --dry-run --keep Program --due-time 16:30")
	expect(t, 0, `"reading":{"layout":"rows"`, firstExport, "submit - --dry-run --json")
	expect(t, 0, `3 jobs added\.`, firstExport, "submit -")
	next := strings.Replace(firstExport, "01-12", "01-14", 1)
	expect(t, 2, `--update takes the changes`, next, "submit -")
	expect(t, 0, `(?s)B +changed: due.*0 jobs added, 1 changed, 0 cancelled; 2 unchanged`, next, "submit - --update")
	expect(t, 0, `0 changed, 0 cancelled; 3 unchanged`, next, "submit - --sync")

	const short = "Order,M1 (min),M2 (min)\nC,5,5\n"
	expect(t, 0, `(?s)A +cancelled.*would ask first`, short, "submit - --sync --dry-run")
	expect(t, 2, `cancel 2 of the 3 waiting jobs.* --yes`, short, "submit - --sync")
	expect(t, 0, `did not come from the source "other"`, short, "submit - --sync --source other")
	expect(t, 0, `0 changed, 2 cancelled; 1 unchanged`, short, "submit - --sync --yes")
	expect(t, 2, `can't be used together`, short, "submit - --sync --quote")
}

func TestADryRunNeedsNoCellAndFollowsTheSettings(t *testing.T) {
	settings := filepath.Join(t.TempDir(), "tandem.toml")
	text := "timezone = \"UTC\"\nholidays = [\"01/05/2027\"]\n[import]\nunit = \"min\"\ndates = \"dmy\"\ndue_time = 16:30:00\ncolumns = {p1 = \"Cut\", p2 = \"Weld\"}\nkeep = {prog = \"Program\"}\n"
	if err := os.WriteFile(settings, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	const export, want = "Job,Cut,Weld,Due,Program\nA,20,10,03/04/2099,7\n", `A +20 min +10 min +- +Fri 2099-04-03 16:30 +data {"prog":7}`
	expect(t, 0, `(?s)`+want+`.*no cell answers`, export, "submit - --dry-run --url 127.0.0.1:0 --config "+settings)
	expect(t, 0, want, export, "solve - --dry-run --config "+settings)
	expect(t, 0, `shut on 2027-05-01`, "", "check "+settings)
	expect(t, 2, `(?s)Cut +\(ignored\).*--column p1=HEADING`, export, "submit - --dry-run --url 127.0.0.1:0")
}

func TestUploadsHaveTheSameChoices(t *testing.T) {
	base := pausedCell(t)
	for _, step := range []struct {
		query, body string
		status      int
		want        string
	}{
		{"dry_run&keep=Program", firstExport, 200, `"dry_run":true.*"reading":.*{"heading":"M1 \(min\)","field":"p1","unit":"min"}.*"count":3,"first":\[{"id":"A".*"data":{"Program":7}`},
		{"mode=update&source=erp", firstExport, 200, `"added":3`},
		{"mode=sync&source=erp", "id,p1,p2\n", 409, `"unconfirmed".*"cancelled":3`},
		{"mode=sync&source=erp&confirm=true", "id,p1,p2\n", 200, `"cancelled":3`},
		{"", "Job,Cut,Weld\nX,1,2\n", 400, `"reading":.*{"heading":"Cut"}`},
		{"", "id,p1,p2\n\xc2\xe0\xeb,1,2\n", 400, `the query parameter`},
		{"encoding=windows-1251", "id,p1,p2\n\xc2\xe0\xeb,1,2\n", 200, `"id":"Вал"`},
		{"mode=sink", firstExport, 400, `did you mean`},
		{"", "id,p1,p2\nX,1,2\n" + strings.Repeat("\n", 4<<20) + "Y,1,2\n", 413, `4 MiB`},
	} {
		if status, reply := postTo(t, base+"api/job/upload?"+step.query, step.body); status != step.status || !regexp.MustCompile(step.want).Match(reply) {
			t.Errorf("%s: %d %s", step.query, status, reply)
		}
	}
}

func postTo(t *testing.T, url, body string) (status int, reply []byte) {
	request, _ := http.NewRequestWithContext(t.Context(), http.MethodPost, url, strings.NewReader(body))
	request.SetBasicAuth("shift", "hunter2")
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	reply, _ = io.ReadAll(response.Body)
	return response.StatusCode, reply
}

// pausedCell is a running cell whose jobs all stay waiting.
func pausedCell(t *testing.T) string {
	base := runningCell(t)
	postTo(t, base+"api/cell/pause", "")
	return base
}
