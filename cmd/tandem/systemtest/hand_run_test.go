//go:build system

package systemtest

import (
	"crypto/tls"
	"io"
	"net/http"
	"os"
	"strings"
	"testing"

	"example.com/tandem/cmd/internal/rig"
	"example.com/tandem/engine/cell"
)

func TestAHandRunCellOverMQTTSurvivesAPowerCutAndLearns(t *testing.T) {
	t.Parallel()
	d := rig.NewDaemon(t, rig.Settings{Tables: `
[machine.1]
feedback = "manual"
name = "<b>Saw</b>"
down_reasons = ["No material"]
[machine.2]
feedback = "manual"
[[product]]
id = "bar"
cycle1 = 1
cycle2 = 1
data = {length = 40}`}).Start()
	c := d.Client()
	for _, id := range []string{"A", "B", "C"} {
		c.Do("job/add", rig.Fields{"id": id, "product": "bar", "quantity": 2})
		rig.AwaitLast(c, "state", func(s cell.State) bool { return s.Machines[0].Current != nil })
	}
	if price := c.Do("job/update", rig.Fields{"id": "C", "before": "B", "dry_run": true}); price.Quote.Delayed != 1 || price.Quote.Delays[0].ID != "B" {
		t.Errorf("the price: %+v", price.Quote)
	}
	c.Do("job/update", rig.Fields{"id": "C", "before": "B", "if_state": "waiting"})
	d.Kill()
	c = d.Start().Client()
	c.Do("plan/get", rig.Fields{})
	shows := func(job, status string) cell.MachineState {
		return rig.AwaitLast(c, "state", func(s cell.State) bool {
			return s.Machines[0].Current != nil && s.Machines[0].Current.Job == job && s.Machines[0].Status == status
		}).Machines[0]
	}
	m := shows("A", "ordered")
	if m.Name != "<b>Saw</b>" || (*m.DownReasons)[0] != "No material" || m.Feedback != "manual" || m.Current.Remaining != 2 || string(*m.Current.Data) != `{"length":40}` {
		t.Errorf("the machine: %+v, %+v", m, m.Current)
	}
	c.Report(1, m.Current.Order, cell.Started)
	shows("A", "overrun")
	c.Report(1, m.Current.Order, cell.Finished)
	m = shows("C", "ordered")
	c.Report(1, m.Current.Order, cell.Started)
	c.Report(1, m.Current.Order, cell.Failed)
	if scrapped := c.AwaitEvent(cell.NoticeJobScrapped, "C"); scrapped.ReopenAt != (cell.MachineList{1}) {
		t.Errorf("%+v", scrapped)
	}
	if times := c.Do("learned/get", rig.Fields{}).Learned.Times; len(times) != 1 || times[0].Seen != 1 {
		t.Errorf("learned: %+v", times)
	}
	if status, body := d.Get("/healthz"); status != http.StatusOK || len(c.Messages("machine/1/order")) > 0 {
		t.Errorf("health %d %s, with the topics %v", status, body, c.Topics())
	}
}

func TestHTTPSWithLoginsAndTheirHistory(t *testing.T) {
	t.Parallel()
	ca := newAuthority(t)
	server := ca.issue("cell")
	d := rig.NewDaemon(t, rig.Settings{Tables: server.settings() + `username = "lead"
password = "first"
[[http.login]]
username = "anna"
password = "second"
[[http.login]]
username = "wall"
password = "look"
view_only = true`}).Start()
	address := strings.Replace(d.HTTP, "http:", "https:", 1)
	client := http.Client{Timeout: rig.Patience, Transport: &http.Transport{TLSClientConfig: &tls.Config{RootCAs: ca.pool}}}
	post := func(login, path, body string, want int) string {
		t.Helper()
		response, err := client.Post(strings.Replace(address, "//", "//"+login+"@", 1)+"/api/"+path, "application/json", strings.NewReader(body))
		rig.Must(t, err)
		defer response.Body.Close()
		text, _ := io.ReadAll(response.Body)
		if response.StatusCode != want {
			t.Errorf("%s as %s: %s %s", path, login, response.Status, text)
		}
		return string(text)
	}
	post("lead:first", "cell/pause", "", http.StatusOK)
	post("lead:first", "job/add", `{"id": "A", "p1": 60, "p2": 60}`, http.StatusOK)
	post("wall:look", "job/update", `{"id": "A", "weight": 5}`, http.StatusForbidden)
	post("wall:look", "job/update", `{"id": "A", "weight": 4, "dry_run": true}`, http.StatusOK)
	post("anna:second", "job/update", `{"id": "A", "weight": -1}`, http.StatusBadRequest)
	for range 2 {
		post("anna:second", "job/update", `{"id": "A", "weight": 2, "ref": 1}`, http.StatusOK)
	}
	d.Client().Do("job/update", rig.Fields{"id": "A", "hold": true})
	d.Kill()
	d.Start()
	history := post("wall:look", "history/get", `{"event": "request", "job": "A"}`, http.StatusOK)
	if strings.Count(history, `"event":"request"`) != 3 || strings.Count(history, `"login"`) != 2 || !strings.Contains(history, `"message":"job/update: id A, weight 2","login":"anna"`) {
		t.Errorf("the history: %s", history)
	}
	if status, _ := d.Get("/healthz"); status != http.StatusBadRequest {
		t.Errorf("plain HTTP gets %d", status)
	}

	rig.Must(t, os.Remove(server.key))
	for _, c := range []struct {
		arguments []string
		status    int
		says      string
	}{
		{[]string{"--config", d.Config}, 0, "1 open job"},
		{[]string{"--url", address, "--user", "wall", "--ca", ca.cert}, 0, "1 open job"},
		{[]string{"--url", address, "--user", "wall"}, 1, "cannot be trusted"},
		{[]string{"--url", address, "--user", "wall", "--ca", newAuthority(t).cert}, 1, "cannot be trusted"},
		{[]string{"--url", address, "--ca", d.Config}, 2, "holds no certificate"},
	} {
		command := rig.Spawn(t, []string{"TANDEM_PASSWORD=look"}, rig.Binary(t), append([]string{"status"}, c.arguments...)...)
		if status := command.Wait(); status != c.status || !strings.Contains(command.Output()+command.Log(), c.says) {
			t.Errorf("%v: status %d after %s%s", c.arguments, status, command.Output(), command.Log())
		}
	}
}
