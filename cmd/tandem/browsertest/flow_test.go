//go:build system

package browsertest

import (
	"fmt"
	"os"
	"testing"

	"example.com/tandem/cmd/internal/rig"
)

// flowRunner runs the Node-RED flow's node "Start once" on a clock of its own. Each step yields the reports and the start that it causes.
const flowRunner = `((nodes, steps) => {
	const { func, initialize } = nodes.find((node) => node.id === "once");
	const store = new Map(), said = [];
	let now = 1.8e12;
	const scope = { flow: store, node: { warn: (text) => said.push(text) }, Buffer: { isBuffer: (value) => value instanceof Uint8Array },
		Date: { now: () => now, parse: Date.parse } };
	const run = (code, msg) => new Function("msg", ...Object.keys(scope), code)(msg, ...Object.values(scope));
	const wait = (seconds) => (now += seconds * 1000);
	const echo = () => run(func, { topic: "cell/echo", payload: String(now) });
	const send = (payload) => {
		const [report, work] = run(func, { topic: "cell/machine/1/order", payload });
		if (work) said.push("started " + report.payload.order + " " + report.payload.job);
	};
	const order = (order, left) => send({ order, job: "A", duration: 1, start_by: left && new Date(now + left * 1000).toISOString() });
	run(initialize);
	eval(steps);
	return said.join("\n").replaceAll("machine 1 passed over an order: ", "");
})(%s, %q)`

// Node-RED itself is too large to install for one test, and its function nodes are plain JavaScript.
func TestTheNodeREDFlowStartsOnlyFreshOrders(t *testing.T) {
	flow, err := os.ReadFile("../../../docs/examples/node-red.json")
	rig.Must(t, err)
	const stalled, expired = "it came over a stalled link, or the broker denies the echo topic\n", "it is past its start_by\n"
	s := newScreen(t)
	for steps, want := range map[string]string{
		"echo(); order(1, 5); order(1, 5)":                      "started 1 A",
		"order(1); echo(); wait(4); order(1); echo(); order(2)": stalled + stalled + "started 2 A",
		"echo(); order(1, -3); order(1, -1); order(2, 5)":       expired + expired + "started 2 A",
		"echo(); order(1, -55); wait(2); order(1, -55)":         expired + "this clock differs from Tandem's by 60 s; allowing for that\nstarted 1 A",
		"echo(); order(1); order(2)":                            "started 1 A\nthe machine is busy with order 1",
		"echo(); store.set('down1', true); order(1)":            "the machine is down",
		"echo(); send(null); send({order: 1}); order(1)":        "it is unreadable\nit is unreadable\nstarted 1 A",
		"echo(); send(new Uint8Array([0xa0]))":                  `it is not JSON; set encoding = "json" under [mqtt] in Tandem's settings`,
	} {
		if got := s.read(fmt.Sprintf(flowRunner, flow, steps)); got != want {
			t.Errorf("%s gave\n%s\nwant\n%s", steps, got, want)
		}
	}
}
