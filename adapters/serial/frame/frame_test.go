package frame

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func decode(stream []byte) (frames []Frame, faults []error) {
	var d Decoder
	for f, err := range d.Feed(stream) {
		if err != nil {
			faults = append(faults, err)
		} else {
			frames = append(frames, f)
		}
	}
	return frames, faults
}

func TestManualExamples(t *testing.T) {
	manual, err := os.ReadFile("../../../docs/reference/serial.md")
	if err != nil {
		t.Fatal(err)
	}
	seen := map[Type]bool{}
	for _, example := range regexp.MustCompile(`(?m)^\w+: +(.*)\n  body (.*)\n  wire (.*)$`).FindAllStringSubmatch(string(manual), -1) {
		var wire []byte
		if _, err := fmt.Sscanf(strings.ReplaceAll(example[3], " ", ""), "%x", &wire); err != nil {
			t.Fatal(err)
		}
		frames, faults := decode(wire)
		if len(frames) != 1 || faults != nil {
			t.Fatalf("%s: %v, %v", example[1], frames, faults)
		}
		f := frames[0]
		if got := []string{f.String(), fmt.Sprintf("% x", f.Body()), fmt.Sprintf("% x", f.Bytes()[1:])}; !reflect.DeepEqual(got, example[1:]) {
			t.Errorf("got %q, and the manual has %q", got, example[1:])
		}
		seen[f.Type] = true
	}
	if len(seen) != int(Changeover) {
		t.Errorf("the manual has examples only of types %v", seen)
	}
}

func TestAnyBodyFitsTheLargestFrame(t *testing.T) {
	for length := 1; length <= MaxBody; length++ {
		for _, filler := range [][]byte{{0}, {7}, {0, 7}} {
			body := bytes.Repeat(filler, length)[:length]
			wire := seal(body)[1:]
			got, err := unseal(wire[:len(wire)-1])
			if err != nil || !bytes.Equal(got, body) || len(wire) > 512 || bytes.Count(wire, []byte{0}) != 1 {
				t.Fatalf("%d bytes of %v became %d: %v", length, filler, len(wire), err)
			}
		}
	}
}

func TestOrdersSurviveNoiseAndSplitting(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		sent := Frame{Type: Order, Machine: 2, Seq: rapid.Uint8().Draw(t, "seq"), Number: rapid.Uint64().Draw(t, "number"),
			Milliseconds: rapid.Uint32().Draw(t, "duration"), Job: rapid.StringN(0, -1, 128).Draw(t, "job"),
			Data: rapid.SliceOfN(rapid.Byte(), 1, 352).Draw(t, "data")}
		var d Decoder
		var last Frame
		for _, b := range append(rapid.SliceOfN(rapid.Byte(), 0, 2000).Draw(t, "noise"), sent.Bytes()...) {
			for f, err := range d.Feed([]byte{b}) {
				if err == nil {
					last = f
				}
			}
		}
		if !reflect.DeepEqual(last, sent) {
			t.Fatalf("got %v, want %v", last, sent)
		}
	})
}

func TestEveryFlippedBitIsCaught(t *testing.T) {
	wire := Frame{Type: Report, Machine: 1, Seq: 9, Status: &Status{Order: 1 << 40, State: Finished}}.Bytes()
	for bit := 8; bit < 8*(len(wire)-1); bit++ {
		spoilt := bytes.Clone(wire)
		spoilt[bit/8] ^= 1 << (bit % 8)
		if frames, faults := decode(spoilt); frames != nil || !errors.Is(faults[0], ErrDamaged) {
			t.Errorf("bit %d: %v, %v", bit, frames, faults)
		}
	}
}

func TestEndlessNoiseTakesNoMemory(t *testing.T) {
	var d Decoder
	for f, err := range d.Feed(bytes.Repeat([]byte{0x55}, 1<<20)) {
		t.Fatalf("with no zero came %v, %v", f, err)
	}
	if len(d.stuffed) > 512 {
		t.Errorf("it holds %d bytes", len(d.stuffed))
	}
}

func TestBodies(t *testing.T) {
	for body, want := range map[string]string{
		"\x84\x04\x01\x05\x61x":                     "ack machine=1 seq=5",
		"\x83\x04\x18\x01\x19\x00\x05":              "ack machine=1 seq=5",
		"\x83\x17\x01\x00":                          "unknown type 23",
		"\x85\x01\x01\x00\x02\x61x":                 "hello machine=1 seq=0 version=2",
		"\x89\x01\x01\x00\x01\x00\x00\xf4\x00\x03":  "order=0 features=changeovers]",
		"\x89\x01\x01\x00\x01\x00\x00\xf4\x00\x02":  "order=0]",
		"\x89\x01\x01\x00\x01\x00\x00\xf4\x00\x61x": "order=0]",
		"\x87\x07\x01\x00\x05\x00\x61J\x60":         "too few items",
		"\x83\x03\x01\x00":                          "too few items",
		"\x87\x03\x01\x00\x05\x09\xf4\x00":          "order 5 cannot be in state 9",
		"\x87\x03\x01\x00\x05\x00\xf4\x00":          "order 5 cannot be in state 0",
		"\x83\x04\x01\x19\x01\x00":                  "overflows",
		"\x87\x02\x01\x00\x05\x00\x61\x1b\x40":      `job="\x1b"`,
	} {
		if got := fmt.Sprint(decode(seal([]byte(body)))); !strings.Contains(got, want) {
			t.Errorf("% x: got %s, want %s", body, got, want)
		}
	}
}

// FuzzDecoder tries its input as a stream, and as a body with a right CRC, which a stream would hardly reach.
func FuzzDecoder(f *testing.F) {
	for _, seed := range []Frame{{Type: Nak}, {Type: Hello, Version: Version, Status: &Status{Order: 3, State: Failed, Down: true}},
		{Type: Order, Number: 1 << 60, Job: "J", Data: []byte{0xa0}, Product: "red", Quantity: 2}, {Type: Changeover, Number: 1, Job: "J", From: "red", Product: "blue"}} {
		f.Add(seed.Bytes())
		f.Add(seed.Body())
	}
	f.Fuzz(func(t *testing.T, input []byte) {
		marker := Frame{Type: Ack, Machine: 2, Seq: 99}
		frames, _ := decode(bytes.Join([][]byte{input, seal(bytes.Clone(input)), marker.Bytes()}, nil))
		if len(frames) == 0 || !reflect.DeepEqual(frames[len(frames)-1], marker) {
			t.Fatal("the frame after the input was lost")
		}
		for _, read := range frames {
			if again, err := parse(read.Body()); err != nil || again.String() != read.String() {
				t.Fatalf("%v came back as %v, %v", read, again, err)
			}
		}
	})
}
