package codec

import (
	"bytes"
	"encoding/json"
	"regexp"
	"slices"

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// Marshal writes a value by its json tags, such as the cell's plan, state and notices. The CBOR mirrors the JSON.
func (e Encoding) Marshal(view any) ([]byte, error) {
	text, err := json.Marshal(view)
	if err != nil || e != CBOR {
		return text, err
	}
	return appendCBOR(make([]byte, 0, len(text)), value{raw: text}), nil
}

// joined adds a member, which is already in encoding e, to the end of a small object that Marshal wrote.
func (e Encoding) joined(object []byte, key string, member []byte) []byte {
	switch {
	case member == nil:
		return object
	case e != CBOR:
		return slices.Concat(object[:len(object)-1], []byte(`,"`+key+`":`), member, []byte("}"))
	}
	_, count, size := cborHead(object)
	return slices.Concat(appendHead(nil, majorMap, count+1), object[size:], appendHead(nil, majorText, uint64(len(key))), []byte(key), member)
}

// Reply writes the answer to q in q's encoding, with its ref as it was sent.
func (q Request) Reply(reply cell.Reply) []byte {
	body, err := q.Encoding.Marshal(struct {
		OK bool `json:"ok"`
		cell.Reply
	}{reply.Error == nil, reply})
	if err != nil {
		return q.Reply(cell.Reply{Error: &cell.Error{Code: "internal", Message: "the reply cannot be written: " + err.Error()}})
	}
	return q.Encoding.joined(q.Encoding.joined(body, "reading", q.reading), "ref", q.ref)
}

var refInText = regexp.MustCompile(`"ref"\s*:\s*("(?:[^"\\]|\\.)*"|-?\d+)\s*[,}]`)

// salvageRef looks for the ref near both ends of JSON that is broken or too large, and at the start of such CBOR.
func salvageRef(payload []byte) []byte {
	const reach = 4096
	head, tail := payload[:min(reach, len(payload))], payload[max(0, len(payload)-reach):]
	for _, part := range [][]byte{head, tail} {
		if Sniff(payload) == CBOR {
			if _, rest, found := bytes.Cut(part, []byte("\x63ref")); found && len(rest) > 0 && rest[0]>>5 <= majorText {
				if _, err := cborMode.UnmarshalFirst(rest, new(any)); err == nil {
					return bytes.Clone(rest[:cborLength(rest)])
				}
			}
		} else if m := refInText.FindSubmatch(part); m != nil && json.Valid(m[1]) {
			return bytes.ToValidUTF8(m[1], []byte("?"))
		}
	}
	return nil
}

// Order writes an order for a machine.
func (e Encoding) Order(order cell.Order) []byte {
	sent := struct {
		Order    uint64       `json:"order"`
		Machine  int          `json:"machine"`
		Kind     string       `json:"kind,omitempty"`
		Job      string       `json:"job"`
		From     string       `json:"from,omitempty"`
		To       string       `json:"to,omitempty"`
		Product  string       `json:"product,omitempty"`
		Quantity int          `json:"quantity,omitempty"`
		Duration float64      `json:"duration"`
		StartBy  cell.Instant `json:"start_by,omitempty"`
	}{Order: order.Number, Machine: order.Machine, Job: order.Job, Duration: order.Duration.Seconds(), StartBy: order.StartBy}
	if order.Changeover {
		sent.Kind, sent.From, sent.To = "changeover", order.From, order.Product
	} else {
		sent.Product, sent.Quantity = order.Product, order.Quantity
	}
	body, _ := e.Marshal(sent) // numbers and text cannot fail
	return e.joined(body, "data", e.Data(order.Data))
}

// EncodeJobs writes the JSON of a job/add or job/quote request.
func EncodeJobs(jobs []cell.Job) ([]byte, error) {
	type sentJob struct {
		ID       string          `json:"id"`
		P1       *float64        `json:"p1,omitempty"`
		P2       *float64        `json:"p2,omitempty"`
		Release  cell.Instant    `json:"release,omitempty"`
		Due      cell.Instant    `json:"due,omitempty"`
		Weight   *float64        `json:"weight,omitempty"`
		Data     json.RawMessage `json:"data,omitempty"`
		Product  string          `json:"product,omitempty"`
		Quantity int             `json:"quantity,omitempty"`
		Cycle1   *float64        `json:"cycle1,omitempty"`
		Cycle2   *float64        `json:"cycle2,omitempty"`
		Setup1   *float64        `json:"setup1,omitempty"`
		Setup2   *float64        `json:"setup2,omitempty"`
		MinWait  *float64        `json:"min_wait,omitempty"`
		MaxWait  *float64        `json:"max_wait,omitempty"`
	}
	sent := make([]sentJob, len(jobs))
	for i, j := range jobs {
		sent[i] = sentJob{j.ID, lotSeconds(j.P1, j.Cycle1, j.Product), lotSeconds(j.P2, j.Cycle2, j.Product), j.Release, j.Due, j.Weight, JSON.Data(j.Data.Raw),
			j.Product, j.Quantity, seconds(j.Cycle1), seconds(j.Cycle2), seconds(j.Setup1), seconds(j.Setup2), seconds(j.MinWait), seconds(j.MaxWait)}
	}
	var out bytes.Buffer
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false) // data must not grow past its limit
	err := encoder.Encode(map[string][]sentJob{"jobs": sent})
	return out.Bytes(), err
}

func seconds(length *engine.Time) *float64 {
	if length == nil {
		return nil
	}
	return new(length.Seconds())
}

// lotSeconds is p1 or p2 as it is sent. It is left out where a cycle or the product gives it.
func lotSeconds(whole engine.Time, cycle *engine.Time, product string) *float64 {
	if whole == 0 && (cycle != nil || product != "") {
		return nil
	}
	return seconds(&whole)
}

// EncodeWindow writes the JSON of a window/add request or, with an occurrence, of a window/suggest or window/move.
func EncodeWindow(w cell.Window, occurrence cell.Instant) ([]byte, error) {
	return json.Marshal(struct {
		ID           string            `json:"id,omitempty"`
		Machine      int               `json:"machine,omitempty"`
		Kind         engine.WindowKind `json:"kind,omitempty"`
		Duration     float64           `json:"duration,omitempty"`
		Start        cell.Instant      `json:"start,omitempty"`
		Cron         string            `json:"cron,omitempty"`
		Earliest     cell.Instant      `json:"earliest,omitempty"`
		Latest       cell.Instant      `json:"latest,omitempty"`
		EveryRunning float64           `json:"every_running,omitempty"`
		EveryJobs    int               `json:"every_jobs,omitempty"`
		Occurrence   cell.Instant      `json:"occurrence,omitempty"`
		From         string            `json:"from,omitempty"`
		EveryWeeks   int               `json:"every_weeks,omitempty"`
		Hours        string            `json:"hours,omitempty"`
		Crew         string            `json:"crew,omitempty"`
		Confirm      bool              `json:"confirm,omitempty"`
		EveryPieces  int               `json:"every_pieces,omitempty"`
		EveryElapsed float64           `json:"every_elapsed,omitempty"`
		Early        float64           `json:"early,omitempty"`
		Overlap      bool              `json:"overlap,omitempty"`
	}{w.ID, w.Machine, w.Kind, w.Duration.Seconds(), w.Start, w.Cron, w.Earliest, w.Latest, w.EveryRunning.Seconds(), w.EveryJobs, occurrence,
		w.From, w.EveryWeeks, w.Hours, w.Crew, w.Confirm, w.EveryPieces, w.EveryElapsed.Seconds(), w.Early, w.Overlap})
}
