package sparkplug

import (
	"encoding/json"
	"errors"
	"fmt"
)

// primaryHost follows the STATE messages of the host application for which the node waits.
type primaryHost struct {
	online   bool
	onlineAt uint64 // the timestamp of its latest birth
}

// hear takes in one STATE message, or says why it is ignored.
func (h *primaryHost) hear(message []byte) error {
	var state struct {
		Online    *bool   `json:"online"`
		Timestamp *uint64 `json:"timestamp"`
	}
	if json.Unmarshal(message, &state) != nil || state.Online == nil || state.Timestamp == nil {
		return errors.New(`it is not JSON with "online" and "timestamp", as in Sparkplug 3.0`)
	}
	// A broker may publish the will of the host's old session after the birth of its new one.
	if *state.Timestamp < h.onlineAt {
		return fmt.Errorf("its timestamp %d is older than the host's last birth, at %d", *state.Timestamp, h.onlineAt)
	}
	if h.online = *state.Online; h.online {
		h.onlineAt = *state.Timestamp
	}
	return nil
}
