package sparkplug

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"example.com/tandem/engine/cell"
)

// summary lists each message as its kind, device and seq, and the names of its metrics unless it is a birth.
func summary(messages []message) string {
	var parts []string
	for _, m := range messages {
		part := fmt.Sprint(m.kind, m.device, " ", *m.payload.seq)
		for _, metric := range m.payload.metrics {
			if !m.payload.birth {
				part += " " + metric.name
			}
		}
		parts = append(parts, part)
	}
	return strings.Join(parts, ", ")
}

func TestOnlyChangesFollowTheBirths(t *testing.T) {
	var state cell.State
	var r reporter
	state.Machines[0].LinkUp = true
	for _, step := range []struct {
		change func()
		want   string
	}{
		{func() {}, "NBIRTH 0, DBIRTHMachine1 1"},
		{func() { state.Time++ }, ""},
		{func() { state.Machines[1].LinkUp = true }, "DBIRTHMachine2 2"},
		{func() { state.OpenJobs, state.Machines[1].Next = 1, &cell.Operation{Job: "A"} }, "NDATA 3 Jobs/Open, DDATAMachine2 4 Next/Job"},
		{func() { state.Machines[0].Changeover = &cell.Changeover{Job: "A", To: "nut"} }, "DDATAMachine1 5 Current/Job Current/Product"},
		{func() { state.Machines[0] = cell.MachineState{LinkReason: "unplugged"} }, "NDATA 6 Link faults/Machine1, DDEATHMachine1 7"},
		{func() { state.Machines[0].Status = "down" }, ""},
		{func() { r.known = nil }, "NBIRTH 0, DBIRTHMachine2 1"},
	} {
		step.change()
		if got := summary(r.report(1, readMetrics(state, planMetrics(cell.Plan{}), tally{}))); got != step.want {
			t.Fatalf("got %q, want %q", got, step.want)
		}
	}
}

func TestSeqWrapsAfter255(t *testing.T) {
	var r reporter
	for i := range 600 {
		if messages := r.report(1, readMetrics(cell.State{OpenJobs: i}, nil, tally{})); len(messages) != 1 || int(*messages[0].payload.seq) != i%256 {
			t.Fatalf("reading %d gives %s", i, summary(messages))
		}
	}
}

func TestRepeatsAndChangeoversAreNotCountedAsOrders(t *testing.T) {
	var c counters
	c.add(cell.Effects{
		Orders:  []cell.Order{{Machine: 2}, {Machine: 2, Repeat: true}, {Machine: 1, Changeover: true}},
		Notices: []cell.Notice{{Kind: cell.NoticeOperationFailed, Machine: 2}, {Kind: cell.NoticeJobScrapped}, {Kind: cell.NoticeChangeoverDone, Machine: 1}, {Kind: cell.NoticePaused}},
	})
	if want := (tally{scrapped: 1, machines: [2]machineTally{{changeovers: 1}, {orders: 1, failures: 1}}}); c.read() != want {
		t.Errorf("got %+v", c.read())
	}
}

func TestAnOldStateOfTheHostIsIgnored(t *testing.T) {
	var h primaryHost
	for _, step := range []struct {
		message         string
		online, ignored bool
	}{
		{`{"online":false,"timestamp":500}`, false, false},
		{`{"online":true,"timestamp":100}`, true, false},
		{`{"online":false,"timestamp":99}`, true, true},
		{`OFFLINE`, true, true},
		{`{"online":false}`, true, true},
		{`{"online":false,"timestamp":100}`, false, false},
		{`{"online":true,"timestamp":99}`, false, true},
		{`{"online":true,"timestamp":101}`, true, false},
	} {
		if err := h.hear([]byte(step.message)); h.online != step.online || (err != nil) != step.ignored {
			t.Fatalf("after %s: online %t, %v", step.message, h.online, err)
		}
	}
}

func FuzzCommand(f *testing.F) {
	rebirth := payload{metrics: []metric{double("x", 1, ""), boolean(rebirthMetric, true)}}.encode()
	if c, err := decodeCommand(rebirth); err != nil || c != (command{rebirth: true, writes: true}) {
		f.Fatalf("got %+v, %v", c, err)
	}
	f.Add(rebirth)
	f.Add(rebirth[:len(rebirth)-1])
	f.Add(slices.Concat(rebirth, []byte{0xff}))
	f.Add([]byte(`{"rebirth":true}`))
	f.Fuzz(func(t *testing.T, message []byte) {
		if c, err := decodeCommand(message); c.rebirth && (err != nil || !strings.Contains(string(message), rebirthMetric)) {
			t.Errorf("%q counts as a rebirth", message)
		}
	})
}
