package opcualink

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/gopcua/opcua/ua"
)

// FuzzTheCheckReadsWhatTheLibraryDoes guards against a check that goes out of step, and so misses a length.
func FuzzTheCheckReadsWhatTheLibraryDoes(f *testing.F) {
	node, now := ua.NewStringNodeID(2, "PlcBeat"), time.Unix(1e9, 0)
	diagnostics := &ua.DiagnosticInfo{EncodingMask: 0x7f, AdditionalInfo: "more", InnerDiagnosticInfo: &ua.DiagnosticInfo{EncodingMask: 0x05}}
	for _, value := range []any{
		true, int8(1), uint8(2), int16(3), uint16(4), int32(5), uint32(6), int64(7), uint64(8), float32(9), 10.0, "text", now,
		ua.NewGUID("72962B91-FA75-4AE6-8D28-B404DC7DAF63"), []byte("bytes"), ua.XMLElement("<a/>"), node, ua.NewExpandedNodeID(node, "urn:plc", 1), ua.StatusBad,
		&ua.QualifiedName{Name: "name"}, ua.NewLocalizedText("words"), ua.NewExtensionObject(&ua.Argument{DataType: node, ArrayDimensions: []uint32{1, 2}, Description: ua.NewLocalizedText("")}),
		&ua.DataValue{}, []*ua.Variant{ua.MustVariant("inner")}, diagnostics, []string{"a", "b"}, [][]int16{{1, 2, 3}, {4, 5, 6}},
	} {
		results, err := ua.Encode([]*ua.DataValue{{EncodingMask: 0x3f, Value: ua.MustVariant(value), SourceTimestamp: now}})
		message := readResponse(f, string(results)+number(0))
		if err != nil || checkMessage(message) != nil {
			f.Fatalf("a valid %T is refused: %v, %v", value, err, checkMessage(message))
		}
		f.Add(message)
	}
	f.Fuzz(func(t *testing.T, message []byte) {
		c := lengthCheck{rest: message}
		if c.service(); c.err != nil {
			return
		}
		var err error
		// The count includes what goroutines of earlier tests still allocate, so only a result that stays high is the decoder's.
		allocated, allowed := uint64(math.MaxUint64), uint64(1<<20+8*c.decoded)
		for try := 0; try < 50 && allocated > allowed; try++ {
			time.Sleep(time.Duration(try) * time.Millisecond)
			allocated = allocatedBy(func() { _, _, err = ua.DecodeService(message) })
		}
		if allocated > allowed {
			t.Fatalf("the library allocates %d bytes, and the check counted %d", allocated, c.decoded)
		} else if err != nil {
			return
		}
		checked := slices.Clip(message[:len(message)-len(c.rest)])
		_, _, whole := ua.DecodeService(checked)
		if _, _, short := ua.DecodeService(checked[:len(checked)-1]); whole != nil || short == nil {
			t.Fatalf("the library reads other than %d bytes: %v, %v", len(checked), whole, short)
		}
	})
}
