//go:build system

package systemtest

import (
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"example.com/tandem/cmd/internal/rig"
	"example.com/tandem/engine/cell"
)

func TestANewCatalogueAfterAKillKeepsWorkMountedProductsAndTheBuffer(t *testing.T) {
	_, d := withMosquitto(t)
	d.Top = "buffer_size = 2\nproducts = 'products.csv'\nchangeovers = 'matrix.csv'"
	save := func(name, text string) {
		rig.Must(t, os.WriteFile(filepath.Join(filepath.Dir(d.Config), name), []byte(text), 0o600))
	}
	save("products.csv", "product;cycle 1 (min);cycle 2 (min)\nred;1;1\nblue;1;1\n")
	save("matrix.csv", "min;red;blue\nred;-;10\nblue;10;-\n")
	client := d.Start().Client()
	post := func(path, body string) {
		response, err := http.Post(d.HTTP+"/api/"+path, "", strings.NewReader(body))
		rig.Must(t, err)
		if response.Body.Close(); response.StatusCode != http.StatusOK {
			t.Fatalf("%s: status %d", path, response.StatusCode)
		}
	}
	orderFor := func(machine, job string) rig.Order {
		return rig.Await(client, "machine/"+machine+"/order", func(o rig.Order) bool { return o.Job == job })
	}
	post("machine/mount", `{"machine": 1, "product": "red"}`)
	post("machine/mount", `{"machine": 2, "product": "red"}`)
	client.Publish("machine/2/report", []byte(`{"state": "down"}`), false)
	client.AwaitEvent(cell.NoticeMachineDown, "")
	post("job/upload", "order,product,quantity\nA,red,5\n")
	client.Report(1, orderFor("1", "A").Order, cell.Finished)
	rig.AwaitLast(client, "state", func(s cell.State) bool { return slices.Equal(s.Buffer, []string{"A"}) })
	client.Do("cell/pause", nil)
	client.Do("job/add", rig.Fields{"id": "B", "product": "blue", "quantity": 10})

	d.Kill()
	save("products.csv", "product;cycle 1 (min);cycle 2 (min)\nred;1;1\nblue;2,5;1\n")
	save("matrix.csv", "min;red;blue\nred;-;25\nblue;10;-\n")
	_, body := d.Start().Get("/api/state")
	state := rig.Decode[cell.State](rig.Message{Payload: []byte(body)})
	if state.OpenJobs != 2 || !slices.Equal(state.Buffer, []string{"A"}) || state.Machines[0].Mounted != "red" || state.Machines[1].Mounted != "red" {
		t.Fatalf("after the kill the state is %s", body)
	}

	client.Publish("machine/2/report", []byte(`{"state": "up"}`), false)
	client.Do("cell/resume", nil)
	state = rig.AwaitLast(client, "state", func(s cell.State) bool { return s.Machines[0].Changeover != nil })
	if c := state.Machines[0].Changeover; c.From != "red" || c.To != "blue" || c.End.Sub(c.Start).Seconds() != 25*60 {
		t.Errorf("the changeover is %+v", c)
	}
	post("changeover/done", `{"machine": 1, "job": "B"}`)
	if a, b := orderFor("2", "A"), orderFor("1", "B"); a.Duration != 5*60 || b.Duration != 25*60 {
		t.Errorf("the orders are %+v and %+v", a, b)
	}
}
