//go:build system

package browsertest

import (
	"fmt"
	"os"
	"testing"

	"example.com/tandem/cmd/internal/rig"
)

func TestTheNodeREDFlowWorksOnNoPartInAChangeover(t *testing.T) {
	flow, err := os.ReadFile("../../../docs/examples/node-red.json")
	rig.Must(t, err)
	const steps = `echo();
		send({ order: 1, kind: "cleaning", job: "A", duration: 1 });
		run(func, { topic: "cell/machine/1/order", payload: { order: 2, kind: "changeover", job: "A", to: "red", duration: 1 } })
			.forEach((message, output) => message && said.push(nodes.find((node) => node.id === "once").wires[output]));`
	if got, want := newScreen(t).read(fmt.Sprintf(flowRunner, flow, steps)), "its kind is not known\npublish\nchangeover"; got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}
