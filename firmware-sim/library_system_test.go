//go:build system

package firmwaresim

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"hash/crc32"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"example.com/tandem/adapters/serial/frame"
)

// driver is the C library under testdata/driver.c, built with sanitizers.
type driver string

func (d driver) run(t *testing.T, script ...string) string {
	t.Helper()
	command := exec.Command(string(d))
	command.Stdin = strings.NewReader(strings.Join(script, "\n") + "\n")
	output, err := command.CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, output[max(0, len(output)-4000):])
	}
	return string(output)
}

// expect compares what follows the script's first lines, with frames put in words.
func (d driver) expect(t *testing.T, before, script []string, want ...string) {
	t.Helper()
	output := strings.TrimPrefix(d.run(t, slices.Concat(before, script)...), d.run(t, before...))
	got := regexp.MustCompile(`write \w+`).ReplaceAllStringFunc(output, func(line string) (words string) {
		wire, _ := hex.DecodeString(strings.TrimPrefix(line, "write "))
		for f, err := range new(frame.Decoder).Feed(wire) {
			if words = f.String(); err != nil {
				t.Error(err)
			}
		}
		return words
	})
	if strings.TrimSpace(got) != strings.Join(want, "\n") {
		t.Errorf("got\n%swant\n%s", got, strings.Join(want, "\n"))
	}
}

func read(wire []byte) string { return "read " + hex.EncodeToString(wire) }

func ack(seq uint8) string { return read(frame.Frame{Type: frame.Ack, Machine: 1, Seq: seq}.Bytes()) }

func order(number uint64) string {
	return read(frame.Frame{Type: frame.Order, Machine: 1, Seq: 9, Number: number, Milliseconds: 5, Job: "J", Data: []byte{0xa0}}.Bytes())
}

func changeover(number uint64) string {
	return read(frame.Frame{Type: frame.Changeover, Machine: 1, Seq: 9, Number: number, Milliseconds: 5, Job: "J", Product: "red"}.Bytes())
}

func TestCLibrary(t *testing.T) {
	d := driver(filepath.Join(t.TempDir(), "driver"))
	if output, err := exec.Command("gcc", "-std=c99", "-Wall", "-Wextra", "-Wconversion", "-Werror", "-pedantic", "-O1", "-g",
		"-fsanitize=address,undefined", "-fno-sanitize-recover=all", "-Ic", "-o", string(d), "testdata/driver.c", "c/tandem.c").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	t.Run("manual", d.testManual)
	t.Run("rules", d.testRules)
	t.Run("widest order", d.testWidestOrder)
	t.Run("damage", d.testDamage)
}

var online = []string{"add 1 16 3 0", ack(0), ack(1)}

var takingChangeovers = []string{"add 1 16 3 0", "changeovers 1", ack(1), ack(2)}

// testManual plays Tandem's part of the manual's examples, and wants the controller's part to the byte.
func (d driver) testManual(t *testing.T) {
	manual, err := os.ReadFile("../docs/reference/serial.md")
	if err != nil {
		t.Fatal(err)
	}
	causes := map[string]string{"order=17 started": "report 1 2", "seq=5 order=17 finished": "report 1 3", "10m0s": "down 1 600", "9m59s": "wait 1000",
		"seq=7 order=17 finished": "up 1", "features=changeovers": "changeovers 1", "order=18 finished": "report 1 3"}
	script, want := []string{"add 1 16 3 0"}, []string{}
	for _, example := range regexp.MustCompile(`(?m)^(\w+): +(.*)\n  body .*\n  wire (.*)$`).FindAllStringSubmatch(string(manual), -1) {
		wire := strings.ReplaceAll(example[3], " ", "")
		if example[1] == "Tandem" {
			script = append(script, "read "+wire)
			continue
		}
		want = append(want, "write 00"+wire+"\n")
		for ending, cause := range causes {
			if strings.HasSuffix(example[2], ending) {
				script = append(script, cause)
			}
		}
	}
	output := d.run(t, script...)
	if len(want) < 8 || !strings.Contains(output, "start 1 17 3000 J3 a1616e05\n") ||
		!strings.Contains(output, "change 1 18 60000 J4 red>blue\n") || !strings.Contains(output, "lot blue 200\nstart 1 19 3000 J4 \n") {
		t.Errorf("%d examples gave\n%s", len(want), output)
	}
	for _, line := range want {
		var found bool
		if _, output, found = strings.Cut(output, line); !found {
			t.Fatalf("missing or out of turn: %s", line)
		}
	}
}

func (d driver) testRules(t *testing.T) {
	const idle, taken = "report machine=1 seq=2 order=16 finished", "ack machine=1 seq=9"
	working := slices.Concat(online, []string{order(17), ack(2)})
	for name, c := range map[string]struct{ before, script, want []string }{
		"saves before it starts":   {online, []string{order(17)}, []string{"save 1 17 1", taken, "start 1 17 5 J a0", "report machine=1 seq=2 order=17 accepted"}},
		"a changeover starts once": {takingChangeovers, []string{changeover(17), changeover(17)}, []string{"save 1 17 1", taken, "change 1 17 5 J >red", "report machine=1 seq=3 order=17 accepted", taken, "report machine=1 seq=4 order=17 accepted"}},
		"no changeover while busy": {slices.Concat(takingChangeovers, []string{order(17), ack(3)}), []string{changeover(18)}, []string{"report machine=1 seq=4 order=17 accepted"}},
		"no hook, no changeover":   {online, []string{changeover(17)}, nil},
		"a new hook is announced":  {online, []string{"changeovers 1"}, []string{"hello machine=1 seq=2 version=1 order=16 finished features=changeovers"}},
		"no save, no start":        {online, []string{"store 0", order(17)}, []string{idle}},
		"known number":             {online, []string{order(16)}, []string{taken, idle}},
		"older number":             {online, []string{order(15)}, []string{idle}},
		"busy":                     {working, []string{order(18)}, []string{"report machine=1 seq=3 order=17 accepted"}},
		"down":                     {online, []string{"down 1 0", order(17), "up 1"}, []string{idle + " down", "report machine=1 seq=3 order=16 finished down", "report machine=1 seq=4 order=16 finished"}},
		"offline":                  {online[:1], []string{order(17)}, nil},
		"stale after a hang":       {online, []string{"hang 5001", order(17)}, []string{"hello machine=1 seq=2 version=1 order=16 finished"}},
		"cut by a reset":           {[]string{"wait 0"}, []string{"add 2 17 1 0"}, []string{"save 2 17 4", "hello machine=2 seq=0 version=1 order=17 failed"}},
		"worked through a reset":   {[]string{"wait 0"}, []string{"add 2 17 1 1"}, []string{"hello machine=2 seq=0 version=1 order=17 started"}},
		"saves the end":            {working, []string{"report 1 3", "report 1 4"}, []string{"save 1 17 3", "report machine=1 seq=3 order=17 finished", "refused"}},
		"progress is for one order": {working, []string{"progress 1 100 4000000000", "report 1 3", order(18)}, []string{"save 1 17 3",
			"report machine=1 seq=3 order=17 finished percent=100 pieces=4000000000", "save 1 18 1", taken, "start 1 18 5 J a0", "report machine=1 seq=4 order=18 accepted"}},
		"retries":                  {online[:2], []string{"wait 60", ack(7), "wait 1"}, []string{"report machine=1 seq=1 order=16 finished"}},
		"one nak for much noise":   {online, []string{"read 555500555500"}, []string{"nak"}},
		"a nak is for both":        {[]string{"add 1 16 3 0", "add 2 15 3 0"}, []string{read(frame.Frame{Type: frame.Nak}.Bytes())}, []string{"hello machine=1 seq=0 version=1 order=16 finished", "hello machine=2 seq=0 version=1 order=15 finished"}},
		"down past its estimate":   {slices.Concat(online, []string{"down 1 1", ack(2)}), []string{"hang 2000", order(17)}, []string{"report machine=1 seq=3 order=16 finished down"}},
		"another machine's frames": {online, []string{read(frame.Frame{Type: frame.Order, Machine: 2, Number: 17}.Bytes())}, nil},
	} {
		t.Run(name, func(t *testing.T) { d.expect(t, c.before, c.script, c.want...) })
	}
}

func (d driver) testWidestOrder(t *testing.T) {
	f := frame.Frame{Type: frame.Order, Machine: 1, Seq: 255, Number: math.MaxUint64, Milliseconds: math.MaxUint32,
		Job: strings.Repeat("x", 128), Data: bytes.Repeat([]byte{7}, 352)}
	d.expect(t, online, []string{read(f.Bytes())}, fmt.Sprintf("save 1 %d 1", f.Number), "ack machine=1 seq=255",
		fmt.Sprintf("start 1 %d %d %s %x", f.Number, f.Milliseconds, f.Job, f.Data), fmt.Sprintf("report machine=1 seq=2 order=%d accepted", f.Number))
}

// testDamage feeds frames that the line has spoilt, of which none may start work, and
// then spoilt bodies with a right CRC, which the sanitizers watch the parser through.
func (d driver) testDamage(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	spoilt, malformed := slices.Clone(takingChangeovers), slices.Clone(takingChangeovers)
	for i := range 20_000 {
		f := frame.Frame{Type: frame.Order, Machine: 1, Number: uint64(17 + i), Job: "J", Data: bytes.Repeat([]byte{byte(i)}, random.IntN(200))}
		if f.Product = strings.Repeat("p", i%3); i%4 == 0 {
			f.Type = frame.Changeover
		}
		wire := f.Bytes()
		wire[1+random.IntN(len(wire)-2)] ^= byte(1 + random.IntN(255))
		spoilt = append(spoilt, read(append(wire, bytes.Repeat([]byte{byte(i)}, i%700)...)))

		body := f.Body()
		body[1+random.IntN(min(12, len(body)-1))] = byte(random.Uint32())
		body = body[:len(body)-random.IntN(2)*random.IntN(len(body))]
		stuffed := []byte{}
		for block := range bytes.SplitSeq(binary.LittleEndian.AppendUint32(body, crc32.ChecksumIEEE(body)), []byte{0}) {
			stuffed = append(append(stuffed, byte(len(block)+1)), block...)
		}
		malformed = append(malformed, read(append(stuffed, 0)), "report 1 3")
	}
	if output := d.run(t, append(spoilt, order(1<<50))...); strings.Count(output, "save") != 1 || !strings.Contains(output, fmt.Sprint("start 1 ", uint64(1<<50))) {
		t.Errorf("%d orders started, and only the last was whole", strings.Count(output, "save"))
	}
	if output := d.run(t, malformed...); !strings.Contains(output, "lot") || !strings.Contains(output, "change") {
		t.Error("no body reached the end of the parser")
	}
}
