package modbus

import (
	"encoding/hex"
	"errors"
	"io"
	"maps"
	"net"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"example.com/tandem/adapters/internal/plc"
)

func fromHex(text string) []byte {
	bytes, _ := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	return bytes
}

// wired is unit 1 at an endpoint, already connected to a pipe whose other end it returns.
func wired(t *testing.T, endpoint Endpoint) (Unit, net.Conn) {
	near, far := net.Pipe()
	client := NewClient(endpoint)
	client.stream = newStream(near)
	t.Cleanup(client.Close)
	return Unit{Client: client, ID: 1, Timeout: time.Second}, far
}

// answer waits for a request, and sends back bytes one at a time.
func answer(far net.Conn, bytes []byte) {
	_, _ = far.Read(make([]byte, 300))
	for part := range slices.Chunk(bytes, 1) {
		_, _ = far.Write(part)
	}
}

func TestAnRTURequestHasTheChecksumThatOtherClientsSend(t *testing.T) {
	if got, want := rtuFrame(fromHex("01 03 0000 000a")), fromHex("01 03 0000 000a c5cd"); !slices.Equal(got, want) {
		t.Errorf("got % x, want % x", got, want)
	}
}

func TestOnlyTheReplyToARequestIsTaken(t *testing.T) {
	rtu := func(message string) []byte { return rtuFrame(fromHex(message)) }
	tcp, good := Endpoint{Address: "pipe"}, rtu("01 03 02 0007")
	for name, c := range map[string]struct {
		endpoint Endpoint
		sent     []byte
		want     error // nil: the value 7
	}{
		"noise first":          {sent: slices.Concat(fromHex("00 ff 01 03"), good)},
		"an echo first":        {sent: slices.Concat(rtu("01 03 0005 0001"), good)},
		"another unit's first": {sent: slices.Concat(rtu("02 03 02 0009"), good)},
		"a late write's first": {sent: slices.Concat(rtu("01 10 0005 0001"), good)},
		"a longer one first":   {sent: slices.Concat(rtu("01 03 04 0009 0009"), good)},
		"only an echo":         {sent: rtu("01 03 0005 0001"), want: ErrSilent},
		"a wrong checksum":     {sent: fromHex("01 03 02 0007 0000"), want: ErrGarbled},
		"a refusal":            {sent: rtu("01 83 02"), want: IllegalAddress},

		"an old transaction first": {tcp, fromHex("0000 0000 0005 01 03 02 0009  0001 0000 0005 01 03 02 0007"), nil},
		"a server's own unit id":   {tcp, fromHex("0001 0000 0005 ff 03 02 0007"), nil},
		"too short":                {tcp, fromHex("0001 0000 0002 01 03"), ErrGarbled},
		"another protocol":         {tcp, []byte("HTTP/1"), ErrGarbled},
		"a gateway's refusal":      {tcp, fromHex("0001 0000 0003 01 83 0b"), NoGatewayTarget},
		"nothing":                  {tcp, nil, ErrSilent},
	} {
		synctest.Test(t, func(t *testing.T) {
			unit, far := wired(t, c.endpoint)
			go answer(far, c.sent)
			if got, err := unit.Read(t.Context(), 5, 1); !errors.Is(err, c.want) || err == nil && got[0] != 7 {
				t.Errorf("%s: got %v, %v, want %v", name, got, err, c.want)
			}
		})
	}
}

func TestALateRTUReplyIsNotTakenForTheNext(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		unit, far := wired(t, Endpoint{})
		go answer(far, nil)
		if _, err := unit.Read(t.Context(), 5, 1); !errors.Is(err, ErrSilent) {
			t.Fatal(err)
		}
		_, _ = far.Write(rtuFrame(fromHex("01 03 02 0001")))
		synctest.Wait()
		go answer(far, rtuFrame(fromHex("01 03 02 0002")))
		if got, err := unit.Read(t.Context(), 5, 1); err != nil || got[0] != 2 {
			t.Errorf("got %v, %v, want the second reply", got, err)
		}
	})
}

func TestTheLongestWriteAndAReadingOfSeveralRequestsAreCarried(t *testing.T) {
	for endpoint, serve := range map[Endpoint]func(io.ReadWriter, Handler){{}: ServeRTU, {Address: "pipe"}: ServeTCP} {
		synctest.Test(t, func(t *testing.T) {
			unit, far := wired(t, endpoint)
			memory, want := make([]uint16, 400), make([]uint16, 300)
			go serve(far, func(r Request) ([]uint16, error) {
				copy(memory[r.Address:], r.Write)
				return memory[r.Address:][:r.Count], nil
			})
			for i := range want {
				want[i] = uint16(211 * i)
			}
			copy(memory[9+MaxWrite:], want[MaxWrite:])
			err := unit.Write(t.Context(), 9, want[:MaxWrite])
			got, readErr := unit.Read(t.Context(), 9, len(want))
			if errors.Join(err, readErr) != nil || !slices.Equal(got, want) || !slices.Equal(memory[9:309], want) {
				t.Errorf("%v: got %v, %v, %v", endpoint, got, err, readErr)
			}
		})
	}
}

func TestValuesAreLaidOutInBothOrders(t *testing.T) {
	fields, _ := plc.ParseFields([]string{"a: DINT", "b: STRING[3]", "c: INT", "d: REAL"})
	tags := plc.Map{TextLength: plc.DefaultTextLength, Fields: fields}
	data, layout := tags.Tags()[len(tags.Tags())-4:], NewLayout(tags)
	values := plc.Values{"Data_a": {Number: -2}, "Data_b": {Text: "abc"}, "Data_c": {Number: -3}, "Data_d": {Number: 1.5}}
	for lowFirst, want := range map[bool]string{false: "ffff fffe 6162 6300 fffd 0000 3fc0 0000", true: "fffe ffff 6261 0063 fffd 0000 0000 3fc0"} {
		layout.LowWordFirst, layout.LowByteFirst = lowFirst, lowFirst
		offset, _ := layout.Span(data...)
		got := layout.Encode(data, values)
		if offset != 90 || !slices.Equal(got, toRegisters(fromHex(want))) || !maps.Equal(layout.Decode(data, got), values) {
			t.Errorf("low first %v: %04x from offset %d, which reads back as %v", lowFirst, got, offset, layout.Decode(data, got))
		}
	}
}

func FuzzNoBytesUpsetTheClientOrTheServer(f *testing.F) {
	f.Add(fromHex("0001 0000 0009 01 10 0000 0001 02 0007"))
	f.Add(fromHex("0001 0000 0005 01 03 02 0007"))
	f.Add(rtuFrame(fromHex("01 10 0000 0002 02 0007")))
	f.Fuzz(func(t *testing.T, sent []byte) {
		for endpoint, serve := range map[Endpoint]func(io.ReadWriter, Handler){{}: ServeRTU, {Address: "pipe"}: ServeTCP} {
			serve(struct {
				io.Reader
				io.Writer
			}{strings.NewReader(string(sent)), io.Discard}, func(r Request) ([]uint16, error) {
				if r.Write != nil && len(r.Write) != r.Count {
					t.Errorf("the handler gets %+v", r)
				}
				return make([]uint16, r.Count), nil
			})
			synctest.Test(t, func(t *testing.T) {
				unit, far := wired(t, endpoint)
				go answer(far, sent)
				if got, err := unit.Read(t.Context(), 0, 1); err == nil && len(got) != 1 {
					t.Errorf("one register reads as %v", got)
				}
			})
		}
	})
}
